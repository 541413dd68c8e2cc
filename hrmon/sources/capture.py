"""What cameras and network streams share: a reading thread, timestamps, and reconnecting."""

import queue
import threading
import time
from abc import abstractmethod

import cv2

from hrmon.arrays import Image
from hrmon.errors import SourceError
from hrmon.model.samples import Frame
from hrmon.sources import opencv
from hrmon.sources.base import LiveSource
from hrmon.text import Warn

FIRST_WAIT, LONGEST_WAIT = 0.5, 30.0  # seconds between attempts to reconnect
IN_STEP = 0.5  # seconds by which a device's clock may stray from ours


class Stamps:
    """A device's timestamps while they keep step with our clock, since they have no jitter. Else arrival times."""

    def __init__(self) -> None:
        self._offset, self._stamp, self._t = 0.0, 0.0, -1.0

    def time_of(self, stamp: float, arrival: float) -> float:
        if stamp <= self._stamp or abs(stamp + self._offset - arrival) > IN_STEP:
            self._offset = arrival - stamp
        self._stamp, self._t = stamp, max(stamp + self._offset, self._t + 1e-3)
        return self._t


class CaptureSource(LiveSource):
    has_stamps = True

    def __init__(self, warn: Warn, *, patient: bool) -> None:
        """A patient source waits for a device that is not there yet; any source waits for one that was."""
        self._warn = warn
        opencv.silence()
        super().__init__(backlog=10)
        self._prepare()
        # One thread opens, reads, adjusts and releases the device: DirectShow's objects belong to their thread.
        opened: queue.SimpleQueue[Exception | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, args=(opened, patient), name="capture", daemon=True)
        self._thread.start()
        if error := opened.get():
            raise error

    def close(self) -> None:
        super().close()
        self._thread.join(2.5)

    @abstractmethod
    def _open(self) -> cv2.VideoCapture: ...

    def _prepare(self) -> None:
        """Called on the main thread, before the first opening."""

    def _saw(self, image: Image, t: float) -> None:
        """Called in the reading thread for each frame."""

    def _release(self, capture: cv2.VideoCapture) -> None:
        capture.release()

    def _run(self, opened: queue.SimpleQueue[Exception | None], patient: bool) -> None:
        capture = None
        try:
            capture = self._open()
        except Exception as error:
            if not (patient and isinstance(error, SourceError)):
                opened.put(error)
                return
            self._warn(f"{error} Trying again until it answers.")
        self._origin = time.perf_counter()
        opened.put(None)
        wait = FIRST_WAIT
        while True:
            if capture is not None and self._pump(capture):
                wait = FIRST_WAIT
                if not self._closed.is_set():
                    self._warn(f"{self.name} stopped sending pictures. Trying again until it answers.")
            if self._closed.wait(wait):
                return
            wait = min(2 * wait, LONGEST_WAIT)
            try:
                capture = self._open()
            except (SourceError, cv2.error):
                capture = None

    def _pump(self, capture: cv2.VideoCapture) -> bool:
        """Read until the device fails or we are closed. True if it gave any frame."""
        stamps, delivered = Stamps(), False
        try:
            while not self._closed.is_set():
                ok, image = capture.read()
                if not ok:
                    break
                stamp = capture.get(cv2.CAP_PROP_POS_MSEC) / 1000 if self.has_stamps else 0.0
                t = stamps.time_of(stamp, self.now())
                image = opencv.as_colour(image)
                self._deliver(Frame(t, image))
                self._saw(image, t)
                delivered = True
        except cv2.error:
            pass  # an unplugged device can raise as well as return False
        finally:
            self._release(capture)
        return delivered
