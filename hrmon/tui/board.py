"""What the screen shows. The feed's thread writes here, and the widgets only read."""

from collections import deque
from dataclasses import dataclass, field

from hrmon.arrays import Image
from hrmon.dsp.beats import Beat
from hrmon.formats.reference import Reference
from hrmon.formats.summary import Summaries, closing_words
from hrmon.model.reading import Reading
from hrmon.model.status import Status
from hrmon.sources.base import Source

TREND_SECONDS = 600
WAVE_DELAY = 1.2  # seconds; readings come once a second, so this lets the wave scroll smoothly


@dataclass
class Record:
    """One estimator's readings of one subject."""

    latest: Reading
    rates: deque[tuple[float, float | None]] = field(default_factory=lambda: deque(maxlen=TREND_SECONDS))
    beats: deque[Beat] = field(default_factory=lambda: deque(maxlen=240))
    error_sum: float = 0.0
    error_count: int = 0


class Board:
    def __init__(self, source: Source, reference: Reference | None, subjects: int) -> None:
        self.source, self.reference, self.subjects = source, reference, subjects
        # Set by the keys:
        self.subject = 1
        self.labels: list[str] = []  # those in view, of which `label` is the chosen one
        self.label = ""
        self.magnify = False
        self.preview_size = (0, 0)
        # Set by the feed:
        self.t = self.fps = 0.0
        self.view = ""
        self.picture: Image | None = None
        self.outlines: dict[int, list[list[tuple[float, float]]]] = {}
        self.summaries = Summaries()
        self.notices: deque[str] = deque()
        self.connected = self.finished = False
        self.failure: Exception | None = None
        self._records: dict[tuple[int, str], Record] = {}

    def record(self, label: str | None = None, subject: int | None = None) -> Record:
        key = subject or self.subject, label or self.label
        if record := self._records.get(key):
            return record
        return Record(Reading(t=0, subject=key[0], estimator=key[1], status=Status.WARMING_UP, progress=0))

    def truth(self, t: float, subject: int | None = None) -> float | None:
        subject = subject or self.subject
        if self.reference:
            return self.reference.bpm.get(round(t)) if subject == 1 else None
        return self.source.true_bpm(t, subject)

    def truth_words(self, t: float) -> str:
        truth = self.truth(t)
        return f"{'reference' if self.reference else 'simulated: true'} {truth:.0f} bpm" if truth else ""

    def add(self, reading: Reading) -> None:
        record = self._records.setdefault((reading.subject, reading.estimator), Record(reading))
        record.latest = reading
        if reading.t.is_integer() and not (record.rates and record.rates[-1][0] >= reading.t):
            self.summaries.add(reading)
            record.rates.append((reading.t, reading.bpm))
            record.beats.extend(reading.beats)
            if reading.bpm and (truth := self.truth(reading.t, reading.subject)):
                record.error_sum += abs(reading.bpm - truth)
                record.error_count += 1

    def closing_words(self) -> list[str]:
        return closing_words(list(self.summaries.values()), self.t)
