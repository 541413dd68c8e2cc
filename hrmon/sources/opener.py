"""From what the user typed to a source. Each kind is imported only when it is needed."""

import os
from pathlib import Path

from hrmon.config.loaded import Config
from hrmon.errors import SourceError, UsageError
from hrmon.formats.rows import is_log
from hrmon.sources.base import Source

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".hrmon")
DEMO_SECONDS = 60  # when it is analysed rather than watched


def open_source(spec: str, config: Config, *, patient: bool = False) -> Source:
    """`patient` waits for a camera or a stream that is not there yet."""
    if spec == "demo":
        return _demo(config, None)
    if spec == "phone":
        from hrmon.sources.phone.source import Phone

        return Phone(config.phone)
    if "://" in spec:
        from hrmon.sources.stream import SCHEMES, Stream

        if not spec.lower().startswith(SCHEMES):
            raise UsageError(f"hrmon cannot read {spec.partition(':')[0]} addresses.", "Use rtsp or http.")
        return Stream(spec, config.warn, patient=patient)
    if _is_camera(spec):
        from hrmon.sources.camera import Camera

        return Camera(int(spec) if spec.isdecimal() else spec, config.camera, config.warn, patient=patient)
    return open_file(spec, config)


def open_file(spec: str, config: Config) -> Source:
    """A source that ends."""
    if spec == "demo":
        return _demo(config, DEMO_SECONDS)
    path = Path(spec).expanduser() if spec.startswith("~/") else Path(spec)
    if "://" in spec or ((spec == "phone" or _is_camera(spec)) and not path.exists()) or spec.startswith("/dev/v"):
        raise UsageError("This command reads files, not live sources.", "Use `hrmon log` or `hrmon live` for those.")
    fps = config.general.fps
    if path.is_dir() and os.access(path, os.R_OK):
        from hrmon.sources.pictures import Pictures

        return Pictures(path, fps, config.warn)
    _check_readable(path)
    if is_log(path):
        raise UsageError(f"'{path}' is one of hrmon's logs: it holds rates, not a pulse.", "`hrmon history` reads it.")
    if path.suffix.lower() in TABLE_SUFFIXES or _is_recording(path):
        from hrmon.formats.table import Table
        from hrmon.sources.replay import Replay
        from hrmon.sources.trace import Trace

        table = Table(path)
        return (
            Replay(table) if table.header[0] == "hrmon_format" else Trace(table, config.general.mode, fps, config.warn)
        )
    from hrmon.sources.video import VideoFile

    return VideoFile(path, config.warn, fps)


def _demo(config: Config, duration: float | None) -> Source:
    from hrmon.sources.demo import Demo

    general, needs = config.general, {choice.kind.needs for choice in config.choices()}
    finger = general.mode == "finger" or (general.mode == "auto" and "finger" in needs and "face" not in needs)
    return Demo(finger=finger, faces=general.faces, rhythm=general.demo_rhythm, duration=duration)


def _is_camera(spec: str) -> bool:
    return (spec.isdecimal() and len(spec) < 4) or spec.startswith(("/dev/video", "/dev/v4l/"))


def _is_recording(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(12) == b"hrmon_format"


def _check_readable(path: Path) -> None:
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise SourceError(f"'{path}' is a pipe or a device.", "Save it to a file first.")
        with path.open("rb") as file:
            if not file.read(1):
                raise SourceError(f"'{path}' is empty.", "Record or copy it again.")
    except FileNotFoundError:
        raise SourceError(f"There is no file '{path}'.", "Check the path, or try `demo` in its place.") from None
    except OSError as error:
        raise SourceError(f"Cannot read '{path}': {error.strerror}.", "Check its path and permissions.") from None
