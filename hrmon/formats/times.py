"""A table's time column: seconds or parts of them, time since 1970, elapsed time, or the time of day."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

import numpy as np

from hrmon.arrays import Array
from hrmon.errors import SourceError
from hrmon.formats.table import Row, Table, parse_number

_UNITS = {
    1.0: ("s", "sec", "secs", "seconds"),
    1e-3: ("ms", "msec", "millis", "milliseconds"),
    1e-6: ("us", "µs", "micros", "microseconds"),
    1e-9: ("ns", "nanoseconds"),
    60.0: ("min", "minutes"),
}
_MINUTES = re.compile(r"(\d+):(\d\d(?:[.,]\d+)?)")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\b)?", re.IGNORECASE)
EPOCH = 1e8  # seconds; later times are dates
DAY = 86_400
SOME_DAY = 2000 * DAY  # times of day are put on this one. It is earlier than any real recording
LATEST_START = 600  # seconds; a bare clock that starts later shows the time of day, not elapsed time


class Times:
    """Reads the times of one table, in order."""

    def __init__(self, table: Table, column: int) -> None:
        self._table, self.column = table, column
        self.numeric = True
        self._midnight: float | None = None
        self._latest = 0.0

    def of(self, rows: Iterable[Row]) -> Iterator[tuple[float, Row]]:
        """In the column's own unit. Lines of text after the last time are left out."""
        unreadable = None
        for row in rows:
            value = self._value(row[self.column])
            if value is None:
                unreadable = unreadable or row
            elif not math.isnan(value):
                if unreadable:
                    remedy = "Use seconds, a clock or ISO 8601 there, or delete that line."
                    raise self._table.complaint(unreadable, self.column, "is not a time", remedy)
                yield value, row

    def unit(self, values: Array, longest_step: float) -> float:
        """In seconds. Without one in the header, the largest that makes a step no longer than `longest_step`."""
        if len(values) < 2 or not self.numeric:
            return 1.0
        for unit, names in _UNITS.items():
            if set(names) & set(self._table.words[self.column]):
                return unit
        if date_unit := unit_of_date(values[0]):
            return date_unit
        steps = np.abs(np.diff(values))
        step = float(np.median(steps[steps > 0]) * (steps > 0).mean()) if steps.any() else 0.0
        unit = next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit <= longest_step), 1e-9)
        if unit < 1 and step * unit < 0.002:
            raise SourceError(
                f"The times in '{self._table.path}' rise in steps of {step:g}, so their unit is unclear.",
                "Name the column time_s or time_ms. If they number a trace's samples, give their rate with --fps.",
            )
        return unit

    def _value(self, cell: str) -> float | None:
        if (number := parse_number(cell)) is not None:
            return number
        if minutes := _MINUTES.fullmatch(cell):
            self.numeric = False
            return 60 * int(minutes[1]) + float(minutes[2].replace(",", "."))
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            return self._time_of_day(cell)
        self.numeric = False
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()

    def _time_of_day(self, cell: str) -> float | None:
        """The date is passed over, however it is spelt: the clock's own turn tells of midnight."""
        if not (clock := _CLOCK.search(cell)):
            return None
        self.numeric = False
        hours = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
        seconds = 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
        if self._midnight is None:
            elapsed = clock[0] == cell and not clock[4] and seconds < LATEST_START
            self._midnight = 0 if elapsed else SOME_DAY
        self._midnight += DAY * (seconds < self._latest - DAY / 2)
        self._latest = seconds
        return self._midnight + seconds


def unit_of_date(value: float) -> float | None:
    """The unit in which a number is a date between 2001 and 2100, if there is one."""
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < value * unit < 4.1e9), None)


def spread_out(stamps: Array) -> Array:
    """Samples that share a stamp, from a coarse clock or one packet, are spaced evenly up to the next stamp."""
    firsts = np.flatnonzero(np.diff(stamps, prepend=-np.inf) > 0)
    if len(firsts) == len(stamps) or len(firsts) < 2:
        return stamps
    counts = np.diff(firsts, append=len(stamps))
    steps = np.diff(stamps[firsts]) / counts[:-1]
    usual = np.median(steps)
    steps = np.append(np.where(steps > 3 * usual, usual, steps), usual)  # a pause stays one
    return stamps + (np.arange(len(stamps)) - firsts.repeat(counts)) * steps.repeat(counts)
