"""The rate over the last minutes."""

from hrmon.text import clock
from hrmon.tui.plots import AXIS, by_second, scale_labels, trend_rows
from hrmon.tui.widgets.panel import Line, Panel


class Trend(Panel):
    def draw(self, width: int, height: int) -> list[Line]:
        rates = [(t, bpm) for t, bpm in list(self.board.record().rates) if bpm]
        if not rates:
            self.titles("Trend")
            return []
        first, last, values = int(rates[0][0]), int(self.board.record().latest.t), [bpm for _, bpm in rates]
        self.titles(
            f"Trend · bpm · {clock(last - first + 1)}",
            f"min {min(values):.0f}  mean {sum(values) / len(values):.0f}  max {max(values):.0f}",
        )
        low, high = 5 * (min(values) // 5) - 5, 5 * (max(values) // 5) + 5
        rows = trend_rows(by_second(list(rates), first, last), low, high, max(width - AXIS, 1), height)
        labels = scale_labels(low, high, height)
        return [[self.ink(label, "muted"), self.ink(row, "good")] for label, row in zip(labels, rows, strict=True)]
