"""The rhythm, from beats, whoever found them.

A false notice costs more than a late one, so the verdict is slow to come and slow to change.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.beats import REGULAR, Beat
from hrmon.dsp.spectra import middle
from hrmon.dsp.variability import BLUNT, premature
from hrmon.model.rhythm import Rhythm

# Seconds a beat, and the share of that by which a healthy heart's intervals change: the slower, the more.
SINUS_ARRHYTHMIA = (0.65, 1.1), (0.055, 0.13)
FEWEST_CHANGES = 8  # from one interval to the next, before their quantile means anything
TYPICAL = 0.4  # the quantile of the changes that counts; every third beat may be early, and a third is still calm
ORDER = 3  # intervals from which the next is foretold: enough for the breath's swing, and for bigeminy
UNFORETOLD = 0.8  # the share of fibrillation's variance that they leave
LENIENCE = 0.25  # a power of the unevenness, which lowers that share: thirty random intervals can look foretold
JITTER = 3  # times the beats' timing error, which the changes must exceed to be the heart's own
MARGIN = 0.2  # of the unevenness, by which a verdict is harder to reach than to keep
SKIPPED = 1.5  # times both its neighbours, from which an interval hides a beat: half of one, and then a whole one
CALM = 0.014  # seconds of timing error in the beats on either side, beyond which an odd one may be a jolt
ENOUGH = 18.0  # seconds of intervals in the window
CONVINCED = 8  # seconds for which another verdict must be ahead
FORGOTTEN = 20  # seconds without enough intervals, after which there is no verdict
ECTOPICS, ECTOPICS_COUNT_FOR = 2, 75.0  # so many early or skipped beats, within so many seconds


class Judge:
    def __init__(self) -> None:
        self.verdict: Rhythm | None = None
        self.uneven = False  # the beats look irregular, though it may be too soon for a verdict
        self._rival: Rhythm | None = None
        self._lead = self._unheard = 0
        self._ectopics: list[float] = []

    def update(self, beats: Sequence[Beat], t: float) -> tuple[Beat, ...]:
        """Call once a second, with the window's beats if they are clean. Returns them, with the early ones marked."""
        intervals = np.array([beat.interval or np.nan for beat in beats])
        unevenness = _unevenness(intervals, np.array([beat.error for beat in beats]))
        early, pending = premature(intervals)
        if unevenness < 1:
            marked = [replace(beat, early=True) if soon else beat for beat, soon in zip(beats, early, strict=True)]
            beats = marked[: len(marked) - pending]
        self._count(self._vote(unevenness, beats, intervals, t) if np.nansum(intervals) >= ENOUGH else None)
        self.uneven = unevenness > 1 or self.verdict is Rhythm.IRREGULAR
        return tuple(beats)

    def _vote(self, unevenness: float, beats: Sequence[Beat], intervals: Array, t: float) -> Rhythm | None:
        limit = 1 - MARGIN * (self.verdict is Rhythm.IRREGULAR)
        if unevenness > limit:
            self._ectopics.clear()
            return Rhythm.IRREGULAR
        if unevenness > limit - MARGIN:
            return None
        skipped = set(np.flatnonzero(intervals[1:-1] > SKIPPED * np.maximum(intervals[:-2], intervals[2:])) + 1)
        judged_from = (beats[1].t + beats[2].t) / 2  # the window's beats are judged afresh, but for its first two
        self._ectopics = [when for when in self._ectopics if t - ECTOPICS_COUNT_FOR < when < judged_from]
        odd = (i for i in range(2, len(intervals) - 2) if beats[i].interval and (beats[i].early or i in skipped))
        self._ectopics += [beats[i].t for i in odd if max(beats[i - 1].error, beats[i + 1].error) < CALM]
        needed = 1 if self.verdict is Rhythm.EARLY_BEATS else ECTOPICS
        return Rhythm.EARLY_BEATS if len(self._ectopics) >= needed else Rhythm.REGULAR

    def _count(self, vote: Rhythm | None) -> None:
        self._unheard = 0 if vote else self._unheard + 1
        if self._unheard >= FORGOTTEN:
            self.verdict = None
        if vote is None or vote is self.verdict:
            self._lead = max(self._lead - 1, 0)
            return
        # Regular or with early beats, a steady pulse is one rival to an uneven one.
        same = (vote is Rhythm.IRREGULAR) == (self._rival is Rhythm.IRREGULAR)
        self._rival, self._lead = vote, self._lead * same + 1
        if self._lead >= CONVINCED:
            self.verdict, self._lead = vote, 0


def _unevenness(intervals: Array, errors: Array) -> float:
    """Over 1 when the intervals vary more than breathing, early beats or errors of timing can explain."""
    intervals = np.where(np.maximum(errors, np.append(errors[:1], errors[:-1])) > BLUNT, np.nan, intervals)
    known, changes = np.isfinite(intervals), np.abs(np.diff(intervals))
    if len(changes := changes[np.isfinite(changes)]) < FEWEST_CHANGES:
        return 0.0
    pace = middle(intervals[known])
    # Between early beats the old pace returns. Intervals that are drawn at random lie 0.6 as far from it as apart.
    change = min(middle(changes, TYPICAL), middle(np.abs(intervals[known] - pace), TYPICAL) / 0.6)
    excess = change / max(pace * float(np.interp(pace, *SINUS_ARRHYTHMIA)), JITTER * middle(errors))
    if excess < 0.5:
        return excess
    return min(
        excess, _unforetold((intervals / pace).clip(1 - REGULAR, 1 + REGULAR)) / UNFORETOLD * max(excess, 1) ** LENIENCE
    )


def _unforetold(intervals: Array) -> float:
    """The share of the variance that an autoregression leaves. A missing interval does not count as a random one."""
    count, centred = len(intervals), intervals - np.nanmean(intervals)
    lags, pairs = (
        np.correlate(x, x, "full")[count - 1 : count + ORDER]
        for x in (np.nan_to_num(centred), 1.0 * np.isfinite(centred))
    )
    lags *= (count - np.arange(ORDER + 1)) / np.maximum(pairs, 1)
    lags /= lags[0] + 1e-12
    matrix = lags[np.abs(np.arange(ORDER)[:, None] - np.arange(ORDER))]
    return float(1 - lags[1:] @ np.linalg.solve(matrix + 1e-6 * np.eye(ORDER), lags[1:]))
