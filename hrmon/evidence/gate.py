"""The one quality gate: whether any estimator's rate may be shown, and if not, why."""

import numpy as np

from hrmon.dsp.filters import bandpass, moving_mean
from hrmon.dsp.spectra import spectrum
from hrmon.model.status import GREY_HINT, Status, hint_for
from hrmon.model.window import Evidence, Window

LEAST_FPS = 8.0  # two frames a beat at 240 bpm
LEAST_CONFIDENCE = 0.7
TOLERANCE = 5.0  # bpm
WARM_UP = 10.0  # seconds after which a missing pulse is no longer put down to a short history
DARKEST, BRIGHTEST = 10.0, 254.0


def obstacle(window: Window, fps: float) -> Status | None:
    """What rules out any reading right now."""
    if fps < LEAST_FPS:
        return Status.LOW_FRAME_RATE
    if window.duration < 0.3:
        return None
    colour = window.last(0.5).rgb("nose").mean(axis=0)
    if window.view != "trace" and colour.max() < DARKEST:  # a trace may be in any unit
        return Status.TOO_DARK
    if colour.min() > BRIGHTEST and colour.max() <= 255:
        return Status.SATURATED
    return None


def confidence(window: Window, bpm: float) -> float:
    """About the chance that there is a pulse, and that `bpm` is within 5 of it."""
    evidence = window.evidence
    if evidence is None:
        return 0.0
    if window.view != "face" and (_has_stopped(evidence, window.fs) or _may_be_tripled(evidence, window.fs, bpm)):
        return 0.0
    if window.duration <= WARM_UP and _may_be_doubled(evidence, window.fs, bpm):
        return 0.0
    near = np.abs(evidence.bpm - bpm) <= TOLERANCE
    if not near.any() or evidence.strength[near].max() < 2:  # the past alone is not enough
        return 0.0
    # The belief allows for more drift than hearts show, so it is sharpened to match the measured hit rate.
    sharpened = evidence.probability**1.5
    return float(evidence.probability.sum() * sharpened[near].sum() / sharpened.sum())


def diagnose(window: Window) -> tuple[Status, str]:
    """The likeliest reason why a rate is not believed, and what to do about it."""
    recent = window.last(4)
    rgb = recent.rgb("nose")
    colour = rgb.mean(axis=0)
    if window.view == "face":
        moving = np.ptp(recent.motion, axis=0).max() > 0.15
    else:
        moving = np.ptp(rgb.sum(axis=1)) > 0.15 * colour.sum()
    if moving:
        status = Status.MOVING
    elif window.duration < WARM_UP - 0.5:
        status = Status.WARMING_UP
    elif window.view != "trace" and colour.max() < 40:
        status = Status.TOO_DARK
    elif 250 < (colour[1] if window.view == "face" else colour.max()) <= 255:
        status = Status.SATURATED
    elif window.view == "face" and np.ptp(colour) < 0.5:
        return Status.WEAK_SIGNAL, GREY_HINT
    else:
        status = Status.WEAK_SIGNAL
    return status, hint_for(status, window.view)


def _may_be_doubled(evidence: Evidence, fs: float, bpm: float) -> bool:
    """A slow pulse's harmonic stands out some seconds before the pulse itself does."""
    found = spectrum(evidence.waveform, fs, 30, 330)
    at_half, at_rate = np.interp([bpm / 2, bpm], found.bpm, found.power)
    return bool(bpm / 2 >= 38 and at_half > at_rate / 4)


def _may_be_tripled(evidence: Evidence, fs: float, bpm: float) -> bool:
    """A shifting finger buries the pulse in slow noise, but not its harmonics. A real pulse is the taller wave."""
    if bpm / 3 < 45:  # slower waves are the breath's
        return False
    found = spectrum(evidence.waveform[-int(10 * fs) :], fs, 30, 330)
    at_third, at_rate = (found.power[np.abs(found.bpm - rate) <= 3].max() for rate in (bpm / 3, bpm))
    return bool(at_third > 2 * at_rate)


def _has_stopped(evidence: Evidence, fs: float) -> bool:
    """A colour mean cannot show that the finger has gone, but its wave falls flat."""
    wave = evidence.waveform[-int(10 * fs) :]
    usual = np.median(moving_mean(np.abs(bandpass(wave, fs, 40, 220)), int(fs)))
    return bool(np.abs(bandpass(wave[-int(fs) :], fs, 40, 220)).mean() < 0.12 * usual)
