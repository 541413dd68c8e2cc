"""What goes to ThingSpeak, and the commands around it."""

import re
from datetime import UTC, datetime
from pathlib import Path

import pytest

from hrmon import Reading, Rhythm, Status
from hrmon.sinks.thingspeak.entries import Entry, sum_up
from hrmon.sinks.thingspeak.settings import ThingSpeakSettings
from support.program import hrmon, refusal, rows_of
from support.thingspeak import CHANNEL, KEY, ThingSpeak

FAST = ["--speed", 50, "--set", "thingspeak.interval=5"]


@pytest.fixture
def server(monkeypatch):
    with ThingSpeak(gap=0) as service:
        monkeypatch.setenv("THINGSPEAK_URL", service.url)
        monkeypatch.setenv("THINGSPEAK_WRITE_KEY", KEY)
        monkeypatch.setenv("HRMON_THINGSPEAK__MIN_GAP", "0")
        yield service


def summed_up(rates, settings=None, several_people=False, **more):
    readings = [
        Reading(
            t=t,
            subject=2,
            estimator="auto",
            status=Status.OK if bpm else Status.NO_FACE,
            bpm=bpm,
            confidence=0.9 * bool(bpm),
            time=datetime.fromtimestamp(1000 + t, UTC),
            **more,
        )
        for t, bpm in enumerate(rates)
    ]
    return sum_up(readings, settings or ThingSpeakSettings(), several_people=several_people)


def test_an_entry_sums_up_its_interval():
    assert summed_up([None, 70, 90, 71]) == Entry(1003, {"field1": 71, "field2": 0.9, "status": "ok"})
    assert summed_up([70, None]).values["status"] == "ok; then no_face"
    assert summed_up([160], several_people=True, alarm="high").values["status"] == "ok; alarm high; subject 2"


def test_without_a_reading_only_the_status_is_sent():
    assert summed_up([None, None]).values == {"status": "no_face"}


def test_the_fields_can_be_mapped():
    settings = ThingSpeakSettings(field1="none", field2="none", field7="bpm")
    assert summed_up([70], settings).values == {"field7": 70, "status": "ok"}


def test_nothing_is_sent_unless_asked_for(server, trace):
    hrmon("log", trace, *FAST)
    assert not server.paths


def test_the_demo_is_marked_as_simulated(server):
    hrmon("log", "demo", "--mode", "finger", "--duration", 10, "--thingspeak", *FAST)
    hrmon("thingspeak", "flush")
    first, second = server.entries.values()
    assert first["status"].endswith("simulated")
    assert 40 < float(second["field1"]) < 120


def test_what_an_outage_holds_back_is_flushed_later(server, trace):
    server.down = True
    logged = hrmon("log", trace, "--thingspeak", *FAST)
    assert len(rows_of(logged.stdout)) == 20
    assert logged.stderr.count("does not answer") == 1
    assert re.search(r"waiting +4", hrmon("thingspeak", "status").stdout)
    assert "kept in the queue: 4" in refusal("thingspeak", "flush", status=1)
    server.down = False
    hrmon("thingspeak", "flush")
    assert [entry["status"] for entry in server.entries.values()][1:] == ["ok"] * 3
    assert re.search(r"waiting +0", hrmon("thingspeak", "status").stdout)


def test_check_writes_a_status_alone(server, monkeypatch):
    monkeypatch.setenv("THINGSPEAK_CHANNEL_ID", str(CHANNEL))
    assert "stored" in hrmon("thingspeak", "check").stdout
    assert [set(entry) for entry in server.entries.values()] == [{"created_at", "status"}]


def test_a_wrong_key_is_reported_once_and_never_shown(server, trace, monkeypatch):
    secret = "WR0NGWR0NGWR0NG1"
    monkeypatch.setenv("THINGSPEAK_WRITE_KEY", secret)
    runs = [hrmon("log", trace, "--thingspeak", *FAST), hrmon("thingspeak", "status"), hrmon("config")]
    monkeypatch.setenv("THINGSPEAK_CHANNEL_ID", str(CHANNEL))  # the bulk endpoint echoes the key
    runs.append(hrmon("thingspeak", "check", status=1))
    assert runs[0].stderr.count("does not accept the write key") == 1
    assert len(rows_of(runs[0].stdout)) == 20
    stored = [f"{path} {path.read_bytes()}" for path in Path("home").rglob("*.sqlite")]
    assert stored
    assert not any(secret in text for text in [*(run.stdout + run.stderr for run in runs), *server.paths, *stored])


def test_a_missing_key_is_wrong_usage(trace):
    assert "THINGSPEAK_WRITE_KEY" in refusal("log", trace, "--thingspeak", status=2)


def test_the_rhythm_goes_into_the_status_and_a_field_even_without_a_rate():
    entry = summed_up([None, None], ThingSpeakSettings(field5="rhythm"), rhythm=Rhythm.IRREGULAR)
    assert entry.values == {"field5": 2, "status": "no_face; rhythm irregular"}
