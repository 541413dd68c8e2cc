"""A table of colour means, or of a sensor's counts, over time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from hrmon.arrays import Array
from hrmon.errors import SourceError
from hrmon.formats.reference import RATE_NAMES
from hrmon.formats.samples import SampleTable, rates_not_samples
from hrmon.formats.table import Table
from hrmon.formats.times import EPOCH
from hrmon.model.samples import Observation, View
from hrmon.sources.base import Source
from hrmon.text import Warn


class Trace(Source):
    subjects = 1

    def __init__(self, table: Table, mode: str, fps: float | None, warn: Warn) -> None:
        self.name, self._warn = str(table.path), warn
        self._view: View = "face" if mode == "face" else "finger" if mode == "finger" else "trace"
        has_rates = table.column(RATE_NAMES) is not None
        try:
            self._samples = SampleTable(table, fps)
            self._blocks = self._samples.blocks()
            first = next(self._blocks, None)
        except SourceError as error:
            raise rates_not_samples(table) if has_rates and "steps of 1," in error.cause else error from None
        if first is None and self._samples.skipped:
            raise SourceError(f"No line of '{self.name}' has all its colours.", "Fill the empty column, or delete it.")
        if first is None:
            raise SourceError(f"'{self.name}' has a header but no samples.", "Give one line for each frame.")
        if has_rates and np.ptp(first[:, 0]) >= 0.5 * (len(first) - 1):
            raise rates_not_samples(table)
        self._first, self._origin = first, float(first[0, 0])
        self.epoch = self._origin if self._origin > EPOCH else None

    def read(self) -> Iterator[Observation]:
        for block in self._rounded():
            yield from (Observation.of_colour(row[0], self._view, np.array(row[1:])) for row in block.tolist())

    def read_flat_out(self) -> Iterator[Observation]:
        for block in self._rounded():
            # A run of samples ends at each half second, where a reading may be due.
            t = block[:, 0]
            cuts = (np.diff(np.ceil(2 * t)) > 0) | (np.diff(np.floor(2 * t)) > 0)
            for start, end in pairwise([0, *(np.flatnonzero(cuts) + 1).tolist(), len(t)]):
                first = Observation.of_colour(float(t[start]), self._view, block[start, 1:])
                yield replace(first, more=block[start + 1 : end]) if end > start + 1 else first

    def _rounded(self) -> Iterator[Array]:
        latest = -1.0
        for block in chain([self._first], self._blocks):
            # A double cannot hold a date to the microsecond, so those times are cut at a tenth of a millisecond.
            block[:, 0] = np.round(block[:, 0] - self._origin, 4 if self.epoch else 6)
            later = np.diff(block[:, 0], prepend=latest) > 0
            latest = block[-1, 0]
            if later.any():
                yield np.round(block[later], 6)
        if skipped := self._samples.skipped:
            self._warn(f"{skipped} lines of '{self.name}' were incomplete or out of order, and were left out.")
