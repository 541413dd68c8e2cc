"""A source monitored in real time, with its recording and its sinks: what `live`, `compare` and `log` share."""

import math
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from hrmon.config.loaded import Choice, Config
from hrmon.errors import HrmonError, OutputError
from hrmon.formats.recording import Recorder
from hrmon.model.reading import Reading
from hrmon.model.samples import Frame, Observation
from hrmon.runs.pipeline import Pipeline
from hrmon.sinks.dispatch import Dispatcher
from hrmon.sources.base import Source

PATIENCE = 0.25  # seconds; a camera's backlog holds that much
RECALL = 60  # seconds before the key press with which a recording starts, so that its replay is warmed up

Step = tuple[Frame | Observation | None, list[Reading]]


class Session:
    """`run` belongs to one thread. The other methods may be called from any, and return at once."""

    def __init__(self, source: Source, config: Config, sinks: Dispatcher, speed: float = 1.0) -> None:
        self.source, self.config, self.sinks, self._speed = source, config, sinks, speed
        self.pipeline = Pipeline(source, config, PATIENCE)
        self.recorder: Recorder | None = None
        self.view = ""  # what was last in view
        self.ended = False  # by itself
        self.paused = False  # holds a file; a live source goes on
        self._recent: deque[Observation] = deque()
        self._requests: queue.SimpleQueue[Callable[[], list[Reading]]] = queue.SimpleQueue()
        self.stopped = False  # no Event: a signal handler sets it, and must take no lock
        self._started = self._zero = time.monotonic()

    def stop(self) -> None:
        self.stopped = True

    def select(self, choices: Sequence[Choice]) -> None:
        self._requests.put(lambda: self.pipeline.select(choices))

    def toggle_recording(self, path: Path) -> None:
        self._requests.put(lambda: self._toggle_recording(path))

    def record(self, path: Path) -> None:
        """Start recording now. Only before `run`, or in its thread."""
        origin = math.floor(self._recent[0].t) if self._recent else 0
        self.recorder = Recorder(path, self.pipeline.subjects, simulated=self.source.simulated, origin=origin)
        for observation in self._recent:
            self.recorder.write(observation)

    def run(self, duration: float | None = None) -> Iterator[Step]:
        """Each frame with the readings that it brought, until the source or the duration ends, or `stop`."""
        self._started = self._zero = time.monotonic()
        end = duration or math.inf
        try:
            for item in self.source.read():
                yield from self._wait_for(item.t)
                if self.stopped:
                    return
                yield item, self._process(item, end)
                if item.t >= end:
                    break
            self.ended = True
        finally:
            self._end_recording()

    def linger(self) -> Iterator[Step]:
        """After the source has ended, go on answering requests until `stop`."""
        while not self.stopped:
            time.sleep(0.05)
            yield from self._answer_requests()
        self._end_recording()

    def _answer_requests(self) -> Iterator[Step]:
        while not self._requests.empty():
            yield None, self._requests.get()()

    def _wait_for(self, t: float) -> Iterator[Step]:
        while not self.stopped:
            yield from self._answer_requests()
            remaining = self._zero + t / self._speed - time.monotonic()
            if self.source.live or (remaining <= 0 and not self.paused):
                return
            time.sleep(0.05 if self.paused else min(remaining, 0.05))
            if self.paused:
                self._zero = time.monotonic() + remaining - t / self._speed

    def _process(self, item: Frame | Observation, end: float) -> list[Reading]:
        observation = self.pipeline.observe(item)
        if observation.t > (self._recent[-1].t if self._recent else -1e-9):
            self._keep(observation)
            if observation.samples:
                self.view = observation.samples[0].view
        readings = [replace(r, time=self._utc(r.t)) for r in self.pipeline.feed(observation) if r.t <= end]
        if readings:
            self.source.show(readings)
            self.sinks.send([reading for reading in readings if reading.t.is_integer()])
        return readings

    def _utc(self, t: float) -> datetime:
        # Read afresh each time: when the system clock is set, only the labels move.
        age = self.source.now() - t if self.source.live else time.monotonic() - self._started - t
        return datetime.fromtimestamp(time.time() - age, UTC)

    def _keep(self, observation: Observation) -> None:
        if any(sample.crop is not None for sample in observation.samples):  # pictures are not kept
            observation = replace(observation, samples=tuple(replace(s, crop=None) for s in observation.samples))
        self._recent.append(observation)
        while self._recent[0].t < math.floor(observation.t - RECALL):
            self._recent.popleft()
        try:
            if self.recorder:
                self.recorder.write(observation)
        except OutputError as error:
            self.config.warn(f"Recording stopped. {error}")
            self._end_recording()

    def _toggle_recording(self, path: Path) -> list[Reading]:
        try:
            if self.recorder:
                self._end_recording()
            else:
                self.record(path)
                self.config.warn(f"Recording to '{path}'.")
        except HrmonError as error:
            self.config.warn(str(error))
            self._end_recording()
        return []

    def _end_recording(self) -> None:
        recorder, self.recorder = self.recorder, None
        if recorder:
            with suppress(OutputError):  # the failed write has been reported
                recorder.close()
