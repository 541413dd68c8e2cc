"""Tones that are locked to the frame count.

A codec drifts, and a keyframe puts it right within one frame. So the slope holds a train of impulses, whose harmonics
are narrow and all of about one size, far above the pulse's band too. No pulse is both so steady and so abrupt.
"""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_mean
from hrmon.dsp.spectra import flat_taper, local_maxima, refine_maxima
from hrmon.evidence.belief import RATES
from hrmon.evidence.face.spectra import FITTED
from hrmon.model.window import FS

FINE = 3  # steps a bpm, since a harmonic is missed by a multiple of what its fundamental is
HIGHEST = 720  # bpm; above it, resampling leaves little of a harmonic
NEIGHBOURS = 81  # bpm over which the noise is averaged
LINE = 12  # the power over the noise, summed over three colours, that chance reaches once in 2,000 rates
FADING = 0.35  # of the fundamental's power, what resampling and the codec's smoothing leave of a harmonic
ONE_HARMONIC = 3.0  # the most that one adds to the log odds, since it may belong to another train


def locked_tones(slopes: Array) -> Array:
    """The part of time × RGB that is such trains: each line's steady tone, times the chance that it is one."""
    _, axes = np.linalg.eigh(np.cov(np.diff(slopes, axis=0).T))  # colours whose noise is independent
    taper = flat_taper(len(slopes))
    powers = np.abs(np.fft.rfft((slopes @ axes).T * taper, int(60 * FS * FINE))).T ** 2 + 1e-20
    noise = np.exp(moving_mean(np.log(powers[::FINE]), NEIGHBOURS) + np.euler_gamma).repeat(FINE, axis=0)[: len(powers)]
    strength = (powers / noise).sum(axis=1)[: FITTED.stop * FINE]
    tops = local_maxima(strength)
    tops = tops[(strength[tops] > LINE) & (tops > RATES[0] * FINE)]
    rates = refine_maxima(strength, tops) / FINE
    log_odds = np.array([_log_odds(rate, powers, noise) for rate in rates]) - ONE_HARMONIC / 2
    waves = np.exp(2j * np.pi * np.outer(np.arange(len(slopes)), rates) / 60 / FS)
    return (waves * (0.5 + 0.5 * np.tanh(log_odds)) @ (waves.conj().T * taper @ slopes)).real


def _log_odds(rate: float, powers: Array, noise: Array) -> float:
    """Of a train against a pulse, from the harmonics above every heart's rate. Powers in noise are exponential."""
    multiples, top = np.arange(max(RATES[-1] // rate, 1) + 1, HIGHEST / rate), round(rate * FINE)
    places = np.round(multiples * (rate * FINE + np.array([[-0.5], [0], [0.5]]))).astype(int)
    expected = FADING * (powers[top] - noise[top]).clip(0) / noise[places]
    each = (powers[places] / noise[places] * expected / (1 + expected) - np.log1p(expected)).sum(axis=2)
    return float(each.clip(-ONE_HARMONIC, ONE_HARMONIC).sum(axis=1).max())
