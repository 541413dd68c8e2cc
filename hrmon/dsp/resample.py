"""From uneven samples to even ones."""

import numpy as np

from hrmon.arrays import Array


def average_between(times: Array, values: Array, edges: Array) -> Array:
    """The mean, between each pair of edges, of the straight lines that join the samples (time × column).

    Averaging rather than picking lets a fast camera's extra frames lower the noise instead of aliasing.
    """
    spans = np.diff(times)[:, None]
    areas = np.cumsum(spans * (values[1:] + values[:-1]) / 2, axis=0)
    areas = np.concatenate([np.zeros_like(values[:1]), areas])
    before = np.searchsorted(times[1:-1], edges, side="right")
    into = (edges - times[before])[:, None]
    slopes = (values[before + 1] - values[before]) / spans[before]
    integral = areas[before] + into * (values[before] + slopes * into / 2)
    return np.diff(integral, axis=0) / np.diff(edges)[:, None]
