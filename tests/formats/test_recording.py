from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from hrmon import HrmonError, analyze
from support.program import hrmon, refusal, rows_of, running

FORMAT_1 = Path(__file__).parent / "recording-1.csv"


def test_a_replay_gives_the_live_numbers_through_any_estimator(face_video):
    live = rows_of(hrmon("log", face_video, "--speed", 100, "--record", "take.csv").stdout)
    assert [(row["bpm"], row["status"]) for row in live] == [(str(r.bpm or ""), r.status) for r in analyze("take.csv")]
    assert [replace(r, file="take.csv") for r in analyze(face_video, "all")] == analyze("take.csv", "all")
    table = np.genfromtxt("take.csv", delimiter=",", names=True)
    assert table["t"][-1] == 14
    assert 50 < table["g"].mean() < 200


def test_an_existing_file_is_never_overwritten(trace):
    Path("take.csv").write_text("precious")
    assert "exists already" in refusal("log", trace, "--record", "take.csv", status=2)
    assert Path("take.csv").read_text() == "precious"


def test_a_killed_run_loses_under_two_seconds():
    with running("log", "demo", "--mode", "finger", "--speed", 5, "--record", "take.csv") as process:
        next(line for line in process.stdout if line.startswith("9,"))
        process.kill()
        last = int(("9,\n" + process.stdout.read()).splitlines()[-1].split(",")[0])
    reading = analyze("take.csv")[-1]
    assert reading.t >= last - 2
    assert reading.bpm
    assert reading.simulated


def test_format_1_opens():
    assert analyze(FORMAT_1)[-1].bpm == pytest.approx(75, abs=1)


def test_half_a_last_line_is_ignored():
    Path("take.csv").write_text(FORMAT_1.read_text() + "1,9.1,1,0,1,0,fin")
    assert analyze("take.csv")[-1].bpm == pytest.approx(75, abs=1)


def test_a_later_format_asks_for_an_upgrade():
    Path("take.csv").write_text(FORMAT_1.read_text().replace("\n1,", "\n2,"))
    with pytest.raises(HrmonError, match="Upgrade hrmon"):
        analyze("take.csv")
