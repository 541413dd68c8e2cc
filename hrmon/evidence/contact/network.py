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
    steps = inputs.reshape(len(inputs) // STRIDE, -1)
    padded = np.zeros((len(steps) + 1, weights["first"].shape[1]), np.float32)
    x, zeros = padded[:-1], padded[:-1].copy()  # NumPy's maximum is quicker against an array than against a number
    x += _convolved(weights["first"], np.vstack([steps, 0 * steps[0]]), 1)
    for index, dilation in enumerate(DILATIONS):
        if index == len(DILATIONS) // 2:
            x += _dense(weights["whole"], x.mean(axis=0))
        x += np.maximum(_convolved(weights[f"block{index}"], padded, dilation), zeros)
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


def _convolved(layer: Array, padded: Array, dilation: int) -> Array:
    """The last row of `padded` is zeros, and stands for all that lies outside the window."""
    steps = len(padded) - 1
    return _dense(layer, padded.take(_taps(steps, dilation), axis=0).reshape(steps, -1))


@cache
def _taps(steps: int, dilation: int) -> Array:
    return np.add.outer(np.arange(steps), (-dilation, 0, dilation)).clip(-1, steps)
