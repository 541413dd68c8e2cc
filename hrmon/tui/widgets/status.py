"""The line of advice, and what is going on in the background."""

from collections.abc import Hashable

from rich.cells import cell_len, set_cell_size

from hrmon.model.rhythm import FINGERTIP_CAN_TELL, Rhythm
from hrmon.runs.session import Session
from hrmon.text import clock
from hrmon.tui.board import Board
from hrmon.tui.widgets.panel import Line, Panel


class StatusLine(Panel):
    def __init__(self, board: Board, session: Session) -> None:
        super().__init__(board)
        self._session = session

    def depends_on(self) -> Hashable:
        return self._advice(), self._activity()

    def draw(self, width: int, height: int) -> list[Line]:
        activity = self._activity()
        advice = set_cell_size(self._advice(), max(width - cell_len(activity) - 1, 0))
        return [[self.ink(advice, "muted" if self.board.record().latest.bpm else "fair"), self.ink(f" {activity}")]]

    def _advice(self) -> str:
        reading = self.board.record().latest
        if self.board.finished:
            return "Finished"
        if self.board.source.invitation and not self.board.connected:
            return "Waiting for a phone"
        if reading.bpm and self.board.view == "face" and reading.rhythm is None:
            return FINGERTIP_CAN_TELL
        if reading.bpm and reading.rmssd_ms is None and self.board.record().beats:
            return "No HRV for an uneven pulse" if reading.rhythm is Rhythm.IRREGULAR else "HRV needs 20 clean beats"
        return reading.hint

    def _activity(self) -> str:
        session, duration = self._session, self.board.source.duration
        parts = ["PAUSED"] * session.paused + ["gate off"] * (not session.config.general.gate)
        parts += ["● REC"] * bool(session.recorder) + session.sinks.states
        return "  ".join([*parts, clock(self.board.t) + (f" / {clock(duration)}" if duration else "")])
