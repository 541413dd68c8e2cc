"""`hrmon history`."""

import json
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, confirm

from hrmon.cli import options as o
from hrmon.cli.terminal import check_outputs, progress_bar, say, table_text, write_out
from hrmon.errors import UsageError
from hrmon.text import printable

if TYPE_CHECKING:
    from hrmon.evaluation.trends import Section
    from hrmon.formats.store import Store
    from hrmon.model.measurement import Measurement


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


class Period(StrEnum):
    hour = "hour"
    day = "day"


def history(
    logs: Annotated[list[Path] | None, Argument(metavar="LOG...", help="Logs to sum up, instead.")] = None,
    person: o.Person = None,
    days: Annotated[int | None, Option(min=1, max=100_000, metavar="N", help="Only the last so many days.")] = None,
    by: Annotated[Period | None, Option(metavar="hour|day", help="For logs; by default by their length.")] = None,
    form: Annotated[Format, Option("--format", metavar="table|csv|json", help="A table by default.")] = Format.table,
    report: o.Report = None,
    delete: Annotated[str | None, Option(metavar="NO.|all", help="Delete one, or all that would be shown.")] = None,
    yes: Annotated[bool, Option("--yes", help="Do not ask before deleting all.")] = False,
) -> None:
    """Show the saved measurements, or sum up logs.

    Examples:
        hrmon history --person Ada --days 30
        hrmon history pulse-*.csv --report month.html
    """
    from hrmon.config.layers import data_folder
    from hrmon.evaluation.trends import log_rows, log_sections, measurement_sections
    from hrmon.formats.logs import read_logs
    from hrmon.formats.rows import csv_line
    from hrmon.formats.store import COLUMNS, Store, of_person

    store, since = Store(data_folder()), time.time() - 86_400 * days if days else 0
    check_outputs([report], [store.path, *(logs or [])])
    if report:
        from hrmon.evaluation.report.history import history_page
    if logs:
        if person or delete:
            raise UsageError("--person and --delete belong to saved measurements.", "Leave out the logs, or these.")
        with progress_bar("Reading") as progress:
            series = read_logs(list(dict.fromkeys(logs)), since, progress)
        period = by or ("day" if any(len(one.periods("hour")) > 72 for one in series.values()) else "hour")
        rows, sections = list(log_rows(series, period)), list(log_sections(series, period))
        nothing = "Those logs hold no rows" + f" of the last {days} days" * bool(days) + "."
    else:
        saved = store.all()
        shown = [m for m in (saved if person is None else of_person(saved, person)) if m.time.timestamp() >= since]
        if delete:
            _delete(store, shown, delete, ask=not yes)
            return
        rows, sections = [m.as_row() for m in shown], list(measurement_sections(shown, saved))
        nothing = f"None of the {len(saved)} saved measurements matches." if saved else "No measurement is saved yet."
        nothing += " Take one with `hrmon measure`."
    if not sections:
        say(nothing)
    if form is Format.json:
        write_out([json.dumps(rows, indent=2) + "\n"])
    elif form is Format.csv:
        write_out([csv_line(rows[0] if rows else COLUMNS * (not logs)), *(csv_line(row.values()) for row in rows)])
    else:
        write_out(_text(sections))
    if report and sections:
        write_out([history_page(sections)], report)


def _text(sections: Sequence["Section"]) -> Iterator[str]:
    from hrmon.tui.trends import trend_lines

    for section in sections:
        yield f"♥ {printable(section.heading)}\n\n" * bool(section.heading)
        yield from (
            "\n".join(trend_lines(trend, shutil.get_terminal_size().columns)) + "\n\n" for trend in section.trends
        )
        yield from (table_text(*table) + "\n" for table in section.tables)
        yield f"{section.remark}\n\n" * bool(section.remark)


def _delete(store: "Store", shown: "list[Measurement]", which: str, *, ask: bool) -> None:
    doomed = [m for m in shown if which in ("all", str(m.number))]
    if not doomed:
        raise UsageError(f"There is no measurement '{which}' to delete.", "`hrmon history` shows their numbers.")
    if which == "all" and ask:
        if not sys.stdin.isatty():
            raise UsageError(f"That would delete {len(doomed)} measurements for good.", "Add --yes to go ahead.")
        confirm(f"Delete {len(doomed)} measurements for good?", abort=True, err=True)
    store.delete(doomed)
    say(f"Deleted {len(doomed)} measurement{'s' * (len(doomed) > 1)}.")
