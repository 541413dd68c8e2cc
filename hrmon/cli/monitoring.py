"""Setting up and taking down a session, for the commands that run in real time."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from hrmon.cli.terminal import Warnings, on_stop_signals, say
from hrmon.config.loaded import Config
from hrmon.runs.session import Session
from hrmon.sinks.dispatch import Dispatcher
from hrmon.sources.opener import open_source

if TYPE_CHECKING:
    from hrmon.tui.app import MonitorApp
    from hrmon.tui.measuring import MeasureApp


@contextmanager
def open_session(
    config: Config, sinks: Sequence[str] | None, speed: float, record: Path | None, *, patient: bool = False
) -> Iterator[Session]:
    """A signal ends the session in good order, so that the camera's settings are always restored.

    `sinks` come on top of those in the settings. None means no sinks at all.
    """

    def leave() -> None:
        raise SystemExit(0)

    config.choices()  # wrong usage is reported before a device is touched
    on_stop_signals(leave)
    with (
        closing(open_source(config.general.source, config, patient=patient)) as source,
        closing(Dispatcher([], config) if sinks is None else Dispatcher.from_config(config, sinks)) as dispatcher,
    ):
        session = Session(source, config, dispatcher, speed)
        on_stop_signals(session.stop)
        if record:
            session.record(record)
        yield session


def run_app(app: "MonitorApp | MeasureApp", config: Config) -> None:
    """Warnings go to the screen while it is up, and stay in the terminal afterwards."""
    warnings = config.warn
    assert isinstance(warnings, Warnings)
    said = len(warnings.told)
    app.board.notices.extend(warnings.told)
    warnings.tell = app.board.notices.append
    try:
        app.run()
    finally:
        app.feed.stop()
        warnings.tell = say
    for warning in list(warnings.told)[said:]:
        say(warning)
    if app.board.failure:
        raise app.board.failure
    if app.return_code:
        raise SystemExit(app.return_code)


def invite(session: Session) -> None:
    if session.source.invitation:
        from hrmon.sources.phone.invitation import advice

        say(f"Open {session.source.invitation} on the phone. {advice(session.source.other_hosts)}")
