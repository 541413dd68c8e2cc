"""The pulse in one colour mean, a fingertip's or a trace's: taken from whichever channels carry it."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.beats import REGULAR, spaced_maxima
from hrmon.dsp.filters import limit_bursts, moving_median
from hrmon.dsp.spectra import middle, refine_maxima
from hrmon.evidence.lines import BPM, GAIN, SECONDS, Lines, bridge, in_band, noise_floor, power, spill, sudden_steps
from hrmon.model.window import FS, Window

FAINTEST = 1e-4  # of the brightest channel; what a codec's rounding leaves in a frame's mean
CERTAIN = 60  # the strength of a flawless train of beats
UPSTROKE = 0.5  # of the tall peaks in the slope; the dicrotic wave stays below it
SKEW = 0.3  # what noise can show in ten seconds
TOO_SLOW = 25  # bpm; breathing and changes of pressure, clear of the slowest pulse
_RATES = slice(40, 221)


def finger_lines(window: Window) -> tuple[Lines, Array]:
    """The spectral lines that may be a pulse, and the mix of R, G and B that shows it best, rising at systole."""
    channels, count = window.rgb(), int(SECONDS * FS)
    levels = np.abs(channels[-count:]).mean(axis=0) + 1e-9
    looks_like_skin = levels[0] > levels[1] > 0.5 * levels[0]
    lone = np.ptp(levels) < 1e-9
    mixes = np.eye(3)[:, : 1 if lone else 3]
    if looks_like_skin:  # perhaps a face's trace, where green minus red cancels the light
        mixes = np.column_stack([mixes, (-levels[1] / levels[0], 1, 0)])
    whole = np.diff(channels, axis=0) @ mixes
    raw = in_band(np.column_stack([bridge(s, sudden_steps(s)) for s in whole[1 - count :].T]))
    slopes = limit_bursts(raw, 30, 0.5)
    # Blood darkens a picture, but colour processing can turn that over. Systole is steepest.
    skews = _skew(slopes)
    signs = np.where(skews > 2 * SKEW, 1, -1)
    if lone:  # a contact sensor's wave may go either way
        signs = np.where(_skew(limit_bursts(in_band(whole), 30, 0.5)) > 0, 1, -1)
    powers, faintest = power(slopes), (FAINTEST * levels.max() * GAIN) ** 2
    floors = np.maximum(noise_floor(powers), faintest[:, None] + spill(powers[:TOO_SLOW]))
    strengths = powers / floors
    clarity = _highest(strengths) ** 0.5  # or all channels with regular upstrokes would tie
    for channel, slope in enumerate((signs * slopes).T):
        quality = np.clip(signs[channel] * skews[channel] / SKEW - 1, 0, 1)
        strengths[:, channel] = _with_upstrokes(strengths[:, channel], slope, quality, powers[:, channel] / faintest)
    is_lamp = (window.view == "finger" or looks_like_skin) and not lone and _lamp_like(power(raw[:, :3]), levels)
    strengths[is_lamp] = 0

    # An uneven pulse has no line, but its upstrokes are steep all the same.
    weights = (_highest(strengths) * clarity * (SKEW + (signs * skews).clip(0))) ** 2 + 1e-12
    best = int(weights.argmax())
    audible = (powers[:, best] / faintest * (strengths[:, best] > 0))[_RATES].max() > 20
    pulse_shaped = bool(audible and signs[best] * skews[best] > SKEW)
    strength = strengths @ weights / weights.sum()
    if not (pulse_shaped or looks_like_skin):  # a face's pulse is too faint to have a shape
        strength = _above_its_neighbours(strength)
    lines = Lines(strength, np.sqrt(powers[:, best]) / GAIN, pulse_shaped)
    return lines, signs[best] * mixes[:, best]


def _above_its_neighbours(strength: Array) -> Array:
    """Smoothed noise, as from a sensor that nobody wears, makes a hump over the floor. A pulse's line is narrow."""
    return strength / np.maximum(2 * moving_median(strength, 61), 1)


def _with_upstrokes(strength: Array, slope: Array, quality: float, loudness: Array) -> Array:
    """A healthy heart varies so much that its spectrum smears, so a train of upstrokes counts as a line too."""
    if not quality:
        return strength
    bpm, regularity = _upstroke_train(slope)
    near = np.exp(-0.5 * ((BPM - bpm) / 3) ** 2)
    quality *= regularity**3 * min(float(loudness[np.abs(BPM - bpm) <= 10].max(initial=0)) / CERTAIN, 1)
    return (1 - quality) * strength + quality * max(CERTAIN, strength @ near / (near.sum() + 1e-9)) * near


def _upstroke_train(slope: Array) -> tuple[float, float]:
    """The mean rate of the steep rises, and the share of the time in which they come regularly."""
    tops = spaced_maxima(slope, 0.25 * FS)
    if len(tops) >= 4:
        tops = tops[slope[tops] > UPSTROKE * np.sort(slope[tops])[-1 - len(tops) // 5]]
    if len(tops) < 4:
        return 0.0, 0.0
    intervals = np.diff(refine_maxima(slope, tops))
    usual = middle(intervals)
    regular = intervals[np.abs(intervals / usual - 1) < REGULAR]
    return 60 * FS / regular.mean(), min(regular.sum() / (len(slope) - usual), 1)


def _highest(strengths: Array) -> Array:
    return np.sort(strengths[_RATES], axis=0)[-10:].mean(axis=0)


def _skew(slopes: Array) -> Array:
    squares = slopes * slopes
    return (squares * slopes).mean(axis=0) / (squares.mean(axis=0) ** 1.5 + 1e-30)


def _lamp_like(powers: Array, levels: Array) -> Array:
    """Rates around a pure tone that dims the channels alike. A pulse has harmonics, or a colour."""
    second, first = np.argsort(levels)[1:]
    amplitudes = np.sqrt(powers) / GAIN[:, None] / levels
    top = _RATES.start + int(amplitudes[_RATES, first].argmax())
    alike = abs(amplitudes[top, second] / (amplitudes[top, first] + 1e-20) - 1) < 0.15
    pure = amplitudes[2 * top - 4 : 2 * top + 5, first].max() < 0.05 * amplitudes[top, first]
    is_lamp = alike and pure and np.ptp(levels) > 1e-3
    # A strong tone's side lobes and distortion go with it.
    return is_lamp & ((np.abs(BPM - top) <= 30) | (amplitudes[:, first] < 0.05 * amplitudes[top, first]))
