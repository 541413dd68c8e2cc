"""The witnesses' spectral lines, each measured against the noise at its rate."""

from dataclasses import dataclass

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_median, widened
from hrmon.evidence.belief import SECONDS
from hrmon.evidence.face.spectra import BPM, FITTED, GAIN, noise_floor, power, side_lobes, transform
from hrmon.evidence.face.witnesses import BLOOD, LUMA, Witnesses
from hrmon.model.window import FS

HUMP_WIDTH = 51  # bpm; a pulse's line fills under half of that, so the median over it is the noise's
HUMP = 0.75  # of that median, since the floor is fitted to the same noise
ALONE = 1.35  # times the noise, for one colour mean: no other patch and no known motion can gainsay a line
CHIRP = 0.03  # the fastest relative change of the rate in a second
CHIRP_GAIN = 3  # the most that undoing such a change can raise a line's power
RESOLVED = 60 // SECONDS  # bpm between two lines that can be told apart
USUAL_RATES = slice(60, 150)  # over which the witnesses' weights are averaged for the wave
GREY = 0.01  # levels between the colours, under which the camera has none
# The least hue that a line must have, in units of a white shine's. A codec may keep no more of a pulse than its
# brightness, which is white too. But a head's nodding is white, and only a tracked face shows that it did not nod.
LEAST_HUE, LEAST_HUE_ALONE = 0.6, 1.4
PALE = 0.1  # of blood's hue, the least asked of any skin: shade has none at all
NO_PULSE = 0.2  # the likelihood of blood's hue under which a line is a nuisance
OVERTONE = 0.05  # of its power, what a nod or a sway may have at twice its rate


@dataclass(frozen=True)
class Lines:
    strength: Array  # by rate: power over the noise, which is 1 on average where there is nothing
    amplitude: Array  # by rate: of the wave itself, for comparing a rate with its harmonics
    slope: Array  # by time: the witnesses' mix, rising with the blood


def spectral_lines(witnesses: Witnesses) -> Lines:
    """At each rate, the quietest witness counts most."""
    amplitudes, alone = transform(witnesses.slopes), witnesses.patches == 1
    powers = np.abs(amplitudes) ** 2
    floors = _with_humps(noise_floor(powers), powers)
    grey = np.ptp(witnesses.colour) < GREY
    blood = np.ones(len(BPM)) if grey else _blood_like(amplitudes, floors, witnesses.colour, alone=alone)
    noise = np.maximum(floors, witnesses.nuisance + _spread(powers * (blood < NO_PULSE)[:, None]))
    weights = (noise.min(axis=1, keepdims=True) / noise) ** 2 * ((1, 0, 0) if grey else 1) + 1e-30
    weights /= weights.sum(axis=1, keepdims=True)
    # Stretching time also smears the lines that are no pulse.
    lines = np.minimum(_dechirped(witnesses.slopes, powers), CHIRP_GAIN * widened(powers * blood[:, None], RESOLVED))
    strength = blood * (weights * lines / noise).sum(axis=1) / (ALONE if alone else 1)
    slope = -witnesses.slopes @ weights[USUAL_RATES].mean(axis=0)
    return Lines(strength, np.sqrt((weights * powers).sum(axis=1)) / GAIN, slope)


def _spread(pale: Array) -> Array:
    """What lines without blood's hue leave at other rates. Their second harmonics are too faint to show their hue."""
    return 2 * side_lobes(pale) + OVERTONE * pale[np.arange(len(pale)) // 2]


def _with_humps(floors: Array, powers: Array) -> Array:
    """Talking, and a codec that passes the pulse in spurts, make humps that no smooth floor follows."""
    humps = np.column_stack([moving_median(column, HUMP_WIDTH) for column in (powers / floors)[FITTED].T])
    floors[FITTED] *= np.maximum(HUMP * humps, 1)
    return floors


def _blood_like(amplitudes: Array, floors: Array, rgb: Array, *, alone: bool) -> Array:
    """By rate, the likelihood of the hue that goes with the brightness: near 0 where it is too pale for blood."""
    white = (rgb @ LUMA) * (1 / rgb[1] - 1 / rgb[0]) / (BLOOD[1] - BLOOD[0])
    least = np.clip(white, PALE, 0.5) * (LEAST_HUE_ALONE if alone else LEAST_HUE)
    luma, chroma, _ = amplitudes.T
    in_phase = (chroma * luma.conj()).real / (np.abs(luma) + 1e-20)
    size = np.sqrt(np.maximum(np.abs(luma) ** 2 - 2 * floors[:, 0], 0))
    return np.exp(-0.5 * np.maximum(least * size - in_phase, 0) ** 2 / floors[:, 1])


def _dechirped(slopes: Array, powers: Array) -> Array:
    """A changing rate smears its line. So time is stretched to undo a change, and the best stretch counts."""
    t, chirps = np.arange(len(slopes)) - (len(slopes) - 1) / 2, CHIRP * np.array([-1, -0.5, 0.5, 1])
    places = (t - t[0] - np.outer(chirps, t * t - t[0] ** 2) / FS / 2).T.clip(0, len(t) - 1.001)
    before, into = places.astype(int), (places % 1)[..., None]
    stretched = (slopes[before] * (1 - into) + slopes[before + 1] * into).reshape(len(t), -1)
    return np.maximum(powers, power(stretched).reshape(len(powers), len(chirps), -1).max(axis=1))
