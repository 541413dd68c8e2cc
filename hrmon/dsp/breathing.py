"""Breathing rate, from the three ways in which breathing shows in the pulse."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.beats import Beat
from hrmon.dsp.filters import detrend, zscore
from hrmon.dsp.spectra import Spectrum, spectrum

FS = 4.0
SLOWEST, FASTEST = 6, 40
AGREEMENT = 2.0  # breaths a minute: the resolution of a 30 s window
CLEAR = 0.5  # the share of a cue's power that its peak must hold


def breathing_rate(wave: Array, t: Array, beats: Sequence[Beat], baseline: Array | None = None) -> float | None:
    """Breaths a minute, when beat intervals, beat heights and the baseline agree. Needs about 30 s.

    `baseline` replaces the wave's own, for instance with the rise and fall of the head.
    """
    whole = [(beat.t, beat.interval) for beat in beats if beat.interval]
    if sum(interval for _, interval in whole) < 22:
        return None
    ends, intervals = np.array(whole).T
    edges = np.searchsorted(t, np.column_stack([ends - intervals, ends])).ravel().clip(0, len(t) - 1)
    level = wave if baseline is None else baseline
    pulse = detrend(wave, 1 / (t[1] - t[0]))
    heights = (np.maximum.reduceat(pulse, edges) - np.minimum.reduceat(pulse, edges))[::2]
    cues = intervals, heights, np.add.reduceat(level, edges)[::2] / np.diff(edges)[::2].clip(1)
    grid = np.arange(ends[0], ends[-1], 1 / FS)
    fastest = min(FASTEST, 30 / intervals.mean())  # each beat samples the breath once
    spectra = [_cue_spectrum(np.interp(grid, ends, cue), fastest) for cue in cues]
    agreeing = [
        Spectrum(one.bpm, np.sqrt(one.power * other.power))
        for one, other in combinations(spectra, 2)
        if abs(one.peak() - other.peak()) <= AGREEMENT
    ]
    best = max(agreeing, key=_share_at_peak, default=None)
    return best.peak() if best and _share_at_peak(best) >= CLEAR else None


def _cue_spectrum(cue: Array, fastest: float) -> Spectrum:
    # Blood pressure waves at about six a minute would outweigh the breath without the steep detrending.
    even = zscore(detrend(cue, FS, 0.15)).clip(-2, 2)
    found = spectrum(even, FS, SLOWEST, fastest, np.hamming)
    return Spectrum(found.bpm, found.power / (found.power.sum() + 1e-30))


def _share_at_peak(found: Spectrum) -> float:
    return float(found.power[np.abs(found.bpm - found.peak()) <= 2.5].sum())
