"""One failing part leaves the others working."""

from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from hrmon import HrmonError
from hrmon.config.layers import data_folder
from hrmon.formats.atomic import replace_text
from hrmon.formats.rows import LOG_COLUMNS
from hrmon.model.samples import Observation
from hrmon.model.status import Status
from hrmon.runs.pipeline import Pipeline
from hrmon.sinks.logfile import LogFile
from support.program import WINDOWS, hrmon, rows_of
from support.signals import configured

LOG = Path("log.csv")


def row(t):
    return dict.fromkeys(LOG_COLUMNS) | {"t": t}


def test_two_loggers_never_share_a_file():
    with closing(LogFile(LOG, "csv")), pytest.raises(HrmonError, match="Another hrmon"):
        LogFile(LOG, "csv")
    LogFile(LOG, "csv").close()


@pytest.mark.skipif(WINDOWS, reason="Windows lets nobody move or delete an open file")
@pytest.mark.parametrize("remove", [LOG.unlink, lambda: LOG.rename("old.csv")], ids=["deleted", "rotated"])
def test_a_log_that_has_gone_is_begun_again(remove):
    with closing(LogFile(LOG, "csv")) as log:
        log.append(row(1))
        remove()
        log.append(row(2))
    assert [one["t"] for one in rows_of(LOG.read_text())] == ["2"]


def test_a_failed_write_leaves_the_old_file():
    def failing():
        yield "new"
        raise OSError

    Path("out.txt").write_text("old")
    with pytest.raises(OSError):  # noqa: PT011
        replace_text(Path("out.txt"), failing())
    assert {path.name: path.read_text() for path in Path().glob("*out*")} == {"out.txt": "old"}


def test_a_corrupt_upload_queue_does_not_stop_the_log(trace, monkeypatch):
    monkeypatch.setenv("THINGSPEAK_WRITE_KEY", "K3YK3YK3YK3YK3YX")
    hrmon("log", trace, "--speed", 100, "--thingspeak")
    (queue,) = data_folder().glob("thingspeak-*.sqlite")
    queue.write_bytes(b"rubbish" * 1000)
    done = hrmon("log", trace, "--speed", 100, "--thingspeak", "-o", LOG)
    assert len(rows_of(LOG.read_text())) == 20
    assert "queue" in done.stderr


def test_a_night_s_sleep_is_not_filled_with_rows():
    pipeline = Pipeline(SimpleNamespace(name="camera", live=True, simulated=False, subjects=1), configured(), 10)
    seen = [Observation(t, absence=Status.NO_FRAMES) for t in (1.0, 2.0, 30_000.5, 30_001.0)]
    assert [reading.t for one in seen for reading in pipeline.feed(one)] == [1, 2, 30_001]
