"""Spectra and the noise under them, on an axis where the index is the rate in bpm.

All signals here are slopes (frame-to-frame changes), in which an exposure step is one sample and drift is none.
"""

from functools import lru_cache

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.spectra import flat_taper
from hrmon.evidence.belief import SECONDS
from hrmon.model.window import FS

BPM = np.arange(451.0)
BAND = 35, 240  # bpm at which the band-pass has fallen to about a half
ARCH = 0.9  # of an arched floor, what counts: it bends towards the pulse's own line too
FITTED = slice(36, 301)  # the rates through which the noise floor is fitted


def _band_gain(bpm: Array) -> Array:
    return np.exp(-0.5 * (bpm / BAND[1]) ** 2) * (1 - np.exp(-0.75 * (bpm / BAND[0]) ** 2))


BAND_GAIN = _band_gain(BPM) + 1e-6
GAIN = 2 * np.sin(np.pi * BPM / 60 / FS) * BAND_GAIN + 1e-9  # from a wave to its slope in band
_TERMS = {degree: np.vander(np.log(BPM.clip(FITTED.start) / 100), degree + 1) for degree in (1, 2)}
_FITS = {degree: np.linalg.pinv(terms[FITTED]) for degree, terms in _TERMS.items()}
_APART = np.abs(BPM[:, None] - BPM) * SECONDS / 60  # in units of the resolution
_SIDE_LOBES = ((_APART <= 10) / (1 + (np.pi * _APART) ** 2) * SECONDS / 60).astype(np.float32)


def in_band(slopes: Array) -> Array:
    """A gentle band-pass, which does not ring."""
    return (_band_matrix(len(slopes)) @ slopes.reshape(len(slopes), -1).astype(np.float32)).reshape(slopes.shape)


def transform(slopes: Array) -> Array:
    """Complex amplitudes, rate first."""
    return np.fft.rfft(slopes.T * flat_taper(len(slopes)), int(60 * FS)).T[: len(BPM)]


def power(slopes: Array) -> Array:
    return np.abs(transform(slopes)) ** 2


def summed_power(slopes: Array) -> Array:
    """Of time × row × column, summed over the columns. Such a sum is smooth, so every third rate will do."""
    amplitudes = np.fft.rfft(slopes.T * flat_taper(len(slopes)), int(20 * FS))[..., : len(BPM) // 3 + 1]
    return (amplitudes.real**2 + amplitudes.imag**2).sum(axis=0).T.repeat(3, axis=0)[1 : len(BPM) + 1]


def noise_floor(powers: Array) -> Array:
    """What runs under each column's peaks: a power law, or the arch that noise makes once a filter has cut it off."""
    logs = np.log(powers[FITTED] / BAND_GAIN[FITTED, None] ** 2 + 1e-24)
    law, arch = (_winsorised_fit(logs, degree) for degree in (1, 2))
    floors = np.maximum(np.exp(_TERMS[1] @ law), ARCH * np.exp(_TERMS[2] @ arch) * (arch[0] < 0))
    return floors * np.exp(np.euler_gamma) * BAND_GAIN[:, None] ** 2  # noise's mean is so far over its mean log


def side_lobes(powers: Array) -> Array:
    """What lines leak into other rates."""
    return _SIDE_LOBES @ powers.astype(np.float32)


def _winsorised_fit(logs: Array, degree: int) -> Array:
    fit = _FITS[degree] @ logs
    for _ in range(3):
        curve = _TERMS[degree][FITTED] @ fit
        fit = _FITS[degree] @ np.minimum(np.maximum(logs, curve - 2), curve + 1.3)  # an eighth of noise is beyond each
    return fit


@lru_cache(maxsize=8)
def _band_matrix(length: int) -> Array:
    """For the hundred columns of a face, one product is several times quicker than their transforms."""
    response = np.fft.irfft(_band_gain(np.fft.rfftfreq(2 * length, 1 / FS / 60))).astype(np.float32)
    response[np.abs(response) < 1e-9] = 0
    index = np.arange(length)
    return response[index[:, None] - index] + response[index[:, None] + index + 1]  # mirrored at the ends
