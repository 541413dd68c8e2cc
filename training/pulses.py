"""Simulated hearts, and the waves that they leave in a finger. Every range is a generous one around the textbook's."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from hrmon.arrays import Array
from hrmon.model.window import FS

SAMPLES = 512  # more than the network sees, so that filters have settled where its window begins
T = np.arange(SAMPLES) / FS
FINE = 4  # beats are placed to this fraction of a sample
_SINCE = np.arange(3 * FINE * FS) / (FINE * FS)


@dataclass(frozen=True)
class Pulse:
    wave: Array  # at the times `T`, rising at systole
    beats: Array  # the times of the upstrokes, those of beats too weak to be felt included


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def simulated_pulse(rng: Generator, *, exercising: bool) -> Pulse:
    if exercising:
        bpm = rng.uniform(115, 190) if rng.random() < 0.75 else rng.uniform(65, 130)
    elif rng.random() < 0.05:  # heart block is rare, and the recordings hold next to none, but it must raise the alarm
        bpm = rng.uniform(24, 42)
    else:
        bpm = rng.uniform(25, 222) if rng.random() < 0.25 else np.clip(rng.lognormal(np.log(76), 0.3), 30, 200)
    pace, kind = 60 / bpm, 1.0 if exercising else rng.random()
    intervals = _sinus_rhythm(rng, pace)
    if kind < 0.17 and pace > 0.33:
        intervals = _fibrillation(rng, pace, len(intervals))
    elif kind < 0.45 and pace > 0.42:
        intervals = _with_early_beats(rng, intervals)
    beats = np.cumsum(intervals) - 3 - pace * rng.random()
    if kind > 0.88 and rng.random() < 0.6:
        return Pulse(_rounded_wave(rng, beats), beats)
    return Pulse(_arterial_wave(rng, beats, _stroke_volumes(rng, intervals, pace), pace), beats)


def _sinus_rhythm(rng: Generator, pace: float) -> Array:
    """It swings with the breath and the blood pressure, the more the slower it is, and may speed up or slow down."""
    t = np.arange(0, T[-1] + 12, pace)
    calm = min(pace, 1) ** 1.5
    breath = log_uniform(rng, 0.004, 0.2) * np.sin(2 * np.pi * (rng.uniform(0.08, 0.4) * t + rng.random()))
    pressure = log_uniform(rng, 0.002, 0.07) * np.sin(2 * np.pi * (rng.uniform(0.04, 0.12) * t + rng.random()))
    jitter = rng.normal(0, log_uniform(rng, 0.002, 0.05), len(t))
    trend = rng.laplace(0, 0.003) * (t - t.mean())
    return (
        pace * np.exp(calm * (breath + pressure + jitter) + trend.clip(-0.25, 0.25))
        if rng.random() < 0.95
        else pace + 0 * t
    )


def _fibrillation(rng: Generator, pace: float, count: int) -> Array:
    """Each interval is the node's refractory time and a wait that owes nothing to the one before."""
    refractory = max(0.26, rng.uniform(0.4, 0.75) * pace)
    shape = rng.uniform(1.5, 5)
    return refractory + rng.gamma(shape, (pace - refractory) / shape, count)


def _with_early_beats(rng: Generator, intervals: Array) -> Array:
    """Now and then, perhaps in runs; or as every second, third or fourth beat, for all of the window or a part."""
    intervals, count = intervals.copy(), len(intervals)
    every = rng.choice([0, 0, 0, 2, 2, 2, 3, 3, 4])
    longest_run = 1 if every else rng.choice([1, 1, 2, 3])
    early = np.arange(0, count - longest_run, every or longest_run + 1)
    if not every:
        early = early[rng.random(len(early)) < rng.uniform(0.05, 0.45)]
    elif rng.random() < 0.4:
        early = early[(early < rng.uniform(0.3, 0.7) * count) == (rng.random() < 0.5)]
    lead = intervals[early] * (rng.uniform(0.13, 0.42) + rng.normal(0, log_uniform(rng, 0.003, 0.04), len(early)))
    lead = np.minimum(lead, intervals[early] - 0.34)
    pause = min(rng.uniform(0.4, 1.6), 1)  # of the lead; a ventricular beat's makes up for it in full
    for first, run, soon in zip(early, rng.integers(1, longest_run + 1, len(early)), lead, strict=True):
        intervals[first : first + run] = intervals[first] - soon
        intervals[first + run] += pause * soon
    return intervals


def _stroke_volumes(rng: Generator, intervals: Array, pace: float) -> Array:
    """The heart fills between beats, so a beat that comes soon is small, or is not felt at all."""
    filling = (intervals - rng.uniform(0.1, 0.62) * pace).clip(0) / (rng.uniform(0.15, 0.9) * pace)
    return (1 - np.exp(-filling)) * rng.lognormal(0, log_uniform(rng, 0.005, 0.12), len(intervals))


def _arterial_wave(rng: Generator, beats: Array, volumes: Array, pace: float) -> Array:
    """A forward wave, its reflection and a dicrotic wave, over the slow run-off of a Windkessel."""
    systole = min(pace, 1.8) ** 0.5
    rise = rng.uniform(0.1, 0.27 if pace < 1.3 else 0.36) * systole

    def bump(delay: float, peak: float) -> Array:
        scaled, sharpness = (_SINCE - delay).clip(0) / peak, rng.uniform(2.5, 6)
        return (scaled * np.exp(1 - scaled)) ** sharpness

    shape = bump(0, rise) + rng.uniform(0, 0.9) * rng.random() * bump(rng.uniform(0.07, 0.2) * systole, rise)
    notch = rng.uniform(0.25, 0.5) * systole
    dicrotic = 0.55 * rng.random() ** 1.5
    shape += dicrotic * (
        bump(notch, rng.uniform(0.13, 0.2) * systole)
        - rng.uniform(0, 0.7) * bump(notch - 0.15 * systole, 0.16 * systole)
    )
    run_off = np.exp(-_SINCE / log_uniform(rng, 0.15, 1.2)) * np.cumsum(bump(0, 0.6 * rise))
    shape += log_uniform(rng, 0.03, 6) * run_off / run_off.max()
    steepest = np.diff(shape)[: int(rise * FINE * FS)].argmax()
    places = np.round((beats + 3) * FINE * FS).astype(int) - steepest + FINE // 2
    inside = (places >= 0) & (places < FINE * (SAMPLES + 90))
    strokes, size = np.bincount(places[inside], volumes[inside], 1), 3072
    return np.fft.irfft(np.fft.rfft(strokes, size) * np.fft.rfft(shape, size))[FINE * 90 :: FINE][:SAMPLES]


def _rounded_wave(rng: Generator, beats: Array) -> Array:
    """Far from the heart, or through a slow sensor, two or three harmonics are left. The rise is still steep."""
    phase = 2 * np.pi * np.interp(T - 0.5 / FS, beats, np.arange(len(beats)))
    second = rng.uniform(0.12, 0.6) if rng.random() < 0.85 else rng.uniform(0.6, 1)
    third = second**2 * rng.random() ** 2
    return (
        np.sin(phase) + second * np.sin(2 * phase + rng.normal(0, 0.4)) + third * np.sin(3 * phase + rng.normal(0, 0.6))
    )
