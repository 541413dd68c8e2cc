"""A window's train of beats: which intervals can be trusted, how they vary, and the rate that counting gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.beats import Beat
from hrmon.dsp.filters import moving_median
from hrmon.dsp.spectra import middle
from hrmon.dsp.upstrokes import Upstrokes
from hrmon.evidence.lines import SECONDS
from hrmon.model.window import FS

CLEAN = 0.16  # of an upstroke; noise alone leaves twice that unexplained
TRANSIT = 0.25  # seconds that a pulse takes from the heart to the skin
EARLY = 0.13  # of the pace; an early beat comes at least this much too soon
# Seconds a beat, and the share of that by which a healthy heart's intervals change: the slower, the more.
SWING = (0.65, 1.1), (0.055, 0.13)
WILDEST = 0.3


@dataclass(frozen=True)
class Count:
    bpm: float
    spread: float  # its likely error


class Train:
    """Its arrays have an entry for each interval, which belongs to the beat that ends it."""

    def __init__(self, upstrokes: Upstrokes, start: float, end: float) -> None:
        self._upstrokes, self._end = upstrokes, end
        self._times = start + upstrokes.at / FS
        self.ends, self.intervals = self._times[1:], np.diff(self._times)
        self.noise = middle(upstrokes.noise[self._times > self._times[-1] - SECONDS])
        self._noises = np.maximum(upstrokes.noise[:-1], 0.7 * upstrokes.noise[1:])
        self.clean = self._noises < CLEAN
        self.pace = middle(self.intervals)
        self._relative = self.intervals / moving_median(self.intervals, 7)
        pairs = self.clean[1:] & self.clean[:-1]
        changes = np.abs(np.diff(self.intervals))[pairs]
        self.change = middle(changes, 0.4) / self.pace if len(changes) else 0.0
        self.jitter = middle(upstrokes.error) / FS / self.pace

    @property
    def clean_seconds(self) -> float:
        return float(self.intervals @ self.clean)

    @cached_property
    def unevenness(self) -> float:
        """Over 1 when the intervals vary more than breathing or a few early beats can explain."""
        healthy = float(np.interp(self.pace, *SWING))
        if self.change < 0.6 * healthy or self.clean.sum() < 8:
            return 0.0
        offsets = (self.intervals / self.pace - 1).clip(-0.3, 0.3)
        off_pace = middle(np.abs(offsets[self.clean]), 0.4) / 0.6  # between early beats the old pace returns
        excess = min(self.change, off_pace) / healthy
        return min(excess, self._surprise(offsets) / 0.8 * max(excess, 1) ** 0.5)

    @property
    def may_be_noise(self) -> bool:
        """Whether the changes could be errors of timing, or jolts, which come at wilder times than any heart beats."""
        return not 3 * self.jitter < self.change < WILDEST

    @cached_property
    def early(self) -> Array:
        """The heart had no time to fill, so such a beat is small too."""
        size = self._upstrokes.size
        too_soon = self._relative < 1 - max(EARLY, 4 * min(self.change, 0.06))
        return self.clean & too_soon & (size[1:] < 0.9 * size[:-1]) & (self.unevenness < 1)

    @property
    def upsets(self) -> Array:
        """When a beat came early and was followed by a pause, or was skipped."""
        paused = np.append(self.intervals[1:] > 1.25 * self.intervals[:-1], False)
        skipped = (self._upstrokes.unseen[1:] > 0.4) & (self._relative > 1.4)
        calm = np.convolve(self._noises >= 0.75 * CLEAN, np.ones(3))[1:-1] == 0
        return self.ends[calm & (self.early & paused | skipped)]

    def count(self) -> Count | None:
        """Over the last ten seconds. None unless beats fill them, up to the present."""
        recent = self._times[:-1] > self._end - SECONDS + TRANSIT
        seconds, silence = float(self.intervals @ recent), self._end - self._times[-1]
        if recent.sum() < 3 or silence > 0.3 + 2.2 * self.pace:
            return None
        beats = recent.sum() + self._upstrokes.unseen[1:] @ recent
        # A count goes wrong where a beat was unseen, where noise may have made one, and where noise is all there is.
        noises, short = self._noises[recent] / CLEAN, self._relative[recent] < 0.65
        variance = 0.15 * np.abs(self._upstrokes.unseen[1:]) @ recent + short @ (noises - 0.4).clip(0.05, 0.5) * 0.6
        variance += 0.1 * (noises - 1).clip(0, 1).sum() + self.change**2 + 0.01
        return Count(60 * beats / seconds, 60 * float(np.sqrt(variance)) / seconds)

    def beats(self) -> tuple[Beat, ...]:
        """Those that look like the others. No interval spans one that does not."""
        found = self._upstrokes
        alike = found.noise < 1.5 * CLEAN * np.maximum(found.size, 0.7)
        joined = np.append(False, alike[:-1] & (found.unseen[1:] < 0.5))
        columns = self._times, np.append(0, self.intervals) * joined, found.error / FS, np.append(0, self.early)
        rows = np.column_stack(columns)[alike].tolist()
        return tuple(Beat(t, interval or None, error, bool(early)) for t, interval, error, early in rows)

    def _surprise(self, offsets: Array) -> float:
        """The share of the variance that the last three intervals do not foretell. The breath's swing is foretold."""
        centred = (offsets - offsets[self.clean].mean()) * self.clean
        lags = np.correlate(centred, centred, "full")[len(centred) - 1 : len(centred) + 3]
        lags /= lags[0] + 1e-12
        matrix = lags[np.abs(np.arange(3)[:, None] - np.arange(3))]
        return float(1 - lags[1:] @ np.linalg.solve(matrix + 1e-6 * np.eye(3), lags[1:]))
