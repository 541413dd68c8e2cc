"""What the two witnesses, the count of beats and the plain spectrum, say of each rate. Training uses this too."""

from dataclasses import dataclass

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.beats import TRANSIT
from hrmon.dsp.spectra import flat_taper, local_maxima
from hrmon.evidence.belief import RATES, SECONDS
from hrmon.evidence.contact.inputs import LENGTH
from hrmon.evidence.contact.network import BEAT_WIDTH, STRIDE
from hrmon.model.window import FS

SPAN = int(SECONDS * FS)
COUNT_WIDTH = 1.5  # bpm by which the timing of the first and the last beat blurs a count
CERTAIN = 0.98  # the chance from which a beat is always counted; as near to 0, it never is
FLOOR = 1e-4  # of a spectrum's power; weaker lines all count as none

_BPM = np.arange(3 * RATES[-1] + 1)
_NEARBY = np.column_stack([RATES + step for step in (0, -3, 3, -9, 9)])
_RELATIVES = np.round(np.outer(RATES, (1 / 3, 1 / 2, 2 / 3, 3 / 2, 2, 3))).astype(int)
_BELL = np.exp(-0.5 * (np.arange(-3, 4) / BEAT_WIDTH) ** 2)


@dataclass(frozen=True)
class Candidates:
    at: Array  # samples
    chance: Array  # that each is a beat


def candidates(chances: Array) -> Candidates:
    """A beat too weak to be felt has no exact place, so its chance is all that lies between two dips."""
    smooth = np.convolve(chances, _BELL, "same")
    tops = local_maxima(np.concatenate([[-1], smooth, [-1]])) - 1
    dips = local_maxima(-smooth)
    edges = np.append(0, dips)[np.searchsorted(dips, tops)]
    return Candidates(tops, np.minimum(np.add.reduceat(chances, edges) / _BELL.sum(), 1))


def testimony(inputs: Array, chances: Array, hidden: Array, found: Candidates) -> tuple[Array, Array]:
    """Rate × feature, and the features of the whole window. Plain factors only bring each to a size of about 1."""
    count = min(int(inputs[:, 3].sum()), SPAN)
    signals = np.stack([inputs[-count:, 0], inputs[-count:, 1], chances[-count:]])
    amplitudes = np.fft.rfft((signals - signals.mean(axis=1, keepdims=True)) * flat_taper(count), int(60 * FS))
    powers = np.abs(amplitudes[:, : len(_BPM)]) ** 2
    counted, train = _count(found)
    said = np.log1p(np.vstack([powers / (powers.sum(axis=1, keepdims=True) + 1e-20), counted]) / FLOOR) / 4
    # A multiple of a whole rate may miss a line's top by a bin.
    tops = said.copy()
    tops[:, 1:-1] = np.maximum(said[:, 1:-1], np.maximum(said[:, 2:], said[:, :-2]))
    # The phase of the second harmonic against the first tells a steep rise from a swing.
    shape = np.exp(1j * np.angle(amplitudes[0, 2 * RATES] * amplitudes[0, RATES].conj() ** 2))
    shape *= np.minimum(said[0, RATES], said[0, 2 * RATES])
    gathered = said.T[_NEARBY].reshape(len(RATES), -1), tops.T[_RELATIVES].reshape(len(RATES), -1)
    by_rate = np.column_stack([*gathered, shape.real, shape.imag, np.log(RATES / 75)])
    lately = hidden[-count // STRIDE :].mean(axis=0), hidden[-2 * int(FS) // STRIDE :].mean(axis=0)
    overall = np.concatenate([lately[0] / 4, lately[1] / 4, said[:, RATES].max(axis=1), train, [count / SPAN]])
    return by_rate.astype(np.float32), overall.astype(np.float32)


def _count(found: Candidates) -> tuple[Array, Array]:
    """The chance of each rate, over every way of taking or leaving the doubtful beats; and how the sure ones fall."""
    at, chance = found.at, found.chance
    sure = np.flatnonzero((chance > 0.5) & (at >= LENGTH - SPAN + int(TRANSIT * FS)))
    if len(sure) < 3:
        return np.zeros(len(_BPM)), np.zeros(6)
    between, counts = chance[sure[0] + 1 : sure[-1]], np.ones(1)
    doubtful = between[(between > 1 - CERTAIN) & (between < CERTAIN)]
    for one in doubtful.tolist():
        counts = np.convolve(counts, (1 - one, one))
    intervals = np.diff(at[sure])
    rates = 60 * FS * (1 + (between >= CERTAIN).sum() + np.arange(len(counts))) / intervals.sum()
    changes = np.sort(np.abs(np.diff(np.log(intervals))))
    silence = (LENGTH - at[sure[-1]]) / intervals.max()
    train = 1, intervals.sum() / SPAN, np.sqrt(between @ (1 - between)), 5 * changes[len(changes) // 2], changes[-1]
    apart = np.minimum(np.abs(_BPM - rates[:, None]) / COUNT_WIDTH, 10)  # an exponential that underflows is slow
    return counts @ np.exp(-0.5 * apart**2) / 4, np.append(train, min(silence, 3))
