"""A camera on this computer."""

import os
import sys
import time
from pathlib import Path

import cv2

from hrmon.arrays import Image
from hrmon.config.schema import CameraSettings
from hrmon.errors import SourceError
from hrmon.sources import opencv
from hrmon.sources.capture import CaptureSource
from hrmon.sources.exposure import ExposureLock
from hrmon.text import Warn

BACKEND = {"linux": cv2.CAP_V4L2, "win32": cv2.CAP_DSHOW, "darwin": cv2.CAP_AVFOUNDATION}.get(sys.platform, cv2.CAP_ANY)
DEVICES = Path("/dev")
PERMISSION_WAIT = 45.0  # seconds
BLANK_WAIT = 2.5  # seconds of black that a camera may give while it starts
WITHOUT_ONE = "Without a camera, try `hrmon live demo`, or give a video file."


class Camera(CaptureSource):
    def __init__(self, device: int | str, settings: CameraSettings, warn: Warn, *, patient: bool) -> None:
        self.name, self._device, self._settings = f"Camera {device}", device, settings
        self._lock: ExposureLock | None = None
        super().__init__(warn, patient=patient)

    @property
    def lock_state(self) -> str:
        return self._lock.state if self._lock else "off"

    def _prepare(self) -> None:
        """macOS asks for permission only on the main thread, and the opening fails without awaiting the answer."""
        deadline = time.monotonic() + PERMISSION_WAIT
        while BACKEND == cv2.CAP_AVFOUNDATION and time.monotonic() < deadline:
            capture = cv2.VideoCapture(self._device, BACKEND)
            allowed = capture.isOpened()
            capture.release()
            if allowed:
                return
            self._warn(f"If macOS asks for the camera, choose Allow. Waiting up to {PERMISSION_WAIT:.0f} s.")
            time.sleep(0.5)

    def _open(self) -> cv2.VideoCapture:
        capture = cv2.VideoCapture(self._device, BACKEND)
        if capture.isOpened():
            # The pixel format is left alone: uncompressed frames keep the faint colours that MJPG blurs.
            capture.set(cv2.CAP_PROP_FRAME_WIDTH, self._settings.width)
            capture.set(cv2.CAP_PROP_FRAME_HEIGHT, self._settings.height)
            if _gives_pictures(capture):
                self.has_stamps = capture.getBackendName() == "V4L2"
                self._lock = ExposureLock(capture) if self._settings.lock else None
                return capture
        capture.release()
        raise self._why_not()

    def _saw(self, image: Image, t: float) -> None:
        if self._lock:
            self._lock.watch(image, t)

    def _release(self, capture: cv2.VideoCapture) -> None:
        if self._lock:
            self._lock.restore()
        capture.release()

    def _why_not(self) -> SourceError:
        if BACKEND != cv2.CAP_V4L2:
            return SourceError(
                f"{self.name} is missing, busy or forbidden.",
                f"Close programs that use it, and allow it in the privacy settings. {WITHOUT_ONE}",
            )
        node = DEVICES / f"video{self._device}" if isinstance(self._device, int) else Path(self._device)
        if not node.exists():
            return SourceError(f"There is no camera {self._device}.", f"`hrmon cameras` lists them. {WITHOUT_ONE}")
        if not os.access(node, os.R_OK | os.W_OK):
            return SourceError(f"You may not use {node}.", "Run `sudo usermod -aG video $USER`, then log in again.")
        return SourceError(
            f"{self.name} is busy, or gives no pictures.", "Close the program that uses it, or see `hrmon cameras`."
        )


def _gives_pictures(capture: cv2.VideoCapture) -> bool:
    """A busy camera opens all the same. With DirectShow it even reads, but only frames of pure black."""
    deadline = time.monotonic() + BLANK_WAIT
    while (read := capture.read())[0]:
        if BACKEND != cv2.CAP_DSHOW or read[1].any():
            return True
        if time.monotonic() > deadline:
            break
    return False


def list_cameras() -> dict[int, str]:
    opencv.silence()
    if enumerate_devices := getattr(cv2.videoio_registry, "enumerateDevices", None):
        return {device.cam_idx: device.cam_name for device in enumerate_devices(BACKEND)}
    # Before 5.1, OpenCV knows no names.
    names = Path("/sys/class/video4linux")
    return {
        index: name.read_text().strip() if (name := names / f"video{index}/name").exists() else f"Camera {index}"
        for index in range(10)
        if cv2.VideoCapture(index, BACKEND).isOpened()
    }
