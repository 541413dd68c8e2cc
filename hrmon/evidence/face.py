"""A face's pulse: what all its skin has in common, in blood's colour, that light and motion do not explain.

There are three witnesses. Brightness survives a codec best. Green minus red is blind to light and shade. A projection
of each patch's own is blind to whatever slides through that patch. At each rate, the quietest counts most.
"""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import limit_bursts, moving_mean, widened
from hrmon.evidence.disturbances import clean
from hrmon.evidence.lamp import find_lamp, without_lamp
from hrmon.evidence.lines import (
    BPM,
    GAIN,
    SECONDS,
    Lines,
    harmonics,
    noise_floor,
    power,
    spill,
    summed_power,
    transform,
)
from hrmon.model.window import FS, Window

LUMA = np.array([0.3, 0.59, 0.11], np.float32)
BLOOD = np.array([0.54, 1.26, 0.87], np.float32)  # how a beat changes R, G and B, for a change of 1 in brightness
LEAST_COLOUR = 0.08, 0.3  # the range of what a pulse must show, since codecs keep luma better than colour
FAINTEST = 2e-5  # relative amplitude that rounding to 8 bits leaves in a face's mean
NEW = 2.75  # times that, which a codec's own patterns reach
PLAIN = 35  # the strength from which a line needs no help
RESAMPLING = 0.01  # what following a face leaves in its mean, for a face width of motion a frame
QUIET = 0.7  # the share of the time that is no burst; generous, since a codec sends even the pulse in spurts
RECENT = 165  # samples
CHIRPS = (-0.03, -0.015, 0.015, 0.03)  # relative changes of the rate in a second
# For each witness: how far it is trusted at equal noise, and how steady its patches' weights are kept.
TRUST, STEADINESS = np.array([0.6, 0.6, 1]), np.array([[100], [100], [0.5]], np.float32)
# Stretching time, and the jolts of a moving face, make chance lines more often at high rates.
_STRETCH_CREDIT = np.interp(BPM, (80, 200), (0.95, 0.65))[:, None]
_JOLTS = np.interp(BPM, (95, 125), (0, 0.35))
ROUGH = 1.2e-4, 2.5e-4  # the noise at 90 bpm over which a face goes from still to moving


def face_lines(window: Window, *, believed: bool) -> tuple[Lines, Array]:
    """The spectral lines that may be a pulse, and the cleaned wave's slope.

    A pulse that is `believed` already is followed further down than a new one is looked for.
    """
    lamp = find_lamp(window)
    window = (without_lamp(window, lamp) if lamp else window).last(SECONDS)
    is_skin = window.skin > 0.1
    skin = window.skin[is_skin].astype(np.float32)
    patches = window.patches[:, is_skin].astype(np.float32)
    levels = patches.mean(axis=0) + 1e-3
    shares = LUMA * levels / (levels @ LUMA)[:, None]
    changes = np.diff(patches, axis=0) / levels
    cleaned = clean(window, changes, changes.reshape(len(changes), -1) @ (shares * skin[:, None]).ravel() / skin.sum())

    # Witness × patch × RGB, and from that time × witness × patch.
    mixes = np.stack([shares, np.broadcast_to((-1 / 0.72, 1 / 0.72, 0), shares.shape), _projections(cleaned.changes)])
    each = (cleaned.changes.transpose(1, 0, 2) @ mixes.transpose(1, 2, 0).astype(np.float32)).transpose(1, 2, 0)
    each = limit_bursts(each, 15, QUIET)
    loudness = moving_mean(each * each, 15)
    weights = skin / (loudness + STEADINESS * loudness.mean(axis=0) + 1e-14)
    weights /= weights.sum(axis=2, keepdims=True)
    means = (each * weights).sum(axis=2)
    slopes = _settled(limit_bursts(means, 20, QUIET))
    amplitudes = transform(slopes)
    powers = np.abs(amplitudes) ** 2
    floors = noise_floor(powers)

    # Edges and codec blocks differ from patch to patch, and blood does not.
    apart = (each - means[..., None]) * weights
    disagreement = summed_power(apart)
    sees_light = np.abs((mixes.sum(axis=2) * weights.mean(axis=0)).sum(axis=1)).clip(0.3)
    speed = np.median(np.abs(np.diff(window.motion[:, :2], axis=0)).sum(axis=1))
    faintest = max(FAINTEST * (1 if believed else NEW), min(RESAMPLING * float(speed), 4 * FAINTEST))
    leakage = cleaned.leakage + (lamp.leakage(window) if lamp else 0)
    artefacts = disagreement + np.outer(leakage, sees_light**2) + (faintest * GAIN[:, None]) ** 2
    grey = np.ptp(levels, axis=1).max() < 0.01
    coloured = np.ones(len(powers)) if grey else _blood_coloured(amplitudes, floors, skin @ levels / skin.sum())
    colourless = powers * (coloured < 0.01)[:, None]
    noise = np.maximum(floors, artefacts + spill(colourless) + np.column_stack(list(map(harmonics, colourless.T))))
    roughness = np.interp(np.sqrt(floors[90].min()) / GAIN[90], ROUGH, (0, 1))

    trust = (noise.min(axis=1, keepdims=True) / noise) ** 2 * TRUST * ((1, 0, 0) if grey else 1) + 1e-30
    trust /= trust.sum(axis=1, keepdims=True)
    # A shorter or a stretched look also smears the lines that are no pulse.
    lines = np.minimum(_lines(slopes, powers), 3 * widened(powers * coloured[:, None], 6))
    lines = np.minimum(lines, np.maximum(powers, PLAIN * noise))
    strength = coloured / (1 + roughness * _JOLTS) * (trust * lines / noise).sum(axis=1)
    amplitude = np.sqrt((trust * powers).sum(axis=1)) / GAIN
    return Lines(strength, amplitude, False), -slopes @ trust[60:150].mean(axis=0)


def _settled(slopes: Array) -> Array:
    """Play down what is much louder than the last seconds: sitting down takes too long to count as a burst."""
    loudness = moving_mean(slopes * slopes, 45)
    gain = 1 / np.maximum(loudness / (2 * loudness[-RECENT:].mean(axis=0) + 1e-30), 1) + 1e-6
    return slopes * gain / gain.mean(axis=0)


def _projections(changes: Array) -> Array:
    """For each patch, the mix of R, G and B that keeps blood's tint and has the least variance."""
    loudness = moving_mean(np.einsum("tpc,tpc->tp", changes, changes), 9)
    by_patch = changes.transpose(1, 2, 0)
    covariance = by_patch / (loudness + 0.3 * loudness.mean(axis=0) + 1e-14).T[:, None] @ by_patch.transpose(0, 2, 1)
    covariance += (1e-3 * np.trace(covariance, axis1=1, axis2=2)[:, None, None] + 1e-9) * np.eye(3)
    mixes = np.linalg.solve(covariance, BLOOD)
    return mixes / (mixes @ BLOOD)[:, None]


def _lines(slopes: Array, powers: Array) -> Array:
    """A changing rate smears its line. So the last seconds count twice, and time is also stretched to undo a change."""
    t = np.arange(len(slopes)) - (len(slopes) - 1) / 2
    places = (t - t[0] - np.outer(CHIRPS, t * t - t[0] ** 2) / FS / 2).T.clip(0, len(t) - 1.001)
    before, into = places.astype(int), (places % 1)[..., None]
    stretched = (slopes[before] * (1 - into) + slopes[before + 1] * into).reshape(len(t), -1)
    steadied = power(stretched).reshape(len(powers), len(CHIRPS), -1).max(axis=1)
    return np.maximum(
        0.5 * powers + 0.6 * power(slopes[-RECENT:]) * min(RECENT / len(t), 1), _STRETCH_CREDIT * steadied
    )


def _blood_coloured(amplitudes: Array, floors: Array, rgb: Array) -> Array:
    """Near 0 for a line with clearly less colour than blood would give it, else near 1."""
    # Many codecs hold colour still and send luma alone, which moves green further than the brighter red.
    least = np.clip(0.6 * (rgb @ LUMA) * (1 / rgb[1] - 1 / rgb[0]), *LEAST_COLOUR) / 0.72
    luma, colour, _ = amplitudes.T
    in_phase = (colour * luma.conj()).real / (np.abs(luma) + 1e-20)
    size = np.sqrt(np.maximum(np.abs(luma) ** 2 - 2 * floors[:, 0], 0))
    return np.exp(-0.5 * np.maximum(least * size - in_phase, 0) ** 2 / floors[:, 1])
