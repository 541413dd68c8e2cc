"""The app: its layout and its keys."""

import time
from pathlib import Path
from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal, Vertical
from textual.events import Resize
from textual.widgets import Footer, Static

from hrmon.formats.reference import Reference
from hrmon.formats.summary import without_reading
from hrmon.runs.session import Session
from hrmon.text import printable
from hrmon.tui.board import Board
from hrmon.tui.dialogs import HELP, Note, Picker
from hrmon.tui.feed import Feed
from hrmon.tui.selection import Selection
from hrmon.tui.themes import THEMES
from hrmon.tui.widgets.banner import Banner
from hrmon.tui.widgets.beats import Intervals, Poincare
from hrmon.tui.widgets.card import Card
from hrmon.tui.widgets.chart import Chart
from hrmon.tui.widgets.comparison import Comparison
from hrmon.tui.widgets.invitation import Invitation
from hrmon.tui.widgets.notice import Notice
from hrmon.tui.widgets.panel import Panel
from hrmon.tui.widgets.preview import Preview
from hrmon.tui.widgets.rate import Rate
from hrmon.tui.widgets.spectrum import SpectrumPanel
from hrmon.tui.widgets.status import StatusLine
from hrmon.tui.widgets.trend import Trend
from hrmon.tui.widgets.waveform import Waveform

REFRESHES = 10  # a second
SMALLEST = 64, 20


class MonitorApp(App[None]):
    TITLE = "hrmon"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("e", "next", "estimator"),
        Binding("down", "move(1)", "choose", key_display="↑↓"),
        Binding("up", "move(-1)", show=False),
        Binding("enter", "go_live", "live"),
        Binding("p", "pick", "pick"),
        Binding("d", "drop", "drop"),
        Binding("c", "compare", "compare"),
        Binding("b", "beats", "beats"),
        Binding("r", "record", "record"),
        Binding("m", "magnify", show=False),
        Binding("s", "subject", show=False),
        Binding("t", "theme", show=False),
        Binding("space", "pause", "pause"),
        Binding("question_mark", "help", "help"),
        Binding("q", "quit", "quit"),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(self, session: Session, reference: Reference | None, *, comparing: bool, named: bool) -> None:
        super().__init__()
        self.session = session
        self.board = Board(session.source, reference, session.pipeline.subjects)
        self.feed = Feed(session, self.board)
        self.selection = Selection(session.config, comparing=comparing, named=named)
        self.board.label, self.board.labels = self.selection.current, self.selection.shown
        self._page, self._said_finished = "", False
        for theme in THEMES:
            self.register_theme(theme)
        self.theme = f"hrmon-{session.config.general.theme}"

    def compose(self) -> ComposeResult:
        board = self.board
        yield Banner(board, self.session.config.alarms)
        yield Notice(board)
        if board.subjects > 1:
            yield Horizontal(*(Card(board, subject + 1) for subject in range(board.subjects)), id="people")
        with Container(id="pages"):
            with Horizontal(id="live"):
                yield Vertical(Rate(board), Preview(board), id="left")
                yield Vertical(
                    Waveform(board),
                    SpectrumPanel(board),
                    Trend(board),
                    Horizontal(Intervals(board), Poincare(board), id="beats"),
                )
            yield Vertical(Comparison(board), Chart(board), id="compare")
            yield Container(
                *[Invitation(address, board.source.other_hosts) for address in [board.source.invitation] if address],
                id="invite",
            )
            yield Static("The terminal is too small. hrmon needs {}×{}.".format(*SMALLEST), id="small")
        yield StatusLine(board, self.session)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self._monitor = self.screen
        self._panels, self._banner = list(self.query(Panel)), self.query_one(Banner)
        self._notice = self.query_one(Notice)
        self._apply_selection()
        self.call_after_refresh(self.feed.start)  # it imports SciPy, which the first paint must not wait for
        self.set_interval(1 / REFRESHES, self._follow_board)

    def on_resize(self, event: Resize) -> None:
        self.set_class(event.size.height < 32 and self.board.subjects > 1, "crowded")
        self.set_class(event.size.width < 86, "narrow")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("move", "go_live", "drop"):
            return self.selection.comparing
        return not (action in ("next", "magnify", "beats") and self.selection.comparing)

    def action_next(self) -> None:
        self.action_move(1)

    def action_move(self, by: int) -> None:
        self.selection.step(by)
        self._apply_selection()

    def action_compare(self) -> None:
        self.selection.comparing = not self.selection.comparing
        self._apply_selection()
        self.refresh_bindings()

    def action_go_live(self) -> None:
        self.action_compare()

    def action_drop(self) -> None:
        self._pick(self.selection.current)

    def action_pick(self) -> None:
        choices, several = list(self.selection.known.values()), self.selection.comparing
        self.push_screen(Picker(choices, lambda: self.selection.shown, self._pick, several=several))

    def action_record(self) -> None:
        self.session.toggle_recording(Path(time.strftime("hrmon-%Y%m%d-%H%M%S.csv")))

    def action_magnify(self) -> None:
        self.board.magnify = not self.board.magnify

    def action_beats(self) -> None:
        self._monitor.toggle_class("beats")

    def action_subject(self) -> None:
        self.board.subject = self.board.subject % self.board.subjects + 1
        self._redraw()

    def action_theme(self) -> None:
        self.theme = "hrmon-light" if self.current_theme.dark else "hrmon-dark"
        self.call_after_refresh(self._redraw)

    def action_pause(self) -> None:
        self.session.paused = not self.session.paused
        self._redraw()

    def action_help(self) -> None:
        self.push_screen(Note("Help", HELP))

    def _pick(self, label: str) -> None:
        self.selection.pick(label)
        self._apply_selection()

    def _apply_selection(self) -> None:
        self.board.label, self.board.labels = self.selection.current, self.selection.shown
        self.session.select(self.selection.running)
        self._redraw()

    def _follow_board(self) -> None:
        board = self.board
        if not self.is_running:  # the timer outlasts the widgets
            return
        if self.session.stopped or board.failure:
            self.exit()
            return
        self.selection.see(board.view)
        if self.selection.shown != board.labels:
            self._apply_selection()
        while board.notices:
            self.notify(printable(board.notices.popleft()), markup=False, timeout=8)
        if board.finished and not self._said_finished:
            self._said_finished = True
            error = without_reading(board.source.name, list(board.summaries.values()), live=board.source.live)
            lines = [str(error)] if error else board.closing_words()
            self.push_screen(Note("Finished", "\n".join(map(printable, lines))))
        self._banner.check()
        self._notice.check()
        if not (self.session.paused and board.source.live):
            self._redraw()

    def _redraw(self) -> None:
        page = "compare" if self.selection.comparing else "live"
        if self.board.source.invitation and not self.board.connected:
            page = "invite"
        if self.size.width < SMALLEST[0] or self.size.height < SMALLEST[1]:
            page = "small"
        if page != self._page:
            self._page, self.board.preview_size = page, (0, 0)
            for child in self._monitor.query_one("#pages").children:
                child.display = child.id == page
        for panel in self._panels:
            panel.redraw()
