"""Filters without delay.

`filtered` is the one helper that stands in for SciPy: `auto` needs it, and `scipy.signal` takes a second to import.
The quicker `scipy.ndimage` is imported on first use, so that the app's first paint does not wait for it.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.spectra import middle


def bandpass(x: Array, fs: float, low_bpm: float, high_bpm: float, order: int = 2) -> Array:
    """A Butterworth band-pass, run forwards and backwards."""
    low, high = (np.tan(np.pi * min(bpm / 60 / fs, 0.499)) for bpm in (low_bpm, high_bpm))

    def gain(cycles: Array) -> Array:
        warped = np.tan(np.pi * cycles.clip(1e-6, 0.4999))
        return 1 / (1 + np.square((warped**2 - low * high) / (warped * (high - low))) ** order)

    return filtered(without_line(x), gain)


def detrend(x: Array, fs: float, cutoff_hz: float = 0.4) -> Array:
    """Smoothness-priors detrending (Tarvainen 2002), with λ chosen to halve the amplitude at `cutoff_hz`."""

    def gain(cycles: Array) -> Array:
        roughness = (np.sin(np.pi * cycles) / np.sin(np.pi * cutoff_hz / fs)) ** 4
        return roughness / (1 + roughness)

    return filtered(without_line(x), gain)


def convolve(x: Array, taps: Array) -> Array:
    """Apply an odd number of symmetric FIR taps, keeping the length."""
    return _ndimage().convolve1d(np.asarray(x, float), taps, axis=0)


def zscore(x: Array) -> Array:
    """Zero mean and unit variance. A constant column becomes zeros."""
    spread = x.std(axis=0)
    return (x - x.mean(axis=0)) / np.where(spread > 1e-9, spread, np.inf)


def filtered(x: Array, gain: Callable[[Array], Array]) -> Array:
    """Scale each frequency, given in cycles a sample. The signal is mirrored so that its ends meet."""
    mirrored = np.concatenate([x, x[::-1]]).T
    return np.fft.irfft(np.fft.rfft(mirrored) * gain(np.fft.rfftfreq(2 * len(x)))).T[: len(x)]


def without_line(x: Array) -> Array:
    ramp = np.arange(len(x)) - (len(x) - 1) / 2
    return x - x.mean(axis=0) - np.multiply.outer(ramp, ramp @ x / (ramp @ ramp))


def moving_mean(x: Array, length: int) -> Array:
    return _ndimage().uniform_filter1d(x, length | 1, axis=0)


def smoothed(x: Array, sigma: float) -> Array:
    """By a Gaussian of `sigma` samples."""
    return _ndimage().gaussian_filter1d(x, sigma, axis=0)


def moving_median(x: Array, length: int) -> Array:
    """Of a signal hardly longer than that, its one median."""
    return _ndimage().median_filter(x, length, mode="mirror") if len(x) > 2 * length else np.full(len(x), middle(x))


def widened(x: Array, reach: int) -> Array:
    """The highest value within `reach` samples."""
    return _ndimage().maximum_filter1d(x, 2 * reach + 1, axis=0)


def limit_bursts(x: Array, length: int, quiet_share: float) -> Array:
    """Turn down stretches that are clearly louder than the quietest `quiet_share` of the signal."""
    power = moving_mean(x * x, length)
    sparse = power[::4]
    usual = np.sort(sparse, axis=0)[int(len(sparse) * quiet_share)]
    return x / np.sqrt(np.maximum(power / (1.5 * usual + 1e-20), 1))


def preload() -> None:
    """Import SciPy now, so that no reading waits for it."""
    _ndimage()


@cache
def _ndimage() -> ModuleType:
    return import_module("scipy.ndimage")
