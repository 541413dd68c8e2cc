"""What every use of OpenCV's video classes needs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2

from hrmon.errors import SourceError

LARGEST_SIDE = 8192
# On Windows FFmpeg is a DLL with a C library of its own, which may not see what Python sets.
OBEYS_ENVIRONMENT = os.name != "nt"


def silence() -> None:
    """Call before opening anything. FFmpeg would write into the data on standard output."""
    os.environ["OPENCV_FFMPEG_LOGLEVEL"] = "-8"
    os.environ.setdefault("OPENCV_VIDEOIO_V4L_SELECT_TIMEOUT", "2")  # so that a stalled camera can be restored
    cv2.utils.logging.setLogLevel(0)  # type: ignore[attr-defined, unused-ignore]


@contextmanager
def capture_options(options: str) -> Iterator[None]:
    """For what is opened meanwhile. The user's own come last, and so win."""
    name = "OPENCV_FFMPEG_CAPTURE_OPTIONS"
    before = os.environ.get(name)
    os.environ[name] = f"{options}|{before}" if before else options
    try:
        yield
    finally:
        os.environ.pop(name)
        os.environ.update({name: before} if before else {})


def check_size(capture: cv2.VideoCapture, name: str) -> None:
    width, height = (int(capture.get(side)) for side in (cv2.CAP_PROP_FRAME_WIDTH, cv2.CAP_PROP_FRAME_HEIGHT))
    if max(width, height) > LARGEST_SIDE:
        capture.release()
        raise SourceError(
            f"'{name}' has frames of {width}×{height}, over the limit of {LARGEST_SIDE} a side.", "Scale it down."
        )


def file_argument(path: Path) -> str:
    """Absolute, since FFmpeg reads a leading `word:` as a protocol; and valid UTF-8, or OpenCV crashes."""
    name = str(path.absolute())
    try:
        name.encode()
    except UnicodeEncodeError:
        raise SourceError(f"The name of '{path}' is not valid UTF-8.", "Rename the file.") from None
    return name
