"""One guided measurement: gathering good seconds until there are enough, or the time is up."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from hrmon.errors import NoReadingError
from hrmon.formats.summary import Summary
from hrmon.model.measurement import Measurement
from hrmon.model.reading import LEAST_CONFIDENCE, Reading
from hrmon.model.status import Status, hint_for_file
from hrmon.runs.session import Session

LIMIT = 120  # seconds
SPARE = 75  # seconds that a long measurement gets beyond its own


class Meter:
    def __init__(self, session: Session, seconds: int, template: Measurement, earlier: Sequence[Measurement]) -> None:
        """`template` has the person and the note, and `earlier` are that person's saved measurements."""
        self._session, self.needed, self._template, self._earlier = session, seconds, template, earlier
        self._summary, self._hindrances = self._blank(), self._blank()
        self._deadline, self._begun = float(max(LIMIT, seconds + SPARE)), False
        self.good = 0
        self.result: Measurement | None = None
        self.timed_out = False

    def add(self, readings: Sequence[Reading]) -> None:
        """Stops the session at the end."""
        for reading in readings:
            if reading.t.is_integer() and reading.subject == 1 and not (self.result or self.timed_out):
                self._count(reading)
        if self.result or self.timed_out:
            self._session.stop()

    def failure(self) -> NoReadingError:
        source = self._session.source
        ending = "in time" if self.timed_out else "by its end" if self._session.ended else "before it was stopped"
        cause = f"'{source.name}' gave {self.good} of the {self.needed} s of good signal {ending}"
        reasons = [
            reason for reason, _ in self._hindrances.statuses.most_common() if reason[0] is not Status.WARMING_UP
        ]
        if not reasons or self.good > 4 * self._hindrances.statuses[reasons[0]]:
            return NoReadingError(f"{cause}. Nothing was saved.", "Measure for longer, or ask for less with --seconds.")
        status, hint = reasons[0]
        remedy = hint if source.live else hint_for_file(status, hint)
        return NoReadingError(f"{cause}: {status.words}. Nothing was saved.", f"{remedy}.")

    def _count(self, reading: Reading) -> None:
        if not self._begun and reading.status is not Status.NO_FRAMES:  # scanning a code takes no time from it
            self._begun, self._deadline = True, self._deadline + reading.t - 1
        if reading.bpm and reading.confidence >= LEAST_CONFIDENCE:
            self._summary.add(reading)
            self.good += 1
        else:
            self._hindrances.add(reading)
            if reading.status is Status.WARMING_UP and self._session.view == "face":  # it may be somebody else
                self._summary, self.good = self._blank(), 0
        self.timed_out = self.good < self.needed and reading.t >= self._deadline
        if self.good >= self.needed:
            row = self._summary.as_row()
            figures = {name: row[name] for name in ("bpm", "rhythm", "rmssd_ms", "sdnn_ms", "breaths_per_min")}
            self.result = replace(self._template, time=datetime.now(UTC), seconds=self.good, **figures)  # type: ignore[arg-type]
        self._session.source.show_measurement(self._state())

    def _state(self) -> dict[str, object]:
        state: dict[str, object] = {"good": self.good, "needed": self.needed}
        if result := self.result:
            notice = result.rhythm.notice if result.rhythm else ""
            state["result"] = {"bpm": round(result.bpm), "lines": result.lines(self._earlier), "notice": notice}
        elif self.timed_out:
            state["result"] = {"bpm": None, "lines": [], "notice": str(self.failure())}
        return state

    def _blank(self) -> Summary:
        return Summary("", 1, "", simulated=False)
