"""Spectral lines and the noise under them, on an axis where the index is the rate in bpm.

All signals here are slopes (frame-to-frame changes), in which an exposure step is one sample and drift is none.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_median
from hrmon.dsp.spectra import middle
from hrmon.model.window import FS

BPM = np.arange(451.0)
SECONDS = 10


@dataclass(frozen=True)
class Lines:
    strength: Array  # power over the noise: 1 on average where there is nothing
    amplitude: Array  # of the wave itself, for comparing a rate with its harmonics
    pulse_shaped: bool  # the wave rises steeply and falls slowly, as no lamp or sway does


def _band_gain(cycles: Array) -> Array:
    radians = 2 * np.pi * cycles
    return np.exp(-0.5 * (1.2 * radians) ** 2) * (1 - np.exp(-0.5 * (10 * radians) ** 2))


_BAND_GAIN = _band_gain(BPM / 60 / FS) + 1e-6
GAIN = 2 * np.sin(np.pi * BPM / 60 / FS) * _BAND_GAIN + 1e-9  # from a wave to its slope in band
_FITTED = slice(36, 301)
_POWER_LAW = np.vander(np.log(BPM.clip(_FITTED.start)), 2)
_FIT = np.linalg.pinv(_POWER_LAW[_FITTED])
_RESOLUTION = 60 / SECONDS
_APART = np.abs(BPM[:, None] - BPM)
_SIDE_LOBES = ((_APART <= 60) / (1 + (np.pi * _APART / _RESOLUTION) ** 2) / _RESOLUTION).astype(np.float32)


def in_band(slopes: Array) -> Array:
    """A gentle band-pass, from about 35 to 240 bpm, that does not ring."""
    return (_band_matrix(len(slopes)) @ slopes.reshape(len(slopes), -1).astype(np.float32)).reshape(slopes.shape)


def transform(slopes: Array) -> Array:
    """Complex amplitudes, rate first."""
    return np.fft.rfft(slopes.T * _taper(len(slopes)), int(60 * FS)).T[: len(BPM)]


def power(slopes: Array) -> Array:
    return np.abs(transform(slopes)) ** 2


def summed_power(slopes: Array) -> Array:
    """Of time × row × column, summed over the columns. Such a sum is smooth, so every third rate will do."""
    amplitudes = np.fft.rfft(slopes.T * _taper(len(slopes)), int(20 * FS))[..., : len(BPM) // 3 + 1]
    return (amplitudes.real**2 + amplitudes.imag**2).sum(axis=0).T.repeat(3, axis=0)[1 : len(BPM) + 1]


def noise_floor(powers: Array) -> Array:
    """The power law that runs under a spectrum's peaks. Without it, slow noise wins and high rates read low."""
    logs = np.log((powers.T / _BAND_GAIN**2).T[_FITTED] + 1e-24)
    fit = _FIT @ logs
    for _ in range(3):
        line = _POWER_LAW[_FITTED] @ fit
        fit = _FIT @ np.minimum(np.maximum(logs, line - 2), line + 1.3)
    # Noise's mean is 0.55 above its mean logarithm.
    return (np.exp(_POWER_LAW @ fit + 0.55).T * _BAND_GAIN**2).T


def tones(powers: Array) -> Array:
    """What stands out of the noise."""
    return np.maximum(powers - 5 * noise_floor(powers), 0)


def spill(powers: Array) -> Array:
    """What lines that are known to be no pulse leak into other rates, through the window's side lobes."""
    return _SIDE_LOBES[:, : len(powers)] @ powers.astype(np.float32)


def harmonics(powers: Array) -> Array:
    """What such lines may bring with them at twice and three times their rate."""
    waves = powers / GAIN**2 * (_FITTED.start <= BPM)
    return 0.25 * GAIN**2 * (np.interp(BPM / 2, BPM, waves) + np.interp(BPM / 3, BPM, waves))


def sudden_steps(slope: Array) -> Array:
    """Where the picture jumped from one frame to the next: a keyframe or a change of exposure, never blood."""
    excess = np.abs(slope - moving_median(slope, 5))
    usual = 1.48 * middle(np.abs(slope - moving_median(slope, 9))) + 1e-9
    return (excess > 5 * usual) & (excess > 0.75 * np.abs(slope))


def bridge(slopes: Array, missing: Array) -> Array:
    """Replace samples by the mean of their nearest good neighbours."""
    if not missing.any():
        return slopes
    good, bad = np.flatnonzero(~missing), np.flatnonzero(missing)
    after = np.searchsorted(good, bad).clip(1, len(good) - 1)
    bridged = slopes.copy()
    bridged[bad] = (slopes[good[after - 1]] + slopes[good[after]]) / 2
    return bridged


@lru_cache(maxsize=8)
def _band_matrix(length: int) -> Array:
    """For the hundred columns of a face, one product is several times quicker than their transforms."""
    response = np.fft.irfft(_band_gain(np.fft.rfftfreq(2 * length))).astype(np.float32)
    response[np.abs(response) < 1e-9] = 0
    index = np.arange(length)
    return response[index[:, None] - index] + response[index[:, None] + index + 1]  # mirrored at the ends


@lru_cache(maxsize=16)
def _taper(length: int) -> Array:
    """Flat but for an eighth at each end, so that every second counts alike."""
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(from_end / (length / 8), 1)) ** 2
    return (2 * taper / taper.sum()).astype(np.float32)
