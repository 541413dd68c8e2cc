"""True heart rates, as from a strap or an oximeter."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hrmon.errors import SourceError
from hrmon.formats.table import Table
from hrmon.formats.times import EPOCH, timed_rows
from hrmon.text import Warn

RATE_NAMES = ("bpm", "hr", "heartrate", "pulse", "rate", "pr")


@dataclass(frozen=True)
class Reference:
    """By whole second. None says that no pulse is in view; a missing second is unknown."""

    bpm: dict[int, float | None]


def read_reference(path: Path, warn: Warn, epoch: float | None = None) -> Reference:
    """`epoch` is when the recording began, if that is known."""
    table = Table(path, "t,bpm")
    column = table.column(RATE_NAMES)
    if column is None:
        raise SourceError(f"'{path}' has no bpm column.", "Start it with the line t,bpm")
    points = []
    for t, row in timed_rows(table, longest_step=60):
        bpm = table.number(row, column)
        if not (math.isnan(bpm) or bpm == 0 or 15 <= bpm <= 350):
            raise table.complaint(row, column, "is not a heart rate")
        if bpm != 0:  # what an oximeter writes while it has no signal
            points.append((t, bpm))
    if not points:
        raise SourceError(f"'{path}' holds no rates.", "Give one line for each time, as in 10,72.5")
    origin = min(t for t, _ in points)
    if origin < EPOCH:
        origin = 0.0
    elif epoch is None:
        warn(f"'{path}' has dates but the recording has none, so its first line is taken as the recording's start.")
    else:
        origin = epoch
    return _by_second([(t - origin, bpm) for t, bpm in points])


def read_ubfc(path: Path) -> Reference:
    """UBFC-rPPG's ground_truth.txt: a row each for the waveform, the rate and the time."""
    try:
        _, rates, times = (
            np.array(line.split(), float) for line in path.read_text("utf-8-sig").splitlines() if line.strip()
        )
        points = zip(times, rates, strict=True)
        # Scored from the tenth second, when every estimator has warmed up.
        return _by_second([(t, bpm) for t, bpm in points if t >= 9.5 and bpm >= 15 and math.isfinite(t + bpm)])
    except (ValueError, OSError):
        cause = f"'{path}' does not hold three rows of numbers of the same length."
        raise SourceError(cause, "They are the waveform, the rate and the time.") from None


def _by_second(points: list[tuple[float, float]]) -> Reference:
    seconds: dict[int, list[float]] = {}
    for t, bpm in points:
        seconds.setdefault(round(t), []).extend([] if math.isnan(bpm) else [float(bpm)])
    return Reference({second: sum(rates) / len(rates) if rates else None for second, rates in sorted(seconds.items())})
