"""Finding beats by their shape. A finder that keeps to an expected interval would make every rhythm look regular."""

from dataclasses import dataclass

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import moving_mean, moving_median, smoothed, widened
from hrmon.dsp.spectra import local_maxima, middle, refine_maxima

SMOOTHING = 0.035  # seconds
REFRACTORY = 0.25  # seconds; no heart beats again sooner
DICROTIC = 0.45  # seconds after an upstroke within which its reflected wave comes
LEAD = 0.13  # seconds of a beat that come before its steepest point
PLAIN, RIPPLE = 0.35, 0.2  # of the tall upstrokes nearby: what is a beat wherever it stands, and what may be one
INEXACT = 0.04  # what one shape leaves unexplained even in flawless beats
ROOM = 1.7  # usual intervals; a gap this long is as likely as not to hide a beat that left no ripple


@dataclass(frozen=True)
class Upstrokes:
    """Sizes and noise are in units of the tall upstrokes nearby."""

    at: Array  # fractional indexes into the wave
    size: Array
    noise: Array  # what the common shape leaves unexplained, from each beat to the next
    error: Array  # how far that is likely to have moved each, in samples
    unseen: Array  # how many beats are likely to lie, without reaching the skin, in the interval before each


def find_upstrokes(slope: Array, fs: float) -> Upstrokes | None:
    """From the sample-to-sample changes of a wave that rises at systole. None if there are hardly any."""
    slope = smoothed(slope, SMOOTHING * fs)
    slope -= moving_mean(slope, int(2.5 * fs))
    slope /= moving_mean(moving_median(widened(slope, int(1.2 * fs)), int(4 * fs) | 1), int(fs)).clip(1e-12)
    tops = local_maxima(slope)
    tallest = slope[tops] >= widened(slope, int(REFRACTORY * fs))[tops]
    tops = tops[tallest & (slope[tops] > np.maximum(PLAIN, 0.45 * widened(slope, int(DICROTIC * fs))[tops]))]
    if len(tops) < 3:
        return None
    tops = _without_intruders(tops, slope[tops])
    at, size = refine_maxima(slope, tops), slope[tops]
    rest, owner, steepness = _unexplained(slope, at, size, fs)
    gaps = np.diff(at)
    room = gaps / moving_median(gaps, 61)

    # An early beat pumps little blood: it leaves a long gap, with a ripple in it or nothing at all.
    index = np.arange(len(slope))
    clear = (index - at[owner] > REFRACTORY * fs) & (np.append(at[1:], 0)[owner] - index > 0.2 * fs)
    ripples = rest * clear
    ripple = np.maximum.reduceat(ripples, tops)[:-1]
    needed = min(1.5 + 3 * middle(np.abs(room - 1)), ROOM)  # a steady pulse has no long intervals of its own
    hidden = _chance(np.log(room / needed) + 0.8 * ripple.clip(0, 0.45))
    more = _chance(np.log(room / (ROOM + 0.7))) + (room - 3).clip(0)
    felt = np.flatnonzero((hidden > 0.5) & (ripple > RIPPLE))
    unseen = np.append(0, hidden + more)
    if len(felt):
        weak = np.array([tops[gap] + ripples[tops[gap] : tops[gap + 1]].argmax() for gap in felt])
        unseen[felt + 1] -= 1
        order = np.argsort(np.concatenate([at, weak]))
        at, size, unseen = np.hstack([(at, size, unseen), (weak, ripple[felt], 0 * felt)])[:, order]
        rest, owner, steepness = _unexplained(slope, at, size, fs)
    noise = np.sqrt(np.bincount(owner, rest**2, len(at)) / np.bincount(owner, minlength=len(at)).clip(1))
    error = 1.4 * np.sqrt((noise**2 - INEXACT**2).clip(1e-4)) / (size * steepness)
    return Upstrokes(at + 0.5, size, noise, error, unseen)


def _without_intruders(tops: Array, size: Array) -> Array:
    """A heart pauses after an early beat. A small rise that merely splits one usual interval is noise."""
    usual = moving_median(np.diff(tops), 21)[1:]
    splits = (tops[2:] - tops[:-2] < 1.2 * usual) & (size[1:-1] < np.minimum(size[2:], size[:-2]))
    return np.delete(tops, np.flatnonzero(splits) + 1)


def _chance(excess: Array) -> Array:
    return (0.5 + 4 * excess).clip(0, 1)


def _unexplained(slope: Array, at: Array, size: Array, fs: float) -> tuple[Array, Array, float]:
    """The slope less the common shape of a beat; the beat that owns each sample; and how steep that shape is."""
    index, lead = np.arange(len(slope)), LEAD * fs
    owner = np.maximum(np.searchsorted(at - lead, index) - 1, 0)
    since = (2 * (index - at[owner] + lead)).clip(0, 1.6 * fs)  # in half samples
    lag, scale = (since + 0.5).astype(int), size.clip(0.3, 1.5)[owner] * (since > 0)
    weight = np.minimum(size, 1 / size)[owner] ** 2  # an artefact is often the tallest
    shape = np.bincount(lag, weight * slope * scale) / (np.bincount(lag, weight * scale * scale) + 0.1)
    # Only long intervals reach the later lags, and a rise there is a missed beat, not part of the shape.
    late = int(2 * (lead + min(0.7 * middle(np.diff(at)), DICROTIC * fs)))
    shape[late:] = np.minimum(shape[late:], middle(slope))
    rest = (slope - np.interp(since, np.arange(len(shape)), shape) * scale) * (since > 0)
    return rest, owner, float(np.abs(shape[2:] - shape[:-2]).max()) + 1e-9
