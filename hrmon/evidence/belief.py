"""A probability over the heart rate, and over there being none, carried from second to second."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import widened
from hrmon.evidence.lines import BPM, SECONDS, Lines

RATES = np.arange(22, 225)
SLOWEST_LINE = 35  # bpm; a slower line may be the breath's, so only counted beats give such a rate
DRIFT = 2.0  # bpm a second
JUMP = 0.002  # the chance each second that the rate was somewhere else all along
APPEAR, VANISH = 0.005, 0.0005  # the chances each second that a pulse comes out of the noise, or is lost in it
EVEN_ODDS = 2.7  # the strength that speaks neither for nor against a pulse
TRUST = 2.5  # the exponent of the odds; low, because windows overlap and noise has heavy tails
REAL_LINE = 3.0  # the strength from which a line may own the harmonics above it

_SPREAD = np.exp(-np.abs(RATES[:, None] - RATES) / DRIFT)
_SPREAD = (1 - JUMP) * _SPREAD / _SPREAD.sum(axis=0) + JUMP / len(RATES)


class Belief:
    def __init__(self) -> None:
        self.probability = self.calibrated = np.full(len(RATES), 0.1 / len(RATES))

    def update(self, lines: Lines, seconds: float) -> Array:
        """Call once a second, with the lines of a window so long. Returns each rate's support."""
        prior = (1 - VANISH) * _SPREAD @ self.probability + APPEAR * (1 - self.probability.sum()) / len(RATES)
        support, prior = _hand_down(lines, prior, seconds)
        support[RATES < SLOWEST_LINE] = 0
        posterior = prior * ((3 + support) / (3 + EVEN_ODDS)) ** TRUST
        self.probability = posterior / (posterior.sum() + 1 - prior.sum())
        # The belief allows for more drift than hearts show, so it is sharpened to match the measured hit rate.
        sharpened = self.probability**1.5
        self.calibrated = sharpened * self.probability.sum() / (sharpened.sum() + 1e-300)
        return support

    def adopt(self, bpm: float, spread: float) -> None:
        """In place of `update`, when the beats have been counted."""
        # A count is either close, or out by whole beats. The shares are the measured ones.
        close = 0.5 + 0.498 / (1 + (spread / 2.2) ** 3)
        bell, skirt = (np.exp(-0.5 * ((RATES - bpm) / width) ** 2) for width in (1.2, max(10, 2 * spread)))
        self.probability = self.calibrated = close * bell / max(bell.sum(), 1) + (0.999 - close) * skirt / skirt.sum()


def _ownership(lines: Lines, multiple: int, seconds: float) -> Array:
    """For each rate, from 0 to 1, how surely the line at its multiple is only its harmonic."""
    # Few cycles of a slow pulse fit a short window, so less is asked of it there.
    is_real = np.clip(lines.strength[RATES] / (REAL_LINE * min(seconds / SECONDS, 1)) - 1, 0, 1)
    # In a pulse no harmonic is much taller than the fundamental.
    ratio = lines.amplitude[RATES] / (lines.amplitude[np.minimum(multiple * RATES, len(BPM) - 1)] + 1e-20)
    return is_real * np.minimum(2.5 * ratio, 1) ** 4 * (RATES >= 39)


def _hand_down(lines: Lines, prior: Array, seconds: float) -> tuple[Array, Array]:
    """Each rate's strength and prior, after handing those of harmonics to their fundamentals."""
    support, kept, prior = lines.strength[RATES], np.ones(len(RATES)), prior.copy()
    for multiple in (2, 3):
        owns = _ownership(lines, multiple, seconds)
        above = np.minimum(multiple * RATES, len(BPM) - 1)
        # Slow noise hides a fundamental sooner than its harmonics. Where it could, the line speaks for both rates.
        may_hide = np.clip(
            (lines.amplitude[RATES] / (lines.amplitude[above] + 1e-20) / (multiple - 1) - 0.8) / 0.7, 0, 1
        )
        line = lines.strength[above]
        support += np.maximum(owns * line / (multiple - 1), may_hide * (RATES >= 45) * (line - 1))
        owned = np.interp(RATES / multiple, RATES, widened(owns, 2), left=0)
        kept = np.minimum(kept, 1 - 0.8 * owned)
        if seconds <= SECONDS:  # a harmonic shows first, and must not keep that head start
            moved = 0.1 * owned * prior
            prior += np.bincount((RATES // multiple - RATES[0]).clip(0), moved, len(RATES)) - moved
    return support * kept, prior
