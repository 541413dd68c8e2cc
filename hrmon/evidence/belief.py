"""A probability over the heart rate, and over there being none, carried from second to second."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.filters import widened
from hrmon.evidence.doubts import doubtful_rates
from hrmon.evidence.face import face_lines
from hrmon.evidence.finger import finger_lines
from hrmon.evidence.lines import BPM, SECONDS, Lines
from hrmon.model.window import Evidence, Window

RATES = np.arange(35, 225)
SHORTEST = 4.4  # seconds; three beats of the slowest pulse
DRIFT = 2.0  # bpm a second
JUMP = 0.002  # the chance each second that the rate was somewhere else all along
APPEAR, VANISH = 0.005, 0.0005  # the chances each second that a pulse comes out of the noise, or is lost in it
EVEN_ODDS = 2.7  # the strength that speaks neither for nor against a pulse
TRUST = 2.5  # the exponent of the odds; low, because windows overlap and noise has heavy tails
REAL_LINE = 3.0  # the strength from which a line may own the harmonics above it

_SPREAD = np.exp(-np.abs(RATES[:, None] - RATES) / DRIFT)
_SPREAD = (1 - JUMP) * _SPREAD / _SPREAD.sum(axis=0) + JUMP / len(RATES)


class Belief:
    def __init__(self) -> None:
        self._probability = np.full(len(RATES), 0.1 / len(RATES))
        self._face_slope = np.empty(0)
        self._until = 0.0

    def update(self, window: Window) -> Evidence | None:
        """Call once a second."""
        if window.duration < SHORTEST:
            return None
        if window.view == "face":
            lines, slope = face_lines(window.last(SECONDS))
            waveform = self._extend_wave(slope, window)
        else:
            lines, waveform = finger_lines(window)
        prior = (1 - VANISH) * _SPREAD @ self._probability + APPEAR * (1 - self._probability.sum()) / len(RATES)
        support, prior = _hand_down(lines, prior, window.duration)
        posterior = prior * ((3 + support) / (3 + EVEN_ODDS)) ** TRUST
        self._probability = posterior / (posterior.sum() + 1 - prior.sum())
        arrays = RATES.astype(float), self._probability, support, waveform, doubtful_rates(window, waveform, RATES)
        for shared in arrays:
            shared.flags.writeable = False
        return Evidence(*arrays)

    def _extend_wave(self, slope: Array, window: Window) -> Array:
        """Cleaning a face is costly, so the wave's older part is kept from earlier seconds."""
        fresh = round((window.t[-1] - self._until) * window.fs)
        rewritten = min(fresh + int(3 * window.fs), len(slope))
        kept = self._face_slope[: max(len(self._face_slope) + fresh - rewritten, 0)]
        joined = np.concatenate([kept, slope[-rewritten:]]) if len(window.t) > len(slope) + 1 else slope
        self._face_slope, self._until = joined[1 - len(window.t) :], window.t[-1]
        return np.cumsum(np.concatenate([np.zeros(len(window.t) - len(self._face_slope)), self._face_slope]))


def _ownership(lines: Lines, multiple: int, seconds: float) -> Array:
    """For each rate, from 0 to 1, how surely the line at its multiple is only its harmonic."""
    # Few cycles of a slow pulse fit a short window, so less is asked of it there.
    is_real = np.clip(lines.strength[RATES] / (REAL_LINE * min(seconds / SECONDS, 1)) - 1, 0, 1)
    # In a pulse no harmonic is much taller than the fundamental.
    ratio = lines.amplitude[RATES] / (lines.amplitude[np.minimum(multiple * RATES, len(BPM) - 1)] + 1e-20)
    return is_real * np.minimum(2.5 * ratio, 1) ** 4 * (RATES >= 39)


def _hand_down(lines: Lines, prior: Array, seconds: float) -> tuple[Array, Array]:
    """Each rate's strength and prior, after handing those of harmonics to their fundamentals."""
    support, kept, prior = lines.strength[RATES], np.ones(len(RATES)), prior.copy()
    for multiple in (2, 3):
        owns = _ownership(lines, multiple, seconds)
        support += owns * lines.strength[np.minimum(multiple * RATES, len(BPM) - 1)] / (multiple - 1)
        owned = np.interp(RATES / multiple, RATES, widened(owns, 2), left=0)
        kept = np.minimum(kept, 1 - 0.8 * owned)
        if seconds <= SECONDS:  # a harmonic shows first, and must not keep that head start
            moved = 0.1 * owned * prior
            prior += np.bincount((RATES // multiple - RATES[0]).clip(0), moved, len(RATES)) - moved
    return support * kept, prior
