"""What an estimator plugin implements."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from hrmon.arrays import Array
from hrmon.dsp.beats import Beat
from hrmon.dsp.spectra import Spectrum
from hrmon.model.status import Status
from hrmon.model.window import Window
from hrmon.plugins.settings import Settings as BaseSettings


@dataclass(frozen=True)
class Estimate:
    bpm: float
    confidence: float = field(default=1.0, kw_only=True)  # the gate can only lower it
    waveform: Array | None = field(default=None, kw_only=True)  # at the window's rate, ending with it
    spectrum: Spectrum | None = field(default=None, kw_only=True)
    beats: Sequence[Beat] = field(default=(), kw_only=True)
    breaths_per_min: float | None = field(default=None, kw_only=True)


class Estimator(ABC):
    """A way from colours to a rate. Each person gets a new instance, so it may keep state."""

    name: ClassVar[str]
    description: ClassVar[str] = ""
    needs: ClassVar[Literal["face", "finger", "any"]] = "any"
    accepts_trace: ClassVar[bool] = True  # whether one colour mean will do in place of what it needs
    warm_up: ClassVar[float] = 10.0  # seconds of history before the first call
    every: ClassVar[float] = 1.0  # seconds between calls: 0.5 or 1
    region: str = "face"  # the region that the preview outlines
    Settings: ClassVar[type[BaseSettings]] = BaseSettings

    def __init__(self, settings: Any = None) -> None:
        """Import slow libraries here. hrmon calls this in the background, and does not time it."""
        self.settings: Any = settings or self.Settings()

    @abstractmethod
    def estimate(self, window: Window) -> Estimate | Status:
        """The rate at the end of the window, or the reason why there is none."""
