"""`hrmon log`."""

import sys
from contextlib import redirect_stdout
from enum import StrEnum
from typing import Annotated

from typer import Option

from hrmon.cli import options as o
from hrmon.cli.terminal import say


class Format(StrEnum):
    csv = "csv"
    jsonl = "jsonl"


def log(
    source: o.Source = None,
    source_flag: o.SourceFlag = None,
    output: o.Log = None,
    local_dates: o.LocalDates = False,
    form: Annotated[
        Format | None, Option("--format", metavar="csv|jsonl", help="By default, by the output's name.")
    ] = None,
    thingspeak: o.ThingSpeak = False,
    sink: o.Sinks = None,
    duration: o.Duration = None,
    estimator: o.Estimators = None,
    mode: o.Mode = None,
    fps: o.Fps = None,
    faces: o.Faces = None,
    gate: o.Gate = None,
    speed: o.Speed = 1.0,
    record: o.Record = None,
    host: o.Host = None,
    port: o.Port = None,
    keep_address: o.KeepAddress = False,
    wait: o.Wait = False,
    config_file: o.ConfigFile = None,
    sets: o.Set = None,
    plugin: o.Plugins = None,
) -> None:
    """Log readings without a screen, for as long as it takes.

    Examples:
        hrmon log demo --duration 20
        hrmon log --wait --output pulse-%Y-%m-%d.csv --thingspeak
    """
    from hrmon.cli.monitoring import invite, open_session
    from hrmon.formats.summary import Summaries, closing_words, without_reading

    logs, flags = o.log_flags(output, form and form.value, local_dates)
    flags |= {"source": o.one_source(source, source_flag)} | o.phone_flags(host, port, keep_address)
    config = o.load_config(
        config_file, sets, plugin, estimator=estimator, mode=mode, fps=fps, faces=faces, gate=gate, **flags
    )
    sinks = [*logs, *(sink or []), *config.general.sinks, *["thingspeak"] * thingspeak]
    if not {"csv", "jsonl"} & set(sinks):
        sinks.insert(0, (form or Format.csv).value)

    summaries, t = Summaries(), 0.0
    with redirect_stdout(sys.stderr), open_session(config, sinks, speed, record, patient=wait) as session:
        session.sinks.vital(*Format)
        invite(session)
        for _, readings in session.run(duration):
            if session.sinks.failure:
                break
            for reading in readings:
                if (t := reading.t).is_integer():
                    summaries.add(reading)
    if failure := session.sinks.failure:
        if not isinstance(failure, BrokenPipeError):
            raise failure
    elif not session.stopped and (
        error := without_reading(session.source.name, summaries.values(), live=session.source.live)
    ):
        raise error
    elif duration:
        for line in closing_words(summaries.values(), t):
            say(line)
