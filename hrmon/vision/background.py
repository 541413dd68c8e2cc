"""The room's light, measured wherever there is no skin."""

from collections.abc import Iterable

import cv2
import numpy as np

from hrmon.arrays import Array, Image
from hrmon.vision.detect import Face

COLUMNS, ROWS = 8, 6


class Background:
    def __init__(self) -> None:
        self._cells: Array | None = None
        self._level = 0.0

    def measure(self, small: Image, frame_shape: tuple[int, ...], faces: Iterable[Face]) -> float:
        """The logarithm of the brightness. It sums changes, so cells can come and go without a jump."""
        grey = cv2.cvtColor(small, cv2.COLOR_BGR2GRAY).astype(np.float32)
        cells = np.log(cv2.resize(grey, (COLUMNS, ROWS), interpolation=cv2.INTER_AREA) + 4)
        before, self._cells = cells if self._cells is None else self._cells, cells
        free = np.ones((ROWS, COLUMNS), bool)
        across, down = COLUMNS / frame_shape[1], ROWS / frame_shape[0]
        for face in faces:  # with the neck and chest below it
            offsets = (
                (np.arange(COLUMNS) + 0.5) / across - face.x + 1j * ((np.arange(ROWS)[:, None] + 0.5) / down - face.y)
            )
            offsets /= 1j ** round(2 * face.tilt / np.pi)
            free &= (np.abs(offsets.real) > 0.5 * (face.size + 1 / across)) | (
                offsets.imag < -0.6 * face.size - 0.5 / down
            )
        changes = np.sort((cells - before)[free])
        if len(changes):
            trimmed = len(changes) // 4  # where something moved
            self._level += float(changes[trimmed : len(changes) - trimmed].mean())
        return self._level
