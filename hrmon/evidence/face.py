"""A face's pulse: what all its skin has in common, in blood's colour, that light and motion do not explain."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import limit_bursts, moving_median, widened
from hrmon.evidence.lines import (
    GAIN,
    Lines,
    bridge,
    harmonics,
    in_band,
    noise_floor,
    power,
    spill,
    sudden_steps,
    transform,
)
from hrmon.model.window import Window

LUMA = np.array([0.3, 0.59, 0.11], np.float32)
# Blood changes R, G and B as 0.43 : 1 : 0.69, so green minus red is 0.7 of the change in luma. Light gives 0.
BLOOD = np.array([1.0, 0.7])
LEAST_COLOUR = 0.08, 0.3  # the range of what a pulse must show, since codecs keep luma better than colour
SHADING = 0.2  # relative change of brightness for a face width of motion
NEGLIGIBLE = 1.7e-4  # a disturbance below this is left in: the heartbeat itself nods the head that much
LEAK = np.array([0.2, 0.05, 0.05, 0.05, 0.05])  # how much of the light and of each motion may survive its removal
DISTORTION = 0.03  # how much of a disturbance may come back at its harmonics, or beside it
BLUR = 0.15  # the same for motion, which blurs the face twice in each swing
DRIFT = 0.2  # keyframes jump in a rhythm, and this much of it is left in the drift between them
SIDEBANDS = 16  # bpm; breathing and drift modulate a disturbance by this much
FAINTEST = 4e-5  # relative amplitude that rounding to 8 bits leaves in a face's mean
QUIET = 0.7  # the share of the time that is no burst; generous, since a codec sends even the pulse in spurts
RECENT = 165  # samples; a shorter look keeps a changing rate from smearing


def face_lines(window: Window) -> tuple[Lines, Array]:
    """The spectral lines that may be a pulse, and the cleaned wave's slope."""
    is_skin = window.skin > 0.1
    skin = window.skin[is_skin]
    patches = window.patches[:, is_skin].astype(np.float32)
    slopes = _luma_and_colour(patches)
    disturbances = np.diff(np.column_stack([window.background, SHADING * window.motion]), axis=0)
    mean_luma = slopes[:, 0] @ skin / skin.sum()
    steps = sudden_steps(mean_luma)
    disturbances = in_band(bridge(disturbances, steps))
    slopes = limit_bursts(_without(in_band(bridge(slopes, steps)), disturbances), 15, QUIET)

    weights = skin / (slopes.var(axis=0) + 1e-14)
    weights /= weights.sum(axis=1, keepdims=True)
    pair = limit_bursts((slopes * weights).sum(axis=2), 20, QUIET)
    amplitudes = transform(pair)
    floors = np.column_stack([noise_floor(np.abs(column) ** 2) for column in amplitudes.T])
    grey = not pair[:, 1].any()
    mix = BLOOD * (1, not grey) / floors
    mix /= (mix @ BLOOD)[:, None]

    whole = np.abs((amplitudes * mix).sum(axis=1)) ** 2
    recent = np.abs((transform(pair[-RECENT:]) * mix).sum(axis=1)) ** 2 * min(RECENT / len(pair), 1)
    artefacts = _disagreement(slopes[:, 0], weights[0]) + _leakage(disturbances) + (FAINTEST * GAIN) ** 2
    artefacts += DRIFT**2 * _rhythm(in_band(mean_luma - moving_median(mean_luma, 5)))
    least = _least_colour(skin @ patches[-1] / skin.sum())
    coloured = np.ones(len(whole)) if grey else _blood_coloured(amplitudes, floors[:, 1], least)
    colourless = whole * (coloured < 0.01)
    artefacts += spill(colourless) + harmonics(colourless)
    strength = coloured * (0.7 * whole + 0.35 * recent) / np.maximum(noise_floor(whole), artefacts)
    return Lines(strength, np.sqrt(whole) / GAIN, False), -pair @ mix[60:150].mean(axis=0)


def _luma_and_colour(patches: Array) -> Array:
    """Time × (luma, green minus red) × patch, as relative changes from frame to frame."""
    levels, changes = patches.mean(axis=0) + 1e-3, np.diff(patches, axis=0)
    colour = changes[..., 1] / levels[:, 1] - changes[..., 0] / levels[:, 0]
    return np.stack([changes @ LUMA / (levels @ LUMA), colour], axis=1)


def _without(slopes: Array, disturbances: Array) -> Array:
    """Subtract what the disturbances predict, by ridge regression."""
    flat = slopes.reshape(len(slopes), -1)
    normal = disturbances.T @ disturbances + len(flat) * NEGLIGIBLE**2 * np.eye(disturbances.shape[1])
    predicted = disturbances @ np.linalg.solve(normal, disturbances.T @ flat)
    return (flat - predicted).reshape(slopes.shape).astype(np.float32)


def _disagreement(luma: Array, weights: Array) -> Array:
    """The power that the patches' mean would have by chance. Edges and codec blocks differ by patch; blood does not."""
    return power(luma - (luma @ weights.astype(np.float32))[:, None]) @ weights**2


def _leakage(disturbances: Array) -> Array:
    own = power(disturbances)
    sidebands = widened(_tones(own.sum(axis=1)), SIDEBANDS)
    size, speed = np.linalg.norm(disturbances, axis=1), np.linalg.norm(disturbances[:, 1:], axis=1)
    return own @ LEAK**2 + DISTORTION**2 * (_rhythm(size) + sidebands) + BLUR**2 * _rhythm(speed)


def _rhythm(signal: Array) -> Array:
    """Its tones, with flat tops: a pointed one would push a real line beside it off its place."""
    return widened(_tones(power(signal - signal.mean())), 5)


def _tones(powers: Array) -> Array:
    """What stands out of the noise, which the pulse's own floor allows for already."""
    return np.maximum(powers - 5 * noise_floor(powers), 0)


def _least_colour(rgb: Array) -> float:
    """Many codecs hold colour still and send luma alone, which moves green further than the brighter red."""
    red, green, _ = rgb + 1e-3
    return float(np.clip(0.6 * (rgb @ LUMA) * (1 / green - 1 / red), *LEAST_COLOUR))


def _blood_coloured(amplitudes: Array, colour_noise: Array, least: float) -> Array:
    """Near 0 for a line with clearly less colour than blood would give it, else near 1."""
    luma, colour = amplitudes.T
    in_phase = (colour * luma.conj()).real / (np.abs(luma) + 1e-20)
    return np.exp(-0.5 * np.maximum(least * np.abs(luma) - in_phase, 0) ** 2 / colour_noise)
