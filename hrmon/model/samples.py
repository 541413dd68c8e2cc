"""What flows from a source, through vision, to the monitor."""

from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np

from hrmon.arrays import Array, Image
from hrmon.model.status import Status

View = Literal["face", "finger", "trace"]
GRID = 8  # a face is measured as GRID × GRID patches
LONGEST_ABSENCE = 6.0  # seconds for which a face may be out of sight and keep its history


@dataclass(frozen=True)
class Sample:
    """One subject in one frame. Values are rounded as a recording stores them, so a replay is exact."""

    view: View
    patches: Array  # patches × RGB, 0 to 255
    subject: int = 1
    take: int = 0  # changes whenever the subject may be somebody else
    background: float = 0.0  # logarithm of the brightness around the face, from an arbitrary origin
    pose: Array = field(default_factory=lambda: np.zeros(4))
    crop: Image | None = None  # the aligned face, only while an estimator wants it
    face_pixels: float = 0.0  # only for advice, and so not recorded


@dataclass(frozen=True)
class Observation:
    """A frame reduced to colour means: all that is kept of it."""

    t: float
    samples: tuple[Sample, ...] = ()
    absence: Status = Status.NO_FACE  # the status of subjects without a sample
    hint: str = ""  # advice on the absence, if there is better than the usual
    more: Array | None = None  # further rows of (t, r, g, b) for a lone sample, all before the next half second

    @classmethod
    def of_colour(cls, t: float, view: View, rgb: Array, take: int = 0) -> Self:
        return cls(round(t, 6), (Sample(view, np.round(rgb, 6)[None], take=take),))

    @classmethod
    def gap(cls, t: float) -> Self:
        """Time has passed without a frame."""
        return cls(round(t, 6), absence=Status.NO_FRAMES)


@dataclass(frozen=True)
class Frame:
    t: float  # seconds since the source's first frame, by the frame's own timestamp
    image: Image
    thumbnail: Image | None = None  # if the source had time to make it
