"""Rates that the wave itself speaks against, however strong their spectral lines are."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_mean, widened
from hrmon.dsp.spectra import middle, spectrum
from hrmon.evidence.lines import SECONDS, in_band
from hrmon.model.window import FS, Window

PRESENT = 3.6  # the strength that a face's line must have now, whatever it had before
BEYOND_DOUBT = 12  # the strength of a line that needs no further check


def doubtful_rates(window: Window, wave: Array, rates: Array, support: Array, amplitude: Array) -> Array:
    """For each rate, whether it must not be shown."""
    present = widened(support, 5)
    doubtful = present < (PRESENT if window.view == "face" else 2)
    if window.duration <= SECONDS:
        doubtful |= _may_be_doubled(wave, rates)
    if window.view == "face":
        doubtful |= (present < BEYOND_DOUBT) & _may_be_harmonic(amplitude, rates)
    else:
        doubtful |= _may_be_tripled(wave[-int(SECONDS * FS) :], rates)
    return doubtful


def has_stopped(slope: Array, pace: float) -> bool:
    """A colour mean cannot show that the finger has gone, but its wave falls flat."""
    reach = int(FS / 2 * max(1.15 * pace, 1))
    swings = moving_mean(np.abs(in_band(slope[1 - int(SECONDS * FS) :])), 2 * reach)
    return bool(swings[-reach] < 0.15 * middle(swings))


def _may_be_harmonic(amplitude: Array, rates: Array) -> Array:
    """Slow noise hides a pulse sooner than its harmonics, which then stand out alone. A real pulse is the taller."""
    tops = widened(amplitude, 2)
    hidden = [
        (rates / multiple >= 50) & (tops[rates // multiple] > 0.75 * multiple * tops[rates]) for multiple in (2, 3)
    ]
    return hidden[0] | hidden[1]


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
