"""From spectral lines to a likelihood for each rate, and what is known of the rate beforehand."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import widened
from hrmon.evidence.belief import RATES, SECONDS, TOLERANCE
from hrmon.evidence.face.lines import Lines
from hrmon.evidence.face.spectra import FITTED

USUAL_RATE, RATE_SPREAD = 80, 0.3  # bpm, and the deviation of its logarithm: two thirds of sitters are at 59 to 108
SWAY = 55  # bpm under which sway and breathing make lines of their own, the more the slower
REAL_LINE = 2.5  # the strength from which a line may own the harmonics above it
SHORT_WINDOW = 1.4  # a power of the window's length: a line grows with it, and a wide one also lifts its own floor
TALLEST_HARMONIC = 2.5  # times its fundamental's amplitude
USUAL_HARMONIC = 1.4  # times that of a sawtooth, whose n-th is 1/n of its fundamental
BREATH_FALL = 0.4  # the most that a breath's third harmonic is of its second
OWNED = 0.8  # of a harmonic's strength, what no longer speaks for its own rate
EVEN_ODDS = 3.2  # the strength that speaks neither for nor against a pulse: the best of five stretches of noise
TAIL = 8  # the strength beyond which a line's odds grow only as a power, since real noise has heavy tails
WEIGHT = 4.5  # that power, for one second of a full window


def prior() -> Array:
    return np.exp(-0.5 * (np.log(RATES / USUAL_RATE) / RATE_SPREAD) ** 2)


def support(lines: Lines, seconds: float) -> Array:
    """Sub-harmonic summation (Hermes 1988): each rate's own strength, and that of the lines which may be its harmonics.

    Slow noise hides a pulse sooner than its harmonics. So a line also speaks for a lower rate wherever the wave there
    is tall enough to hold its fundamental. Where that is a real line, the harmonic speaks for it alone.
    """
    swayed = np.minimum(RATES / SWAY, 1) ** 2 * (FITTED.start <= RATES)
    summed, kept = lines.strength[RATES] * swayed, np.ones(len(RATES))
    # Few cycles of a slow pulse fit a short window, so less is asked of it there, and still less to cast a doubt.
    filled = min(seconds / SECONDS, 1)
    is_real, may_be_real = _exceeds(lines, REAL_LINE * filled), _exceeds(lines, REAL_LINE * filled**SHORT_WINDOW)
    for multiple in (2, 3):
        above = np.minimum(multiple * RATES, FITTED.stop)
        height = lines.amplitude[RATES] / (lines.amplitude[above] + 1e-20) * (above < FITTED.stop)
        tall = np.minimum(TALLEST_HARMONIC * height, 1) ** 2
        may_hide = np.minimum(USUAL_HARMONIC * height * swayed / multiple, 1) ** 4
        summed += np.maximum(is_real * tall, may_hide) * (lines.strength[above] - 1).clip(0) / (multiple - 1)
        kept = np.minimum(kept, 1 - OWNED * np.interp(RATES / multiple, RATES, widened(may_be_real * tall, 2), left=0))
    return summed * np.minimum(kept, 1 - OWNED * _breaths_third_harmonic(lines, is_real))


def _exceeds(lines: Lines, least: float) -> Array:
    """By rate, from 0 at that strength to 1 at twice as much."""
    return np.clip(lines.strength[RATES] / least - 1, 0, 1) * (FITTED.start <= RATES)


def _breaths_third_harmonic(lines: Lines, is_real: Array) -> Array:
    """A line at 3/2 of a much taller one in the sway: both are harmonics of a breath, which lies under the band."""
    height = lines.amplitude[RATES] / (lines.amplitude[3 * RATES // 2] + 1e-20)
    owns = is_real * (RATES < SWAY) * np.minimum(BREATH_FALL * height, 1) ** 2
    return np.interp(RATES * 2 / 3, RATES, widened(owns, 2), left=0)


def likelihood(strength: Array, seconds: float) -> Array:
    """As a multiple of that of no pulse. The shorter a window is, the more of it is new."""
    return ((TAIL + strength) / (TAIL + EVEN_ODDS)) ** (WEIGHT * max(SECONDS / seconds, 1))


def still_there(strength: Array) -> Array:
    """By rate, from 0 to 1. The belief outlasts a line that has gone, and meanwhile the heart may have moved on."""
    return np.minimum(widened(strength, TOLERANCE) / EVEN_ODDS, 1)
