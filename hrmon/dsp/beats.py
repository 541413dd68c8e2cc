"""Timing single beats, and the variability of their intervals."""

import math
from dataclasses import dataclass

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import bandpass
from hrmon.dsp.spectra import local_maxima, refine_maxima

UPSAMPLING = 4
ALIKE = 0.7  # a beat's correlation with the median beat
REGULAR = 0.3  # a missed or an extra beat changes an interval by a half or more


@dataclass(frozen=True)
class Beat:
    t: float  # seconds, at the steepest point of the upstroke
    interval: float | None = None  # seconds since the beat before; None after a gap or a rejected beat
    error: float = math.inf  # how far noise is likely to have moved `t`, in seconds
    early: bool = False  # it came well before its time, in an otherwise steady pulse


def find_beats(wave: Array, t: Array, bpm: float, harmonics: float = 5) -> list[Beat]:
    """The trustworthy beats in an evenly sampled wave that rises at systole, given its rough rate."""
    fs = (len(t) - 1) / (t[-1] - t[0])
    smooth = bandpass(wave, fs, 0.5 * bpm, min(harmonics * bpm, 480))
    mirrored = np.concatenate([smooth, smooth[::-1]])
    slope = np.gradient(np.fft.irfft(np.fft.rfft(mirrored), len(mirrored) * UPSAMPLING)[: len(wave) * UPSAMPLING])
    period = 60 / bpm * fs * UPSAMPLING
    reach = np.arange(-int(0.25 * period), int(0.35 * period))
    tops = spaced_maxima(slope, 0.62 * period)
    tops = tops[(tops + reach[0] >= 0) & (tops + reach[-1] < len(slope))]
    if len(tops) < 3:
        return []
    times = t[0] + refine_maxima(slope, tops) / (fs * UPSAMPLING)
    accepted, errors = _compare_shapes(slope[tops[:, None] + reach])
    errors *= 20 / harmonics**2  # a narrow band hides most of the noise from the comparison of shapes
    intervals = np.diff(times, prepend=-np.inf)
    usual = np.median(intervals[1:])
    joined = accepted & np.roll(accepted, 1) & (np.abs(intervals / usual - 1) < REGULAR)
    return [
        Beat(float(times[i]), float(intervals[i]) if joined[i] else None, float(errors[i] / (fs * UPSAMPLING)))
        for i in np.flatnonzero(accepted)
    ]


def spaced_maxima(x: Array, distance: float) -> Array:
    """Positive maxima, each keeping lower ones at a distance."""
    tops = local_maxima(x)
    blocked, kept = x <= 0, []
    for top in tops[np.argsort(-x[tops])].tolist():
        if not blocked[top]:
            kept.append(top)
            blocked[max(top - int(distance), 0) : top + int(distance)] = True
    return np.array(sorted(kept), int)


def _compare_shapes(shapes: Array) -> tuple[Array, Array]:
    """Which beats resemble the median beat, and each one's timing error in samples."""
    shapes = shapes - shapes.mean(axis=1, keepdims=True)
    template = np.median(shapes, axis=0)
    sizes = shapes @ template / (template @ template + 1e-30)
    misfit = np.linalg.norm(shapes - np.outer(sizes, template), axis=1)
    accepted = (misfit < np.sqrt(1 - ALIKE**2) * np.linalg.norm(shapes, axis=1)) & (sizes > 0.3) & (sizes < 3)
    # Noise shifts a beat by its size over the beat's steepness.
    return accepted, misfit / (np.abs(sizes) * np.linalg.norm(np.gradient(template)) + 1e-30)
