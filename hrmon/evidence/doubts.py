"""Rates that the wave itself speaks against, however strong their spectral lines are."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import bandpass, moving_mean, widened
from hrmon.dsp.spectra import spectrum
from hrmon.evidence.lines import SECONDS
from hrmon.model.window import FS, Window


def doubtful_rates(window: Window, wave: Array, rates: Array) -> Array:
    """For each rate, whether it must not be shown."""
    doubtful = _may_be_doubled(wave, rates) if window.duration <= SECONDS else np.zeros(len(rates), bool)
    if window.view == "face":
        return doubtful
    recent = wave[-int(SECONDS * FS) :]
    return doubtful | _may_be_tripled(recent, rates) | _has_stopped(recent)


def _may_be_doubled(wave: Array, rates: Array) -> Array:
    """A slow pulse's harmonic stands out some seconds before the pulse itself does."""
    found = spectrum(wave, FS, 30, 330)
    at_half, at_rate = np.interp([rates / 2, rates], found.bpm, found.power)
    return (rates / 2 >= 38) & (at_half > at_rate / 4)


def _may_be_tripled(wave: Array, rates: Array) -> Array:
    """A shifting finger buries the pulse in slow noise, but not its harmonics. A real pulse is the taller wave."""
    found = spectrum(wave, FS, 30, 330)
    at_third, at_rate = np.interp([rates / 3, rates], found.bpm, widened(found.power, 3))
    return (rates / 3 >= 45) & (at_third > 2 * at_rate)  # slower waves are the breath's


def _has_stopped(wave: Array) -> bool:
    """A colour mean cannot show that the finger has gone, but its wave falls flat."""
    usual = np.median(moving_mean(np.abs(bandpass(wave, FS, 40, 220)), int(FS)))
    return bool(np.abs(bandpass(wave[-int(FS) :], FS, 40, 220)).mean() < 0.12 * usual)
