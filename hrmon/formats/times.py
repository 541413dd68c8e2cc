"""A table's time column: seconds, milliseconds, epoch, ISO 8601 or a clock."""

import math
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import chain, islice, pairwise
from statistics import median

from hrmon.errors import SourceError
from hrmon.formats.table import Row, Table, parse_number

_UNITS = {
    1.0: ("s", "sec", "secs", "seconds"),
    1e-3: ("ms", "msec", "millis", "milliseconds"),
    1e-6: ("us", "µs", "microseconds"),
    1e-9: ("ns", "nanoseconds"),
    60.0: ("min", "minutes"),
}
_CLOCK = re.compile(r"(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)")
EPOCH = 1e8  # seconds; later times are dates


def timed_rows(table: Table, longest_step: float) -> Iterator[tuple[float, Row]]:
    """Each row with its time in seconds. Without a unit in the header, the unit is the largest that makes the
    usual step no longer than `longest_step`."""
    stamped = ((value, row) for row in table.rows() if not math.isnan(value := _value(table, row)))
    ahead = list(islice(stamped, 200))
    unit = _unit(table, ahead, longest_step)
    return ((value * unit, row) for value, row in chain(ahead, stamped))


def _value(table: Table, row: Row) -> float:
    cell = row[table.time_column]
    if (number := parse_number(cell)) is not None:
        return number
    if clock := _CLOCK.fullmatch(cell):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        if not row.finished:
            return math.nan
        remedy = "Use seconds, milliseconds or ISO 8601 there, or delete that line."
        raise table.complaint(row, table.time_column, "is not a time", remedy) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _unit(table: Table, ahead: list[tuple[float, Row]], longest_step: float) -> float:
    if len(ahead) < 2 or parse_number(ahead[0][1][table.time_column]) is None:
        return 1.0
    for unit, names in _UNITS.items():
        if set(names) & set(table.words[table.time_column]):
            return unit
    step = median([abs(b - a) for (a, _), (b, _) in pairwise(ahead) if a != b] or [0])
    unit = next((unit for unit in (1.0, 1e-3, 1e-6) if step * unit <= longest_step), 1e-9)
    if unit < 1 and step * unit < 0.002:
        raise SourceError(
            f"The times in '{table.path}' rise in steps of {step:g}, so their unit is unclear.",
            "Name the column time_s or time_ms. Frame numbers will not do.",
        )
    return unit
