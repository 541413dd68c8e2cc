"""A table of a camera's colour means or a sensor's counts, read a block at a time."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from hrmon.arrays import Array
from hrmon.errors import SourceError
from hrmon.formats.reference import RATE_NAMES
from hrmon.formats.table import Line, Table, parse_number
from hrmon.formats.times import DAY, Times, spread_out

CHANNEL_NAMES = (("r", "red"), ("g", "green"), ("b", "blue"))
LONE_NAMES = ("ppg", "bvp", "pleth", "signal", "value", "intensity", "brightness", "ir", "grey", "gray")
INDEX_NAMES = ("frame", "index", "sample", "n")
BLOCK = 4096  # lines


class SampleTable:
    def __init__(self, table: Table, fps: float | None) -> None:
        """`fps` takes the place of the table's own times."""
        self._table, self.skipped = table, 0
        self._start, rate = table.start_and_rate or (0.0, None)
        self._fps, self._count = fps or rate, 0
        if table.time_column is None and len(table.header) in (2, 4) and not any(table.words):
            table.time_column = 0  # without a header, the time comes first
        self._columns = _colour_columns(table)
        self._times = None if self._fps or table.time_column is None else Times(table, table.time_column)
        if not (self._fps or self._times):
            raise SourceError(f"'{table.path}' has no column of times.", "Give the samples a second with --fps.")
        self._unit: float | None = None
        self._latest = -np.inf

    def blocks(self) -> Iterator[Array]:
        """Rows of (seconds, r, g, b), in rising time."""
        held = np.empty((0, 4))  # the last stamps' samples, which cannot be spread out until the next stamp is known
        while lines := list(islice(self._table.lines, BLOCK)):
            block = np.concatenate([held, self._complete(lines)])
            last = int(np.searchsorted(block[:, 0], block[-1, 0])) if len(block) and len(lines) == BLOCK else len(block)
            held = block[last:].copy()
            block[:, 0] = spread_out(block[:, 0])
            if last:
                yield block[:last]
        if len(held):
            yield held

    def _complete(self, lines: list[Line]) -> Array:
        """The lines that have all their numbers, and are in order."""
        block = self._plain(lines)
        block = self._careful(lines) if block is None else block
        if self._times and len(block):
            self._unit = self._unit or self._times.unit(block[:200, 0], longest_step=0.9)
            block[:, 0] *= self._unit
        elif self._fps:
            block[:, 0] = self._start + (self._count + np.arange(len(block))) / self._fps
            self._count += len(block)
        t = block[:, 0]
        before = np.maximum.accumulate(np.append(self._latest, t))[:-1]
        if len(wrong := np.flatnonzero((t <= before - 1) | ((t >= before + DAY) & np.isfinite(before)))):
            problem = "is earlier than" if t[wrong[0]] < before[wrong[0]] else "is over a day after"
            cause = f"The time {t[wrong[0]]:.3f} s in '{self._table.path}' {problem} the line before."
            raise SourceError(cause, "Keep one recording a file, sorted by time.")
        good = (t >= before) & np.isfinite(block).all(axis=1)
        self.skipped += len(block) - int(good.sum())
        self._latest = t.max(initial=self._latest)
        return block[good]

    def _plain(self, lines: list[Line]) -> Array | None:
        """Many times quicker, for a block of nothing but plain numbers."""
        table, texts = self._table, [line for _, line in lines]
        if texts[-1].endswith("\n") and texts[0].strip() and not texts[0].startswith("#"):
            with suppress(ValueError):
                cells = np.loadtxt(texts, delimiter=table.delimiter.strip(" ") or None, ndmin=2)
                if cells.shape[1] == len(table.header) and (np.abs(cells) < 1e30).all():
                    columns = [self._times.column if self._times else None, *self._columns]
                    return np.column_stack([0 * cells[:, 0] if c is None else cells[:, c] for c in columns])
        return None

    def _careful(self, lines: list[Line]) -> Array:
        table, rows = self._table, list(self._table.rows(lines))
        if rows and not rows[-1].finished and len(rows[-1].cells) < len(table.header):
            rows.pop()  # cut off
        while not self._times and rows and parse_number(rows[-1][self._columns[1] or 0]) is None:
            rows.pop()  # a closing line of text
        timed = self._times.of(rows) if self._times else ((0.0, row) for row in rows)
        numbers = [[t, *(0.0 if c is None else table.number(row, c) for c in self._columns)] for t, row in timed]
        return np.array(numbers).reshape(-1, 4)


def _colour_columns(table: Table) -> list[int | None]:
    """Of red, green and blue. A single channel stands for all three."""
    columns = [table.column(names) for names in CHANNEL_NAMES]
    found = [column for column in columns if column is not None]
    if len(found) > 1:
        return columns
    named = any(table.words)
    others = [i for i, words in enumerate(table.words) if (words or not named) and i != table.time_column]
    others = [i for i in others if "".join(table.words[i]) not in INDEX_NAMES] or others
    if len(others) == 3 and not named:
        return [*others]
    lone = found[0] if found else others[0] if len(others) == 1 else table.column(LONE_NAMES)
    if lone is None and table.column(RATE_NAMES) is not None:
        raise rates_not_samples(table)
    if lone is None:
        raise SourceError(
            f"hrmon cannot tell which column of '{table.path}' holds the pulse.",
            "In the header, name a sensor's column ppg, or a camera's r, g and b.",
        )
    return [lone] * 3


def rates_not_samples(table: Table) -> SourceError:
    return SourceError(
        f"'{table.path}' holds heart rates, not the samples of a pulse.", "Give it as --reference, beside a recording."
    )
