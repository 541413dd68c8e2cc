"""A table of colour means over time."""

from collections.abc import Iterator

import numpy as np

from hrmon.errors import SourceError
from hrmon.formats.reference import RATE_NAMES
from hrmon.formats.table import Table
from hrmon.formats.times import EPOCH, timed_rows
from hrmon.model.samples import Observation, View
from hrmon.sources.base import Source
from hrmon.text import Warn

CHANNEL_NAMES = (("r", "red"), ("g", "green"), ("b", "blue"))
LONE_NAMES = ("ppg", "signal", "value", "intensity", "brightness", "ir", "grey", "gray")
LONGEST_GAP = 86_400  # seconds


class Trace(Source):
    subjects = 1

    def __init__(self, table: Table, mode: str, warn: Warn) -> None:
        self.name, self._table, self._warn = str(table.path), table, warn
        self._view: View = "face" if mode == "face" else "finger" if mode == "finger" else "trace"
        self._columns = _colour_columns(table)
        self._rows = timed_rows(table, longest_step=0.9)
        self._first = next(self._rows, None)
        if self._first is None:
            raise SourceError(f"'{self.name}' has a header but no samples.", "Give one line for each frame.")
        self._origin = self._first[0]
        self.epoch = self._origin if self._origin > EPOCH else None

    def read(self) -> Iterator[Observation]:
        table, latest, skipped = self._table, self._origin, 0
        # A double cannot hold a date to the microsecond, so those times are cut at a tenth of a millisecond.
        digits = 4 if self.epoch else 6
        entry = self._first
        while entry:
            (t, row), entry = entry, next(self._rows, None)
            if not row.finished and (len(row.cells) < len(table.header) or t < latest):
                break
            if not latest - 1 < t < latest + LONGEST_GAP:
                problem = "is earlier than the line before" if t < latest else "is over a day after the line before"
                raise table.complaint(row, table.time_column, problem, "Keep one recording a file, sorted by time.")
            rgb = np.array([0.0 if column is None else table.number(row, column) for column in self._columns])
            if t < latest or np.isnan(rgb).any():
                skipped += 1
                continue
            latest = t
            yield Observation.of_colour(round(t - self._origin, digits), self._view, rgb)
        if skipped and latest == self._origin:
            raise SourceError(f"No line of '{self.name}' has all its colours.", "Fill the empty column, or delete it.")
        if skipped:
            self._warn(f"{skipped} lines of '{self.name}' were incomplete or out of order, and were left out.")


def _colour_columns(table: Table) -> list[int | None]:
    """Of red, green and blue. A single channel stands for all three."""
    columns = [table.column(names) for names in CHANNEL_NAMES]
    found = [column for column in columns if column is not None]
    if len(found) > 1:
        return columns
    others = [i for i, words in enumerate(table.words) if words and i != table.time_column]
    lone = found[0] if found else table.column(LONE_NAMES)
    if lone is None and len(others) == 1 and table.column(RATE_NAMES[:3]) is None:
        lone = others[0]
    if lone is None:
        raise SourceError(f"'{table.path}' has no colour columns.", "A trace starts with the line t,r,g,b")
    return [lone] * 3
