"""A face's evidence, second by second."""

import numpy as np

from hrmon.arrays import Array
from hrmon.evidence.belief import RATES, Belief, best_guess
from hrmon.evidence.face.likelihood import likelihood, prior, still_there, support
from hrmon.evidence.face.lines import spectral_lines
from hrmon.evidence.face.witnesses import call_witnesses
from hrmon.model.window import Evidence, Window

REWRITTEN = 3  # seconds at the wave's end, which are cleaned better once more has followed them


class FaceReader:
    def __init__(self) -> None:
        self._belief = Belief(prior())
        self._slope, self._until = np.empty(0), 0.0

    def read(self, window: Window) -> Evidence:
        lines = spectral_lines(call_witnesses(window))
        strength = support(lines, window.duration)
        probability = self._belief.update(likelihood(strength, window.duration)) * still_there(strength)
        rate = best_guess(probability * strength)
        return Evidence(RATES.astype(float), probability, strength, self._wave(lines.slope, window), rate, "face")

    def _wave(self, slope: Array, window: Window) -> Array:
        """Cleaning a face is costly, so the wave's older part is kept from earlier seconds."""
        fresh = round((window.t[-1] - self._until) * window.fs)
        rewritten = min(fresh + int(REWRITTEN * window.fs), len(slope))
        kept = self._slope[: max(len(self._slope) + fresh - rewritten, 0)]
        joined = np.concatenate([kept, slope[-rewritten:]]) if len(window.t) > len(slope) + 1 else slope
        self._slope, self._until = joined[1 - len(window.t) :], window.t[-1]
        return np.concatenate([np.zeros(len(window.t) - len(self._slope)), np.cumsum(self._slope)])
