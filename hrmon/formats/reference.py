"""True heart rates, as straps, watches, oximeters and apps export them."""

import math
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hrmon.arrays import Array
from hrmon.errors import SourceError
from hrmon.formats.datasets import DATA_SETS
from hrmon.formats.table import Row, Table, parse_number
from hrmon.formats.times import DAY, EPOCH, Times
from hrmon.text import Warn, clock

RATE_NAMES = ("bpm", "hr", "heartrate", "pulserate", "pulse", "rate", "pr", "puls", "herzfrequenz")
INTERVAL_NAMES = ("rr", "ibi", "rri", "nn", "interval", "intervals", "ppi")
NO_SIGNAL = (0, -1, 255, 511, 65535)  # what oximeters write for a rate while they have none
SCORED_FROM = 10  # the second by which every estimator has warmed up, and a true rate has its ten seconds
LONGEST_STEP = 60  # seconds between rows


@dataclass(frozen=True)
class Reference:
    """By whole second. None says that no pulse is in view; a missing second is unknown."""

    bpm: dict[int, float | None]


def read_reference(
    path: Path, warn: Warn, epoch: float | None = None, *, offset: float = 0, duration: float | None = None
) -> Reference:
    """`epoch` is when the recording began, and `duration` its length, if known. `offset` is added to the times."""
    reader = next((reader for pattern, reader in DATA_SETS.items() if path.match(pattern)), None)
    t, bpm, start = (*reader(path), 0.0) if reader else _read_table(path)
    if not len(t):
        raise SourceError(f"'{path}' holds no heart rate.", "Export it again, with the sensor's rates or intervals.")
    if start > EPOCH:
        t = t - _origin(path, start, epoch, warn if not offset else lambda _: None)
    seconds = _by_second(t + offset, bpm)
    end = math.inf if duration is None else max(duration, SCORED_FROM)
    if not any(SCORED_FROM <= second <= end for second in seconds):
        first, last = (f"{'-' * (second < 0)}{clock(abs(second))}" for second in (min(seconds), max(seconds)))
        raise SourceError(
            f"'{path}' does not overlap its recording from the tenth second on: it runs from {first} to {last}"
            + (f", and the recording for {clock(duration)}." if duration else "."),
            "Check that they belong together and share a time zone, or shift it with --reference-offset SECONDS.",
        )
    return Reference({second: rate for second, rate in seconds.items() if second <= end})


def _read_table(path: Path) -> tuple[Array, Array, float]:
    """The times, the rates, and the first row's time."""
    table = Table(path)
    if table.time_column is None and len(table.header) == 2 and not any(table.words[0]):
        table.time_column = 0
    column, rows = _value_column(table), list(table.rows(ragged=True))
    while rows and parse_number(rows[-1][column]) is None:
        rows.pop()  # a closing line of text
    t = None
    if table.time_column is not None and table.time_column != column:
        times = Times(table, table.time_column)
        timed = list(times.of(rows))
        t, rows = np.array([value for value, _ in timed]), [row for _, row in timed]
        t = t * times.unit(t[:200], LONGEST_STEP) + (table.start_and_rate or (0,))[0]
    values = np.array([table.number(row, column) for row in rows])
    if not (values > 0).any() and not (len(values) and set(table.words[column]) == {"bpm"} and np.isnan(values).all()):
        return np.empty(0), np.empty(0), 0.0
    if unit := _interval_unit(table, column, values):
        return _rates_of_beats(t, values * unit, (table.start_and_rate or (None,))[0])
    if t is None and table.start_and_rate:
        t = table.start_and_rate[0] + np.arange(len(values)) / table.start_and_rate[1]
    if t is None:
        raise SourceError(f"'{path}' has rates but no times.", "Add a column named t, with the seconds.")
    values[np.isin(values, NO_SIGNAL)] = 0
    _check_rates(table, column, rows, values)
    known = values != 0
    return t[known], values[known], float(t.min())


def _value_column(table: Table) -> int:
    others = [column for column in range(len(table.header)) if column != table.time_column]
    for names in (RATE_NAMES[:5], INTERVAL_NAMES, RATE_NAMES[5:]):
        if (column := table.column(names)) is not None and table.words[column][0] != "sample":
            return column
    if ["value"] in table.words:
        return table.words.index(["value"])
    if len(others) == 1 and set(table.words[others[0]]) <= {"value", "ms", "s"}:
        return others[0]
    raise SourceError(f"'{table.path}' has no column of heart rates or beat intervals.", "Name it bpm, or rr_ms.")


def _interval_unit(table: Table, column: int, values: Array) -> float | None:
    """No heart rate is as high as an interval in milliseconds, or as low as one in seconds."""
    if set(table.words[column]) & set(RATE_NAMES):
        return None
    usual = np.median(values[values > 0])
    return 1e-3 if 260 < usual < 2500 else 1.0 if 0.26 < usual < 2.5 else None


def _check_rates(table: Table, column: int, rows: list[Row], values: Array) -> None:
    for row, bpm in zip(rows, values, strict=True):
        if not (math.isnan(bpm) or bpm == 0 or 15 <= bpm <= 350):
            raise table.complaint(row, column, "is not a heart rate")


def _rates_of_beats(t: Array | None, intervals: Array, start: float | None) -> tuple[Array, Array, float]:
    """For each second, the mean over the ten before it."""
    t, intervals = None if t is None else t[intervals > 0], intervals[intervals > 0]
    ends = np.cumsum(intervals) if t is None else t
    start = start or float(ends[0] - intervals[0])
    origin = start if start > EPOCH else 0.0
    real = (intervals > 0.2) & (intervals < 3)  # a longer one is a break in the recording
    seconds = origin + np.arange(SCORED_FROM, min(ends[-1] - origin, 30 * DAY) + 1)
    first, last = np.searchsorted(ends - intervals, seconds - 10), np.searchsorted(ends, seconds, "right")
    counts, sums = np.append(0, np.cumsum(real)), np.append(0, np.cumsum(intervals * real))
    known = sums[last] - sums[first] > 4
    return seconds[known], 60 * (counts[last] - counts[first])[known] / (sums[last] - sums[first])[known], start


def _origin(path: Path, start: float, epoch: float | None, warn: Warn) -> float:
    """The recording's start, on the reference's clock."""
    if epoch is None:
        warn(
            f"'{path}' has the time of day but the recording has none, so its first line is taken as the recording's "
            "start. --reference-offset moves it."
        )
        return start
    shifts = [start - epoch, start - epoch - time.localtime(epoch).tm_gmtoff]  # a clock may be UTC or local
    if min(start, epoch) < 1e9:  # one of them has no date
        shifts = [(shift + DAY / 2) % DAY - DAY / 2 for shift in shifts]
    return start - min(shifts, key=abs)


def _by_second(t: Array, bpm: Array) -> dict[int, float | None]:
    gathered: dict[int, list[float]] = {}
    for second, rate in zip(np.round(t).astype(int).tolist(), bpm.tolist(), strict=True):
        gathered.setdefault(second, []).extend([] if math.isnan(rate) else [rate])
    seconds = {second: sum(rates) / len(rates) if rates else None for second, rates in sorted(gathered.items())}
    steps = np.diff(list(seconds))
    if len(steps) and (usual := np.median(steps)) > 1:  # a row every few seconds
        for (before, early), (after, late) in zip(list(seconds.items()), list(seconds.items())[1:], strict=False):
            if early and late and after - before <= min(3 * usual, LONGEST_STEP):
                seconds |= {s: early + (late - early) * (s - before) / (after - before) for s in range(before, after)}
    return dict(sorted(seconds.items()))
