"""`hrmon measure`."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from datetime import UTC, datetime
from enum import StrEnum
from typing import Annotated

from typer import Option

from hrmon.cli import options as o
from hrmon.cli.terminal import has_screen, say, write_out
from hrmon.errors import UsageError
from hrmon.model.measurement import Measurement
from hrmon.model.rhythm import FINGERTIP_CAN_TELL
from hrmon.text import printable

FLAT_OUT = 1000.0


class Format(StrEnum):
    text = "text"
    json = "json"


def measure(
    source: o.Source = None,
    source_flag: o.SourceFlag = None,
    seconds: Annotated[int, Option(min=1, max=3600, metavar="N", help="Of good signal; 45 by default.")] = 45,
    person: o.Person = None,
    note: Annotated[str | None, Option(metavar="TEXT", help="Saved with the result.")] = None,
    save: Annotated[bool, Option("--save/--no-save", help="Keep the result for `hrmon history`.")] = True,
    form: Annotated[Format, Option("--format", metavar="text|json", help="json shows no screen.")] = Format.text,
    estimator: o.Estimators = None,
    mode: o.Mode = None,
    fps: o.Fps = None,
    speed: Annotated[float | None, Option(callback=o.positive, metavar="TIMES", help="How fast a file plays.")] = None,
    host: o.Host = None,
    port: o.Port = None,
    keep_address: o.KeepAddress = False,
    config_file: o.ConfigFile = None,
    sets: o.Set = None,
    plugin: o.Plugins = None,
) -> None:
    """Take one measurement, and save it.

    Examples:
        hrmon measure
        hrmon measure phone --person Ada --note "before coffee"
    """
    from hrmon.cli.monitoring import invite, open_session, run_app
    from hrmon.config.layers import data_folder
    from hrmon.formats.store import Store, of_person
    from hrmon.runs.meter import Meter

    flags = {"source": o.one_source(source, source_flag)} | o.phone_flags(host, port, keep_address)
    config = o.load_config(config_file, sets, plugin, estimator=estimator, mode=mode, fps=fps, faces=1, **flags)
    if len(config.choices()) > 1:
        raise UsageError("A measurement takes one estimator.", "Name one with --estimator, such as auto.")
    person, note = ((text and text.encode(errors="replace").decode().strip()) or None for text in (person, note))
    store, screen = Store(data_folder()), form is Format.text and has_screen()
    earlier = [] if config.general.source == "demo" else of_person(store.all(), person)
    template = Measurement(time=datetime.now(UTC), person=person, note=note, bpm=0, seconds=0)

    with open_session(config, None, speed or (1 if screen else FLAT_OUT), None) as session:
        meter = Meter(session, seconds, template, earlier)
        if screen:
            from hrmon.tui.measuring import MeasureApp

            run_app(MeasureApp(session, meter), config)
        else:
            invite(session)
            with redirect_stdout(sys.stderr):  # a plugin's prints are not data
                for _, readings in session.run():
                    meter.add(readings)
    if (result := meter.result) is None:
        raise meter.failure()
    try:  # before anything that could fail for want of a terminal, and shown even if it fails
        if save and not session.source.simulated:
            store.add(result)
    finally:
        write_out([json.dumps(result.as_row()) + "\n"] if form is Format.json else _card(result, earlier, session.view))
    if session.source.simulated:
        say("The demo is simulated, and is never saved.")
    elif form is Format.text:
        say("Saved. `hrmon history` shows how it moves." if save else "Not saved.")


def _card(result: Measurement, earlier: Sequence[Measurement], view: str) -> Iterator[str]:
    heading = [result.person, f"{result.time.astimezone():%a %d %b %Y, %H:%M}", f"{result.seconds} s", result.note]
    yield f"\n  ♥ {printable(' · '.join(filter(None, heading)))}\n\n"
    for name, value, usual in result.lines(earlier):
        yield f"  {name:12}{value:14}{usual}".rstrip() + "\n"
    remark = result.rhythm.notice if result.rhythm else f"{FINGERTIP_CAN_TELL}." * (view == "face")
    yield f"\n  {remark}\n\n" if remark else "\n"
