"""The forward pass of the two trained networks. `training/` makes their weights."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np

from hrmon.arrays import Array

STRIDE = 3  # samples that the finder takes in as one step
DILATIONS = (1, 2, 4, 8, 16, 1, 3, 6, 12, 24, 2, 1)  # in steps; together they reach across the window
BEAT_WIDTH = 1.2  # samples: the deviation of the bell by which a beat is marked

Weights = Mapping[str, Array]  # for each layer, a matrix whose last row is the bias


@cache
def shipped_weights() -> Weights:
    with (files(__package__) / "weights.npz").open("rb") as file:
        return {name: matrix.astype(np.float32) for name, matrix in np.load(file).items()}


def find(weights: Weights, inputs: Array) -> tuple[Array, Array]:
    """A residual stack of dilated convolutions. Returns the chance of a beat at each sample, and its last layer."""
    x = _convolved(weights["first"], inputs.reshape(len(inputs) // STRIDE, -1), 1)
    for index, dilation in enumerate(DILATIONS):
        if index == len(DILATIONS) // 2:
            x += _dense(weights["whole"], x.mean(axis=0))
        x += np.maximum(_convolved(weights[f"block{index}"], x, dilation), 0)
    return 0.5 + 0.5 * np.tanh(_dense(weights["last"], x).ravel() / 2), x


def weigh(weights: Weights, by_rate: Array, overall: Array) -> Array:
    """From what the witnesses say of each rate and of the whole window: the chance of each rate, and last of none."""
    context = np.maximum(_dense(weights["context"], overall), 0)
    x = np.maximum(_dense(weights["rates"], by_rate) + _dense(weights["shift"], context), 0)
    x = _dense(weights["odds"], np.maximum(_dense(weights["hidden"], x), 0))
    log_odds = np.append(x, _dense(weights["none"], context)).astype(float)
    odds = np.exp(log_odds - log_odds.max())
    return odds / odds.sum()


def _dense(layer: Array, x: Array) -> Array:
    return x @ layer[:-1] + layer[-1]


def _convolved(layer: Array, x: Array, dilation: int) -> Array:
    steps, width = x.shape
    taps = np.zeros((steps, 3, width), np.float32)
    taps[dilation:, 0], taps[:, 1], taps[:-dilation, 2] = x[:-dilation], x, x[dilation:]
    return _dense(layer, taps.reshape(steps, -1))
