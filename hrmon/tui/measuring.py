"""The screen of one guided measurement. It ends by itself."""

from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal, Vertical
from textual.widgets import Footer

from hrmon.runs.meter import Meter
from hrmon.runs.session import Session
from hrmon.text import printable
from hrmon.tui.app import REFRESHES
from hrmon.tui.board import Board
from hrmon.tui.feed import Feed
from hrmon.tui.themes import THEMES
from hrmon.tui.widgets.gauge import Gauge
from hrmon.tui.widgets.invitation import Invitation
from hrmon.tui.widgets.notice import Notice
from hrmon.tui.widgets.panel import Panel
from hrmon.tui.widgets.preview import Preview
from hrmon.tui.widgets.rate import Rate
from hrmon.tui.widgets.waveform import Waveform


class MeasureApp(App[None]):
    TITLE = "hrmon"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("q,escape", "quit", "stop without saving"),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(self, session: Session, meter: Meter) -> None:
        super().__init__()
        self._session, self._meter = session, meter
        self.board = Board(session.source, None, 1)
        self.board.label = session.config.choices()[0].label
        self.feed = Feed(session, self.board, meter.add)
        for theme in THEMES:
            self.register_theme(theme)
        self.theme = f"hrmon-{session.config.general.theme}"

    def compose(self) -> ComposeResult:
        board = self.board
        yield Notice(board)
        with Horizontal(id="live"):
            yield Vertical(Rate(board), Preview(board), id="left")
            yield Vertical(Waveform(board))
        yield Container(
            *[Invitation(address, board.source.other_hosts) for address in [board.source.invitation] if address],
            id="invite",
        )
        yield Gauge(board, self._meter)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._follow_board()
        self.call_after_refresh(self.feed.start)
        self.set_interval(1 / REFRESHES, self._follow_board)

    def _follow_board(self) -> None:
        board = self.board
        if not self.is_running:  # the timer outlasts the widgets
            return
        if self._session.stopped or board.finished or board.failure:
            self.exit()
            return
        inviting = bool(board.source.invitation) and not board.connected
        for part, shown in (("#invite", inviting), ("#live", not inviting), ("Gauge", not inviting)):
            self.query_one(part).display = shown
        while board.notices:
            self.notify(printable(board.notices.popleft()), markup=False, timeout=8)
        self.query_one(Notice).check()
        for panel in self.query(Panel):
            panel.redraw()
