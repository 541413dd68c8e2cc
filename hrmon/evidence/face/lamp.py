"""A flickering lamp: finding it on the wall, and taking it out of a window.

A lamp keeps its pace and a heart does not. So the lamp is fitted over the whole window, three times as long as a
spectrum looks, and a pulse a few beats a minute beside it is left whole.
"""

from dataclasses import dataclass, replace

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_mean, smoothed, widened
from hrmon.dsp.spectra import middle, refine_maxima
from hrmon.evidence.belief import SECONDS
from hrmon.evidence.face.spectra import BPM, GAIN, in_band, noise_floor, power
from hrmon.model.window import FS, Window

SOUGHT = slice(30, 300)  # the rates at which a lamp, or its harmonics, can be taken for a pulse
PURE = 30  # times the noise in power, which a wall's own shadows do not reach
FLICKER = 0.003  # relative amplitude from which a tone in the room's light is a lamp's
MULTIPLES = np.arange(1, 4)  # a codec's dead zone makes harmonics of it
LEAK = 0.003  # how much of the lamp may survive at each of those
LEAK_WIDTH = 7  # bpm around them
HISS = 0.002  # the same for all other rates, as it drags the picture through the levels of 8 bits
BLACK = 4  # levels of 255 added before a logarithm, or the darkest patches' noise would rule the fit
DEMODULATION = 1.5  # seconds over which the lamp's phase is averaged: a cycle or more
JOLT_SAMPLES = 9  # about the length of a jolt
BEND_EVERY = 20  # seconds for each further bend in its pace, which follows the mains' frequency


@dataclass(frozen=True)
class Lamp:
    rate: float  # a minute
    size: float  # relative amplitude

    def leakage(self, rest: Window) -> Array:
        """By rate, the power that may be left of it. The wall shows how well it was fitted."""
        near = np.exp(-(((BPM - MULTIPLES[:, None] * self.rate) / LEAK_WIDTH) ** 2))
        misfit = widened(_light_power(rest), 3) * near[0] ** 0.25
        return (HISS**2 + LEAK**2 * near.sum(axis=0)) * (self.size * GAIN) ** 2 + misfit


def find_lamp(window: Window) -> Lamp | None:
    """The strongest tone in the room's light."""
    if not np.ptp(window.background):
        return None
    powers = _light_power(window.last(SECONDS))
    sizes = np.sqrt(powers) / GAIN
    top = SOUGHT.start + int(sizes[SOUGHT].argmax())
    is_tone = powers[top] >= PURE * noise_floor(powers[:, None])[top, 0] and sizes[top] >= sizes[top - 1]
    if sizes[top] < FLICKER or not is_tone:
        return None
    return Lamp(float(refine_maxima(sizes * BPM, np.array([top]))[0]), float(sizes[top]))


def without_lamp(window: Window, lamp: Lamp) -> Window:
    """The wall gives the lamp's pace. Its strength and colour are fitted for each patch, and for the pose."""
    patches = np.log(window.patches + BLACK)
    levels = np.column_stack([window.background, window.motion, patches.reshape(len(patches), -1)])
    phases = np.outer(_phase(np.diff(window.background), lamp), MULTIPLES)
    tones = np.hstack([np.cos(phases), np.sin(phases)])
    weights = _quietness(tones, np.diff(patches.mean(axis=2) @ window.skin))
    levels[1:] -= np.cumsum(tones, axis=0) @ (_fit(tones, weights) @ np.diff(levels, axis=0))
    patches = np.exp(levels[:, 5:]).reshape(patches.shape) - BLACK
    return replace(window, background=levels[:, 0], motion=levels[:, 1:5], patches=patches)


def _light_power(window: Window) -> Array:
    return power(in_band(np.diff(window.background)))


def _phase(light: Array, lamp: Lamp) -> Array:
    """A smooth curve, so that the wall's noise is not subtracted with the lamp."""
    phase = 2 * np.pi * lamp.rate / 60 / FS * np.arange(len(light))
    bends = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(light)), 2 + int(len(light) / FS / BEND_EVERY))
    ahead = np.unwrap(np.angle(smoothed(light * np.exp(-1j * phase), DEMODULATION * FS)))
    phase += bends @ _fit(bends) @ ahead
    for _ in range(2):
        tones = np.column_stack([np.cos(phase), -np.sin(phase)[:, None] * bends])
        size, *corrections = _fit(tones, _quietness(tones, light)) @ light
        phase += bends @ corrections / size
    return phase


def _quietness(tones: Array, slope: Array) -> Array:
    """Weights that play down jolts and steps."""
    loudness = moving_mean((slope - tones @ (_fit(tones) @ slope)) ** 2, JOLT_SAMPLES)
    return 1 / (loudness / (middle(loudness) + 1e-20) + 1)


def _fit(tones: Array, weights: Array | float = 1) -> Array:
    """The matrix that gives a signal's weighted least squares."""
    weighted = tones.T * weights
    return np.linalg.pinv(weighted @ tones) @ weighted
