"""The command-line contract."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hrmon import HrmonError, analyze
from support.program import ESCAPE, hrmon, refusal, rows_of
from support.scenes import wall_frames, write_video
from support.signals import write_trace

COLUMNS = ["t", "subject", "estimator", "bpm", "confidence", "status", "file", "breaths_per_min", "rmssd_ms", "alarm"]
COLUMNS += ["rhythm"]


def test_csv_has_a_row_for_each_second_and_estimator(face_video):
    done = hrmon("analyze", face_video, "--estimator", "all", "--format", "csv")
    rows = rows_of(done.stdout)
    assert list(rows[0]) == COLUMNS
    assert [row["t"] for row in rows] == [str(t) for t in range(1, 15) for _ in range(8)]
    assert all(bool(row["bpm"]) == (row["status"] == "ok") for row in rows)
    assert [float(row["bpm"]) for row in rows[-8:] if row["bpm"]] == pytest.approx([84] * 6, abs=2)
    assert done.stderr == ""
    assert hrmon("analyze", face_video, "--estimator", "all", "--format", "csv").stdout == done.stdout


def test_jsonl_and_the_function_give_the_same_numbers(trace):
    rows = [json.loads(line) for line in hrmon("analyze", "--source", trace, "--format", "jsonl").stdout.splitlines()]
    assert list(rows[0]) == COLUMNS
    assert [(row["t"], row["bpm"]) for row in rows] == [(reading.t, reading.bpm) for reading in analyze(trace)]


def test_json_sums_up_each_file_on_several_cores(trace):
    write_trace(Path("fast.csv"), bpm=120)
    hrmon("analyze", trace, "fast.csv", "--jobs", 2, "--output", "out.json")
    slow, fast = json.loads(Path("out.json").read_text())
    assert ",".join(slow) == "file,subject,estimator,bpm,coverage,rmssd_ms,sdnn_ms,breaths_per_min,rhythm"
    assert (slow["bpm"], fast["bpm"]) == pytest.approx((75, 120), abs=0.5)
    assert slow["breaths_per_min"] is None


def test_beats_and_waveforms_are_exported(trace):
    hrmon("analyze", trace, "-e", "auto,savgol", "--beats", "beats.csv", "--waveform", "wave.csv")
    intervals = [float(row["interval_ms"]) for row in rows_of(Path("beats.csv").read_text()) if row["interval_ms"]]
    assert len(intervals) > 18
    assert intervals == pytest.approx([800] * len(intervals), abs=30)
    for label in ("auto", "savgol"):
        t = [float(row["t"]) for row in rows_of(Path("wave.csv").read_text()) if row["estimator"] == label]
        assert t[-1] - t[0] > 17
        assert np.diff(t) == pytest.approx(1 / 30, abs=1e-3)


def test_a_bad_file_does_not_stop_the_rest(trace):
    done = hrmon("analyze", "missing.mp4", trace, status=1)
    assert "finger.csv" in done.stdout
    assert "missing.mp4" in done.stderr


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "no file"), (b"", "empty"), (b"Not a film.\n" * 500, "not a video")], ids=range(3)
)
def test_a_file_that_is_no_video_gets_one_message(content, cause):
    if content is not None:
        Path("clip.mp4").write_bytes(content)
    assert cause in refusal("analyze", "clip.mp4", status=1)


def test_without_a_reading_the_rows_are_still_written():
    done = hrmon("analyze", write_video("wall.avi", wall_frames(3)), "--format", "csv", status=3)
    assert {row["status"] for row in rows_of(done.stdout)} == {"no_face"}
    assert "no face" in done.stderr
    assert "too short" in refusal("analyze", write_trace(Path("short.csv"), seconds=3), status=3)


def test_wrong_usage(trace):
    assert "Did you mean 'savgol'" in refusal("analyze", trace, "-e", "savgl", status=2)
    assert "`hrmon log` or `hrmon analyze`" in refusal("live", "demo", status=2)
    assert "already an input" in refusal("analyze", trace, "--output", trace, status=2)
    assert trace.read_text().startswith("t,r,g,b")


def test_the_function_raises_an_error_for_people():
    with pytest.raises(HrmonError, match="no file"):
        analyze("missing.mp4")


def test_a_name_is_no_formula_markup_or_escape(trace):
    name = f"=1+1 [bold]{ESCAPE}[31m.csv"
    shutil.copy(trace, name)
    assert rows_of(hrmon("analyze", name, "--format", "csv").stdout)[0]["file"].startswith("'=1+1")
    assert name.replace("\x1b", "\ufffd") in hrmon("analyze", name).stdout


def test_help_loads_nothing_heavy():
    script = (
        "import sys, hrmon.cli; print(*{'numpy', 'cv2', 'textual', 'pydantic', 'scipy', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""
    assert "not a medical device" in hrmon("--help").stdout
    assert hrmon("--version").stdout.startswith("hrmon 0.")
