"""The one quality gate: whether any estimator's rate may be shown, and if not, why."""

import numpy as np

from hrmon.dsp.filters import widened
from hrmon.evidence.lamp import find_lamp
from hrmon.model.reading import LEAST_CONFIDENCE
from hrmon.model.rhythm import Rhythm
from hrmon.model.status import FAR_HINT, FLICKER_HINT, GREY_HINT, SCREEN_HINT, UNEVEN_HINT, Status, hint_for
from hrmon.model.window import Window

LEAST_FPS = 8.0  # two frames a beat at 240 bpm
TOLERANCE = 5.0  # bpm
DOUBTED = LEAST_CONFIDENCE - 0.01  # the most for a rate in doubt: it is often right, but is never shown
WARM_UP = 10.0  # seconds after which a missing pulse is no longer put down to a short history
SMALL_FACE = 70  # pixels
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
    if colour.min() > BRIGHTEST and colour.max() < 255.5:
        return Status.SATURATED
    return None


def confidence(window: Window, bpm: float) -> float:
    """About the chance that there is a pulse, and that `bpm` is within 5 of it."""
    evidence = window.evidence
    if evidence is None:
        return 0.0
    apart = np.abs(evidence.bpm - bpm)
    chance = float(evidence.probability @ (apart <= TOLERANCE))
    return min(chance, DOUBTED) if evidence.doubtful[apart.argmin()] else chance


def diagnose(window: Window) -> tuple[Status, str]:
    """The likeliest reason why a rate is not believed, and what to do about it."""
    recent = window.last(4)
    rgb = recent.rgb("nose")
    colour = rgb.mean(axis=0)
    if window.view == "face":
        moving = np.ptp(recent.motion, axis=0).max() > 0.15
    else:
        moving = np.ptp(rgb.sum(axis=1)) > 0.15 * colour.sum()
    young = window.duration < WARM_UP - 0.5
    if window.view == "face" and window.duration > 4 and (hint := _light_or_distance(window)):
        return Status.WARMING_UP if young else Status.WEAK_SIGNAL, hint
    if moving:
        status = Status.MOVING
    elif young:
        status = Status.WARMING_UP
    elif window.view != "trace" and colour.max() < 40:
        status = Status.TOO_DARK
    elif 250 < (colour[1] if window.view == "face" else colour.max()) <= 255:
        status = Status.SATURATED
    elif window.view == "face" and np.ptp(colour) < 0.5:
        return Status.WEAK_SIGNAL, GREY_HINT
    elif window.evidence and window.evidence.rhythm is Rhythm.IRREGULAR:
        return Status.WEAK_SIGNAL, UNEVEN_HINT
    else:
        status = Status.WEAK_SIGNAL
    return status, hint_for(status, window.view)


def _light_or_distance(window: Window) -> str:
    recent = window.last(10)
    if find_lamp(recent):
        return FLICKER_HINT
    if 0 < window.face_pixels < SMALL_FACE:
        return FAR_HINT
    # A screen lights the face in jumps that neither the wall nor the head shares.
    jumps = np.abs(np.diff(np.log(recent.rgb("nose") + 1) - recent.background[:, None], axis=0)).max(axis=1)
    still = (np.abs(np.diff(recent.motion, axis=0)).max(axis=1) < 0.004) & ~widened(recent.unseen, 5)[1:]
    return SCREEN_HINT if (still & (jumps > 0.012)).sum() >= 2 else ""
