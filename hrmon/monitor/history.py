"""One subject's samples, resampled onto an even grid as they arrive."""

import math

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.resample import average_between
from hrmon.model.samples import Sample
from hrmon.model.window import FS, Window

SECONDS_HELD = 32


class History:
    def __init__(self, t: float, first: Sample) -> None:
        self.view, self.take = first.view, first.take
        self.started = self.latest = t
        self._edge = math.ceil(t * FS)  # the grid point up to which samples have been resampled
        self._times: list[float] = []
        self._rows: list[Array] = []
        self._even = np.empty((0, first.patches.size + 5))

    def add(self, t: float, sample: Sample) -> None:
        self.latest = t
        self._times.append(t)
        self._rows.append(np.concatenate([sample.patches.ravel(), (sample.background,), sample.pose]))

    def extend(self, rows: Array) -> None:
        """Rows of a time and one colour."""
        self.latest = float(rows[-1, 0])
        self._times += rows[:, 0].tolist()
        self._rows.extend(np.hstack([rows[:, 1:], np.zeros((len(rows), 5))]))

    def window(self) -> Window:
        self._resample()
        even = self._even
        times = (np.arange(self._edge - len(even), self._edge) + 0.5) / FS
        for shared in (even, times):
            shared.flags.writeable = False  # every estimator sees the same arrays
        patches = even[:, :-5].reshape(len(even), (even.shape[1] - 5) // 3, 3)
        return Window(view=self.view, t=times, patches=patches, background=even[:, -5], motion=even[:, -4:])

    def _resample(self) -> None:
        edge = math.floor(self.latest * FS + 1e-3)
        if edge <= self._edge:
            return
        times = np.array(self._times)
        fresh = average_between(times, np.array(self._rows), np.arange(self._edge, edge + 1) / FS)
        self._even = np.concatenate([self._even, fresh])[-int(SECONDS_HELD * FS) :]
        self._edge = edge
        still_needed = max(int(np.searchsorted(times, edge / FS)) - 1, 0)
        del self._times[:still_needed], self._rows[:still_needed]
