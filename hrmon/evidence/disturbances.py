"""Light, motion and the codec: taking them out of a face's colours, and how much of them may be left."""

from dataclasses import dataclass

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_median, widened
from hrmon.dsp.spectra import middle
from hrmon.evidence.lines import bridge, in_band, power, sudden_steps, tones
from hrmon.model.window import Window

SHADING = 0.2  # relative change of brightness for a face width of motion
NEGLIGIBLE = 1.7e-4  # a disturbance below this is left in: the heartbeat itself nods the head that much
LEAK = np.array([0.2, 0.05, 0.05, 0.05, 0.05])  # how much of the light and of each motion may survive its removal
DISTORTION = 0.03  # how much of a disturbance may come back at its harmonics, or beside it
BLUR = 0.15  # the same for motion, which blurs the face twice in each swing
DRIFT = 0.3  # keyframes jump in a rhythm, and this much of it is left in the drift between them
SIDEBANDS = 16  # bpm; breathing and drift modulate a disturbance by this much
CUT = 25  # times the usual change, from which a step is the light's and not a keyframe's
SPOILT = 4  # frames before the tracker gives up on a face, and after it is back, that what hid it spoils


@dataclass(frozen=True)
class Cleaned:
    changes: Array  # time × patch × RGB, relative and in band
    leakage: Array  # by rate: the power that the disturbances may have left in the brightness


def clean(window: Window, changes: Array, brightness: Array) -> Cleaned:
    """`changes` are the patches' from frame to frame, and `brightness` the whole face's."""
    seen = unspoilt(window)
    known = np.diff(np.column_stack([window.background, SHADING * window.motion]), axis=0) * seen[:, None]
    changes, brightness = changes * seen[:, None, None], brightness * seen
    steps = _steps(brightness)
    known[:, 0] = bridge(known[:, 0], sudden_steps(known[:, 0]))  # something moved behind the face
    known = in_band(bridge(known, steps))
    leakage = _leakage(known) + DRIFT**2 * _rhythm(in_band(brightness - moving_median(brightness, 5)))
    return Cleaned(_without(in_band(bridge(changes, steps)), known), leakage)


def unspoilt(window: Window) -> Array:
    """For each change from frame to frame, whether the face was in full view."""
    return widened(window.unseen.astype(np.uint8), SPOILT)[1:] == 0


def _steps(brightness: Array) -> Array:
    """A cut in the light also spoils the frame before it, and three in which the codec catches up."""
    steps, sizes = sudden_steps(brightness), np.abs(brightness)
    cuts = steps & (sizes > CUT * middle(sizes))
    return steps | (np.convolve(cuts, np.ones(5))[1:-3] > 0)


def _without(slopes: Array, disturbances: Array) -> Array:
    """Subtract what the disturbances predict, by ridge regression."""
    flat = slopes.reshape(len(slopes), -1)
    normal = disturbances.T @ disturbances + len(flat) * NEGLIGIBLE**2 * np.eye(disturbances.shape[1])
    weights = np.linalg.solve(normal, disturbances.T).astype(np.float32) @ flat
    return (flat - disturbances.astype(np.float32) @ weights).reshape(slopes.shape)


def _leakage(known: Array) -> Array:
    own = power(known)
    size, speed = np.linalg.norm(known, axis=1), np.linalg.norm(known[:, 1:], axis=1)
    distorted = _rhythm(size) + widened(tones(own.sum(axis=1)), SIDEBANDS)
    return own @ LEAK**2 + DISTORTION**2 * distorted + BLUR**2 * _rhythm(speed)


def _rhythm(signal: Array) -> Array:
    """Its tones, with flat tops: a pointed one would push a real line beside it off its place."""
    return widened(tones(power(signal - signal.mean())), 5)
