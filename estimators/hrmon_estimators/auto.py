"""hrmon's own method: the likeliest rate by the gate's evidence, made exact by timing the beats.

It builds on POS (Wang et al. 2017) and on smart fusion for breathing (Karlen et al. 2013).
"""

from collections.abc import Sequence

import numpy as np

from hrmon import Beat, Estimate, Estimator, Spectrum, Status, Window, dsp, hookimpl

SECONDS = 10  # the rate is the mean over this long
BREATHS_EVERY = 5  # seconds; about one breath


class Auto(Estimator):
    name = "auto"
    description = "Weighs all patches and channels, removes light and motion, times beats"
    warm_up = 5.0
    _breaths: float | None = None
    _breaths_at = -np.inf

    def estimate(self, window: Window) -> Estimate | Status:
        evidence = window.evidence
        if evidence is None:
            return Status.WARMING_UP
        likeliest = evidence.bpm[evidence.probability.argmax()]
        weights = evidence.probability * evidence.strength * (np.abs(evidence.bpm - likeliest) <= 8)
        if not (evidence.counted or weights.any()):
            return Status.WEAK_SIGNAL
        rough = evidence.counted or float(np.average(evidence.bpm, weights=weights))

        on_face = window.view == "face"
        wave, harmonics = evidence.waveform, 2.5 if on_face else 5
        beats = evidence.beats or dsp.find_beats(wave, window.t, rough, harmonics)
        if window.t[-1] - self._breaths_at > BREATHS_EVERY - 0.5:
            head_height = window.motion[:, 1] if on_face else None
            self._breaths, self._breaths_at = dsp.breathing_rate(wave, window.t, beats, head_height), window.t[-1]
        return Estimate(
            rough if on_face or evidence.counted else _rate_of_beats(beats, window, rough),
            waveform=dsp.bandpass(wave, window.fs, 0.55 * rough, harmonics * rough),
            spectrum=Spectrum(evidence.bpm, evidence.strength),
            beats=beats,
            breaths_per_min=None if evidence.uneven else self._breaths,
        )


def _rate_of_beats(beats: Sequence[Beat], window: Window, rough: float) -> float:
    """A spectral peak is the commonest rate, which differs from the mean when the rate swings with the breath."""
    intervals = [beat.interval for beat in beats if beat.interval and beat.t - beat.interval > window.t[-1] - SECONDS]
    usual = np.median(intervals or [0])
    intervals = [interval for interval in intervals if abs(interval - usual) < 0.3 * usual]
    if sum(intervals) < 0.7 * min(window.duration, SECONDS):
        return rough
    counted = 60 * len(intervals) / sum(intervals)
    return counted if abs(counted - rough) < 8 else rough


@hookimpl
def hrmon_estimators() -> list[type[Estimator]]:
    return [Auto]
