"""Heart-rate variability, given only when the beats are good enough."""

from collections.abc import Sequence

import numpy as np

from hrmon.dsp.beats import REGULAR, Beat
from hrmon.dsp.filters import moving_median
from hrmon.dsp.spectra import middle

FEWEST_PAIRS = 20
SHARP = 0.004  # seconds of timing error that add under 10 ms to RMSSD
BLUNT = 0.025  # a beat timed worse than this is left out
PLAUSIBLE_MS = 250


def variability(beats: Sequence[Beat]) -> tuple[float, float] | None:
    """RMSSD and SDNN in milliseconds. No interval, and no pair of them, spans a gap, a rejected beat,
    an early beat or its neighbours."""
    if len(beats) <= FEWEST_PAIRS:
        return None
    t, intervals, errors, early = np.array([(b.t, b.interval or np.nan, b.error, b.early) for b in beats]).T
    error = middle(errors)
    sharp = errors < min(BLUNT, 3 * max(error, SHARP))
    sharp &= np.convolve(early, np.ones(3), "same") == 0
    good = sharp & np.roll(sharp, 1) & (np.abs(np.diff(t, prepend=-np.inf) - intervals) < 0.1)
    if good.sum() <= FEWEST_PAIRS:
        return None
    good[good] = np.abs(intervals[good] / moving_median(intervals[good], 101) - 1) < REGULAR
    changes = np.diff(intervals)[good[1:] & good[:-1]]
    if len(changes) < max(FEWEST_PAIRS, 0.4 * (len(beats) - 5 * early.sum())):
        return None
    # Timing noise adds six times its variance to the first measure and twice to the second. It must be the lesser part.
    squares = float(np.mean(changes**2))
    if (error > SHARP and 6 * error**2 > squares / 2) or 1000 * np.sqrt(squares) > PLAUSIBLE_MS:
        return None
    noise = min(error**2, squares / 12)
    sdnn = np.sqrt(max(intervals[good].var(ddof=1) - 2 * noise, 0))
    return 1000 * float(np.sqrt(squares - 6 * noise)), 1000 * float(sdnn)
