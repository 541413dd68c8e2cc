"""Three witnesses of the pulse, each a mix of R, G and B that is summed over the patches of skin.

Brightness survives a codec best. Green minus red is blind to light and shade. Each patch's own mix, which keeps blood's
tint and has the least variance (de Haan and van Leest 2014), is blind to whatever else is loud in that patch.
"""

from dataclasses import dataclass

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import limit_bursts, moving_mean
from hrmon.evidence.belief import SECONDS
from hrmon.evidence.face.codec import locked_tones
from hrmon.evidence.face.lamp import find_lamp, without_lamp
from hrmon.evidence.face.nuisances import bridged, faintest, sudden_steps, without_nuisances
from hrmon.evidence.face.spectra import in_band, noise_floor, power, side_lobes, summed_power
from hrmon.model.window import Window

LUMA = np.array([0.3, 0.59, 0.11], np.float32)
BLOOD = np.array([0.54, 1.26, 0.87], np.float32)  # how a beat changes R, G and B, for a change of 1 in brightness
CHROMA = np.array([-1, 1, 0]) / (BLOOD[1] - BLOOD[0])
LEAST_SKIN = 0.1  # a patch that is less like skin would count for too little to be worth the time
HALF_BEAT = 11  # samples over which loudness is measured
QUIET = 0.6  # the share of the time that is no burst; generous, since a codec sends even the pulse in spurts
STEADINESS = 0.5  # of a patch's usual loudness, added to its present one so that no lull gets all the weight
LOADING = 1e-3  # of a covariance's trace, added to its diagonal: blood's tint is not known exactly
GRAIN = 1.5  # times the floor of the patches' disagreement, since a photograph's grain has its lucky lines
TONE_LEAK = 0.3  # of a codec's tone, the power that its swelling and fading may leave


@dataclass(frozen=True)
class Witnesses:
    slopes: Array  # time × witness, each as large as the pulse is in the brightness
    nuisance: Array  # rate × witness: the power that is known not to be the pulse's
    colour: Array  # the skin's mean RGB
    patches: int


def call_witnesses(whole: Window) -> Witnesses:
    """Of the last ten seconds. What is steady, a lamp or a codec, is fitted over the whole window."""
    lamp = find_lamp(whole)
    whole = without_lamp(whole, lamp) if lamp else whole
    window = whole.last(SECONDS)
    is_skin = window.skin > LEAST_SKIN
    skin = (window.skin[is_skin] / window.skin[is_skin].sum()).astype(np.float32)
    patches = window.patches[:, is_skin].astype(np.float32)
    levels = np.abs(patches.mean(axis=0)) + 1e-3
    changes, shares = np.diff(patches, axis=0) / levels, LUMA * levels / (levels @ LUMA)[:, None]
    changes, leakage = without_nuisances(window, changes, np.tensordot(changes, shares * skin[:, None]))
    tones = in_band(_codec(whole, window.skin * is_skin)[-len(changes) :])
    changes -= tones[:, None]

    mixes = np.stack([shares, np.broadcast_to(CHROMA, shares.shape), _least_variance(changes)])  # witness × patch × RGB
    slopes, disagreement = _pooled(changes, mixes, skin)
    mix = skin @ mixes
    light = np.outer(leakage + (lamp.leakage(window) if lamp else 0), mix.sum(axis=1) ** 2)
    nuisance = disagreement + light + TONE_LEAK * side_lobes(power(tones @ mix.T)) + faintest(window)[:, None]
    return Witnesses(slopes, nuisance, skin @ levels, len(window.skin))


def _codec(whole: Window, skin: Array) -> Array:
    mean = skin @ whole.patches
    slopes = np.diff(mean, axis=0) / (np.abs(mean.mean(axis=0)) + 1e-3)
    return locked_tones(bridged(slopes, sudden_steps(slopes @ LUMA)))


def _pooled(changes: Array, mixes: Array, skin: Array) -> tuple[Array, Array]:
    """Time × witness, and the power that the patches do not share: edges and blocks differ, and blood does not."""
    each = (changes.transpose(1, 0, 2) @ mixes.transpose(1, 2, 0).astype(np.float32)).transpose(1, 2, 0)
    each = limit_bursts(each, HALF_BEAT, QUIET)
    # In the first two witnesses a patch is loud as a whole. In the third, it is loud for a moment.
    loudness = moving_mean(each[:, 2] ** 2, HALF_BEAT)
    weights = np.repeat(skin / ((each * each).mean(axis=0) + 1e-16)[None], len(each), axis=0)
    weights[:, 2] = skin / (loudness + STEADINESS * loudness.mean(axis=0) + 1e-14)
    weights /= weights.sum(axis=2, keepdims=True)
    means = (each * weights).sum(axis=2)
    disagreement = summed_power((each - means[..., None]) * weights)
    smooth = noise_floor(disagreement) / np.exp(np.euler_gamma)  # a sum of many spectra lies at its mean log
    return means, np.maximum(disagreement, GRAIN * smooth)


def _least_variance(changes: Array) -> Array:
    loudness = moving_mean(np.einsum("tpc,tpc->tp", changes, changes), HALF_BEAT)
    by_patch = changes.transpose(1, 2, 0)
    calmed = by_patch / (loudness + STEADINESS * loudness.mean(axis=0) + 1e-14).T[:, None]
    covariance = calmed @ by_patch.transpose(0, 2, 1)
    covariance += (LOADING * np.trace(covariance, axis1=1, axis2=2)[:, None, None] + 1e-9) * np.eye(3)
    mixes = np.linalg.solve(covariance, BLOOD)
    return mixes / (mixes @ BLOOD)[:, None]
