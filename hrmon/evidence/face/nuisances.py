"""Light and motion: taking them out of a face's colours, and how much of them may be left at each rate."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_median
from hrmon.dsp.spectra import middle
from hrmon.evidence.face.spectra import GAIN, in_band, power
from hrmon.model.window import Window

SHADING = 0.2  # relative change of brightness for a face width of motion
NEGLIGIBLE = 1.7e-4  # relative; a nuisance below this is left in, since the heartbeat itself nods the head that much
LIGHT_LEAK, MOTION_LEAK = 0.2, 0.05  # the share of each that may survive its removal
ROUNDING = 2.5e-5  # relative amplitude that 8 bits leave in a still face's mean
RESAMPLING = 4e-5  # what following a moving face adds to that, as its pixels slide through the patches
SLIDING = 0.003  # face widths a frame from which they do so all the time: half a pixel
ABRUPT, GRADUAL = 5, 9  # frames of the medians: one follows an upstroke, the other is too long to follow the noise
MAD_TO_DEVIATION = 1.48  # for normal noise
ONE_FRAME = 0.75  # of a step, what its neighbours do not share; a steep upstroke lasts several frames
STEP = 5  # deviations of the noise, from which a change within one frame is not blood's
CUT = 25  # times the usual change, from which a step is the light's and not a keyframe's


def without_nuisances(window: Window, changes: Array, brightness: Array) -> tuple[Array, Array]:
    """`changes` are the patches' from frame to frame, and `brightness` the whole face's.

    Returns the changes in band, and by rate the power that may be left in the brightness.
    """
    known = np.diff(np.column_stack([window.background, SHADING * window.motion]), axis=0)
    steps = _with_cuts(sudden_steps(brightness), np.abs(brightness))
    changes = in_band(bridged(changes, steps))
    if not known.any():
        return changes, np.zeros(len(GAIN))
    known[:, 0] = bridged(known[:, 0], sudden_steps(known[:, 0]))  # something moved behind the face
    known = in_band(bridged(known, steps))
    return _regressed_out(changes, known), power(known) @ np.array([LIGHT_LEAK, *[MOTION_LEAK] * 4]) ** 2


def faintest(window: Window) -> Array:
    """By rate, the power under which a line may be the pixels' own doing."""
    speed = middle(np.abs(np.diff(window.motion[:, :2], axis=0)).sum(axis=1))
    return ((ROUNDING + RESAMPLING * min(speed / SLIDING, 1)) * GAIN) ** 2


def sudden_steps(slope: Array) -> Array:
    """Where the picture jumped from one frame to the next, at a keyframe or a change of exposure: a Hampel filter."""
    excess = np.abs(slope - moving_median(slope, ABRUPT))
    deviation = MAD_TO_DEVIATION * middle(np.abs(slope - moving_median(slope, GRADUAL))) + 1e-9
    return (excess > STEP * deviation) & (excess > ONE_FRAME * np.abs(slope))


def bridged(slopes: Array, missing: Array) -> Array:
    """With samples replaced by the mean of their nearest good neighbours."""
    if missing.all() or not missing.any():
        return slopes
    good, bad = np.flatnonzero(~missing), np.flatnonzero(missing)
    after = np.searchsorted(good, bad).clip(1, len(good) - 1)
    slopes = slopes.copy()
    slopes[bad] = (slopes[good[after - 1]] + slopes[good[after]]) / 2
    return slopes


def _with_cuts(steps: Array, sizes: Array) -> Array:
    """A cut in the light also spoils the frame before it, and three in which the codec catches up."""
    return steps | (np.convolve(steps & (sizes > CUT * middle(sizes)), np.ones(5))[1:-3] > 0)


def _regressed_out(slopes: Array, nuisances: Array) -> Array:
    """Less what the nuisances predict, by ridge regression."""
    flat = slopes.reshape(len(slopes), -1)
    normal = nuisances.T @ nuisances + len(flat) * NEGLIGIBLE**2 * np.eye(nuisances.shape[1])
    weights = np.linalg.solve(normal, nuisances.T).astype(np.float32) @ flat
    return (flat - nuisances.astype(np.float32) @ weights).reshape(slopes.shape)
