"""Setting up and taking down a session, for `live`, `compare` and `log`."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from hrmon.cli.terminal import on_stop_signals
from hrmon.config.loaded import Config
from hrmon.runs.session import Session
from hrmon.sinks.dispatch import Dispatcher
from hrmon.sources.opener import open_source


@contextmanager
def open_session(
    config: Config, sinks: Sequence[str], speed: float, record: Path | None, *, patient: bool = False
) -> Iterator[Session]:
    """A signal ends the session in good order, so that the camera's settings are always restored."""

    def leave() -> None:
        raise SystemExit(0)

    config.choices()  # wrong usage is reported before a device is touched
    on_stop_signals(leave)
    with (
        closing(open_source(config.general.source, config, patient=patient)) as source,
        closing(Dispatcher.from_config(config, sinks)) as dispatcher,
    ):
        session = Session(source, config, dispatcher, speed)
        on_stop_signals(session.stop)
        if record:
            session.record(record)
        yield session
