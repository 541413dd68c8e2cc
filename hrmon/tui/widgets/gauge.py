"""A measurement's progress, and what to do to get on."""

from collections.abc import Hashable

from hrmon.runs.meter import Meter
from hrmon.tui.board import Board
from hrmon.tui.widgets.panel import Line, Panel, centred


class Gauge(Panel):
    def __init__(self, board: Board, meter: Meter) -> None:
        super().__init__(board)
        self._meter = meter

    def depends_on(self) -> Hashable:
        return self._meter.good, self.board.record().latest

    def draw(self, width: int, height: int) -> list[Line]:
        good, needed, reading = self._meter.good, self._meter.needed, self.board.record().latest
        self.titles("Measuring" if reading.bpm else "Waiting for a good signal", f"{good} of {needed} s")
        filled = round(width * good / needed)
        advice = self.ink("Stay as you are", "muted") if reading.bpm else self.ink(reading.hint, "fair")
        return [[self.ink("█" * filled, "good"), self.ink("░" * (width - filled), "line")], centred([advice], width)]
