"""Following one face to a fraction of a pixel, with sparse optical flow against a reference crop.

Positions are complex numbers, so a similarity transform is `centre + axis * point`.
"""

from collections import deque

import cv2
import numpy as np

from hrmon.arrays import Array, Image
from hrmon.vision.detect import Face, find_again
from hrmon.vision.looks import SAME_PERSON, Look

CROP = 128  # pixels a side of the upright face that colours are measured in
FLOW = 64  # the same for optical flow
WIDTH, HEIGHT = 0.85, 1.1  # of the crop, in detector boxes: less background, more forehead
CHECK_EVERY = 2.0  # seconds between asking the detector whether this is still a face
ABRUPT = 0.9  # correlation between consecutive frames; under it the face may be covered, gone or somebody else's
LOOKS_KEPT = 6
STILL_A_FACE = 0.5  # correlation with the last crop that the detector accepted
STALE_REFERENCE = 0.95
STILL = 0.001  # face widths; after a smaller step the face is not aligned again for a while
REST = 0.05  # seconds; the steps that this leaves are far faster than any pulse

_POINTS = np.array([(x, y) for y in np.linspace(14, 50, 4) for x in np.linspace(14, 50, 4)], np.float32)
_STOP = (cv2.TERM_CRITERIA_COUNT | cv2.TERM_CRITERIA_EPS, 8, 0.02)


def _from_flow_pixels(points: Array) -> Array:
    centred = (points - (FLOW - 1) / 2) / FLOW
    return centred[:, 0] * WIDTH + 1j * centred[:, 1] * HEIGHT


_PLACES = _from_flow_pixels(_POINTS.astype(float))


class Track:
    def __init__(self, image: Image, face: Face, t: float, earlier: "Track | None" = None) -> None:
        """`earlier` is the lost track of the same person."""
        self._centre = complex(face.x, face.y)
        self._axis = complex(face.size * np.exp(1j * face.tilt))
        self._upright = complex(1j ** round(2 * face.tilt / np.pi))  # of a camera on its side
        self._first_size: float = earlier._first_size if earlier else face.size
        self._looks: deque[Look] = earlier._looks if earlier else deque(maxlen=LOOKS_KEPT)
        self._looks.append(Look.of(image, face))
        self._last = image, face
        self.seen_at = self.confirmed_at = self._checked_at = self._resting_until = t
        self.confirmed = face  # where the detector last saw it
        self._misplaced = 0
        self.crop = self._cut(image)
        self._reference = self._previous = self._accepted = _grey(self.crop)

    @property
    def face(self) -> Face:
        return Face(self._centre.real, self._centre.imag, abs(self._axis), float(np.angle(self._axis)))

    @property
    def pose(self) -> Array:
        """x and y in face widths, tilt in radians, and the logarithm of the growth in size."""
        unit = self._first_size * self._upright
        place, turn = self._centre / unit, np.log(self._axis / unit)
        return np.array([place.real, place.imag, turn.imag, turn.real])

    def outline(self, left: float, top: float, right: float, bottom: float) -> Array:
        """The corners, in the frame's pixels, of a rectangle given in fractions of the crop."""
        corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)]) - 0.5
        points = self._centre + self._axis * (corners[:, 0] * WIDTH + 1j * corners[:, 1] * HEIGHT)
        return np.column_stack([points.real, points.imag])

    def follow(self, image: Image, t: float) -> bool:
        """Move to this frame. False when the face is lost, and then the track stays where it last saw it."""
        before = self._centre, self._axis
        if not self._move(image, t):
            self._centre, self._axis = before
            return False
        self._last, self.seen_at = (image, self.face), t
        return True

    def recognises(self, look: Look) -> bool:
        return any(known.likeness(look) >= SAME_PERSON for known in self._looks)

    def _move(self, image: Image, t: float) -> bool:
        if t < self._resting_until:
            self.crop = self._cut(image)
            if _likeness(_grey(self.crop), self._reference) >= STALE_REFERENCE:
                return True
        for _ in range(3):
            step = self._align(_grey(self._cut(image)))
            if step is None:
                return False
            self._resting_until = t + REST * (step < STILL)
            if step < 0.03:
                break
        self.crop = self._cut(image)
        grey = _grey(self.crop)
        if _likeness(grey, self._reference) < STALE_REFERENCE:
            if _likeness(grey, self._previous) < ABRUPT and not self._is_same_person(image):
                return False
            self._reference = grey
        self._previous = grey
        height, width = image.shape[:2]
        if not (0 <= self._centre.real < width and 0 <= self._centre.imag < height):
            return False
        return self._check(image, grey, t)

    def _is_same_person(self, image: Image) -> bool:
        look = Look.of(image, self.face)
        return Look.of(*self._last).likeness(look) >= SAME_PERSON or self.recognises(look)

    def _check(self, image: Image, grey: Image, t: float) -> bool:
        changed = grey is self._reference and _likeness(grey, self._accepted) < STILL_A_FACE
        if t - self._checked_at < CHECK_EVERY and not changed:
            return True
        self._checked_at = t
        found = find_again(image, self.face)
        if found is None:
            return not changed
        self.confirmed_at, self._accepted = t, grey
        self._looks.append(Look.of(image, found))
        self.confirmed = found
        drift = abs(complex(found.x, found.y) - self._centre) / found.size
        self._misplaced = self._misplaced + 1 if drift > 0.25 else 0
        return self._misplaced < 3

    def _align(self, grey: Image) -> float | None:
        """Correct the transform. Returns the size of the correction in face widths."""
        moved, found, _ = cv2.calcOpticalFlowPyrLK(
            self._reference, grey, _POINTS, _POINTS.copy(), winSize=(16, 16), maxLevel=1, criteria=_STOP
        )
        weights = found.ravel().astype(float)
        if weights.sum() < len(_POINTS) / 3:
            return None
        targets = _from_flow_pixels(moved)
        shift, turn = _fit_similarity(targets, weights)
        # Blinks and a talking mouth move a few points on their own: fit again with those played down.
        misses = np.abs(shift + turn * _PLACES - targets) ** 2
        shift, turn = _fit_similarity(targets, weights / (misses + 0.3 * misses.mean() + 1e-7))
        if not 0.7 < abs(turn) < 1.4:
            return None
        self._centre += self._axis * shift
        self._axis *= turn
        return abs(shift)

    def _cut(self, image: Image) -> Image:
        # A big face is cut at twice the size and averaged down, so that more of its pixels count.
        side = CROP if abs(self._axis) < 2 * CROP else 2 * CROP
        across, down = self._axis * WIDTH / side, self._axis * 1j * HEIGHT / side
        origin = self._centre - (across + down) * (side - 1) / 2
        to_frame = np.array([[across.real, down.real, origin.real], [across.imag, down.imag, origin.imag]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        crop = cv2.warpAffine(image, to_frame, (side, side), flags=flags, borderMode=cv2.BORDER_REPLICATE)
        return crop if side == CROP else cv2.resize(crop, (CROP, CROP), interpolation=cv2.INTER_AREA)


def _fit_similarity(targets: Array, weights: Array) -> tuple[complex, complex]:
    weights = weights / weights.sum()
    middle, target_middle = weights @ _PLACES, weights @ targets
    weighted = weights * (_PLACES - middle).conj()
    turn = (weighted @ targets) / (weighted @ _PLACES).real
    return complex(target_middle - turn * middle), complex(turn)


def _grey(crop: Image) -> Image:
    """Small, grey and of constant brightness, since optical flow mistakes a change of light for motion."""
    grey = cv2.resize(cv2.cvtColor(crop, cv2.COLOR_BGR2GRAY), (FLOW, FLOW), interpolation=cv2.INTER_AREA)
    return cv2.convertScaleAbs(grey, alpha=110 / max(cv2.mean(grey)[0], 1))


def _likeness(one: Image, other: Image) -> float:
    (mean, spread), (other_mean, other_spread) = cv2.meanStdDev(one), cv2.meanStdDev(other)
    distance = cv2.norm(one, other, cv2.NORM_L2SQR) / one.size - (mean - other_mean).item() ** 2
    return (spread.item() ** 2 + other_spread.item() ** 2 - distance) / (2 * spread.item() * other_spread.item() + 1e-6)
