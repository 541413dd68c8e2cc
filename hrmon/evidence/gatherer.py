"""One subject's evidence, second by second: the spectrum's word and the beats', and which of them to follow."""

import numpy as np

from hrmon.arrays import Array
from hrmon.dsp.upstrokes import find_upstrokes
from hrmon.evidence.belief import RATES, Belief
from hrmon.evidence.doubts import doubtful_rates, has_stopped
from hrmon.evidence.face import face_lines
from hrmon.evidence.finger import finger_lines
from hrmon.evidence.lines import Lines
from hrmon.evidence.rhythm import Judge
from hrmon.evidence.train import CLEAN, WILDEST, Train
from hrmon.model.rhythm import Rhythm
from hrmon.model.window import Evidence, Window

SHORTEST = 4.4  # seconds; three beats of a slow pulse
SURE = 2.5  # bpm; a count with less doubt than this needs no spectrum
SPECTRA_EVERY = 5  # seconds between the checks that seldom change anything
SPOTLESS = 0.5 * CLEAN  # the noise of a good fingertip's beats, which a face's must match


class Gatherer:
    def __init__(self) -> None:
        self._belief, self._judge = Belief(), Judge()
        self._face_slope = np.empty(0)
        self._until = 0.0
        self._finger: tuple[Lines, Array] | None = None
        self._spotless = False
        self._counted_for = 0  # seconds in a row

    def update(self, window: Window) -> Evidence | None:
        """Call once a second."""
        if window.duration < SHORTEST:
            return None
        on_face = window.view == "face"
        if on_face:
            lines, slope = face_lines(window, believed=self._belief.probability.sum() > 0.99)
            slope = self._extend_slope(slope, window)
        else:
            lines, slope = self._fingertip(window)
        wave = np.concatenate([np.zeros(len(window.t) - len(slope)), np.cumsum(slope)])
        train = self._train(window, lines, slope)
        count = train.count() if train and train.change < WILDEST else None
        rhythm = self._judge.update(train, window.t[-1])
        uneven = rhythm is Rhythm.IRREGULAR or bool(train and train.unevenness > 1)

        # An uneven pulse has no line at its mean rate, and a very slow one has only its harmonics.
        if count and (uneven or (count.spread < SURE and not on_face)):
            support, doubtful = lines.strength[RATES], np.zeros(len(RATES), bool)
            self._belief.adopt(count.bpm, count.spread)
            self._counted_for += 1
        else:
            if not on_face and self._counted_for % SPECTRA_EVERY:
                lines, _ = finger_lines(window)
            self._counted_for = 0
            support = self._belief.update(lines, window.duration)
            doubtful = doubtful_rates(window, wave, RATES, support, lines.amplitude)
            if count:
                doubtful |= np.abs(RATES - count.bpm) > 5 + count.spread
            count = None
            doubtful |= rhythm is Rhythm.IRREGULAR
        doubtful |= not on_face and has_stopped(slope, 60 / count.bpm if count else 0)
        arrays = RATES.astype(float), self._belief.calibrated, support, wave, doubtful
        for shared in arrays:
            shared.flags.writeable = False
        beats = train.beats() if train and (count or uneven or on_face or train.early.any()) else ()
        return Evidence(*arrays, beats, count.bpm if count else None, rhythm, uneven)

    def _train(self, window: Window, lines: Lines, slope: Array) -> Train | None:
        """The beats, if they are clean enough to be taken for a pulse's."""
        on_face = window.view == "face"
        if not (lines.pulse_shaped or (self._belief.probability.sum() > 0.9 and lines.strength[RATES].max() > 4)):
            return None
        if on_face and not self._spotless and round(window.t[-1]) % SPECTRA_EVERY:  # few faces ever are
            return None
        upstrokes = find_upstrokes(slope, window.fs)
        train = upstrokes and Train(upstrokes, window.t[-1 - len(slope)], window.t[-1])
        self._spotless = bool(train and train.noise < SPOTLESS)
        return train if train and train.noise < (SPOTLESS if on_face else CLEAN) else None

    def _fingertip(self, window: Window) -> tuple[Lines, Array]:
        """While the beats give the rate, the costly spectra only choose the channel, and need not be fresh."""
        if self._finger is None or self._counted_for % SPECTRA_EVERY == 0:
            self._finger = finger_lines(window)
        lines, mix = self._finger
        return lines, np.diff(window.rgb() @ mix)

    def _extend_slope(self, slope: Array, window: Window) -> Array:
        """Cleaning a face is costly, so the wave's older part is kept from earlier seconds."""
        fresh = round((window.t[-1] - self._until) * window.fs)
        rewritten = min(fresh + int(3 * window.fs), len(slope))
        kept = self._face_slope[: max(len(self._face_slope) + fresh - rewritten, 0)]
        joined = np.concatenate([kept, slope[-rewritten:]]) if len(window.t) > len(slope) + 1 else slope
        self._face_slope, self._until = joined[1 - len(window.t) :], window.t[-1]
        return self._face_slope
