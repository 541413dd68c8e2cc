"""A log that is only ever extended by whole lines."""

import csv
import json
import os
import re
import stat
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from hrmon.errors import OutputError, UsageError, is_closed_pipe
from hrmon.formats.rows import LOG_COLUMNS, LOG_COLUMNS_1, csv_line, line_of

SYNC_EVERY = 5.0  # seconds; more often would wear an SD card
TAIL = 65_536
_ROW_END = {"csv": rb"\.\d{3}Z,(|regular|early_beats|irregular)$", "jsonl": rb'(\.\d{3}Z"|"rhythm": [\w"]+)}$'}
_ROW_END_1 = rb"\.\d{3}Z$"


class LogFile:
    def __init__(self, path: Path | None, form: str) -> None:
        """None is standard output."""
        self.path, self._form, self._synced = path, form, time.monotonic()
        self.columns: tuple[str, ...] = LOG_COLUMNS  # a CSV file that an earlier release began keeps its own
        try:
            if path:
                self._resume(path)
            self._file = open(path or _standard_output(), "ab" if path else "wb", buffering=0, closefd=bool(path))  # noqa: SIM115
        except OSError as error:
            raise OutputError.writing(path, error) from None
        self._regular = stat.S_ISREG(os.fstat(self._file.fileno()).st_mode)
        self._needs_header = form == "csv" and not (path and self._size())

    def append(self, row: Mapping[str, object]) -> None:
        line = line_of({name: row[name] for name in self.columns if name in row}, self._form)
        data = ((csv_line(LOG_COLUMNS) if self._needs_header else "") + line).encode()
        before = self._size()
        try:
            while data:
                data = data[self._file.write(data) :]
            if self._regular and time.monotonic() - self._synced > SYNC_EVERY:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            if is_closed_pipe(error) and not self._regular:
                raise BrokenPipeError from None
            with suppress(OSError):
                self._file.truncate(before)
            raise OutputError.writing(self.path or "standard output", error) from None
        self._needs_header = False

    def close(self) -> None:
        self._file.close()

    def _size(self) -> int:
        return os.fstat(self._file.fileno()).st_size

    def _resume(self, path: Path) -> None:
        """Check that an existing file is such a log, and drop the half line that a power cut may have left."""
        if not path.is_file():
            return
        with path.open("r+b") as file:
            first = file.readline(TAIL)
            if not self._is_ours(first.decode("utf-8-sig", "replace").rstrip("\0")):
                raise UsageError(
                    f"'{path}' exists, and its columns are not those of a {self._form} log.",
                    "Choose another name, or move that file away.",
                )
            start = file.seek(max(file.seek(0, os.SEEK_END) - TAIL, 0))
            tail = file.read()
            last = tail[tail.rfind(b"\n") + 1 :]
            if re.search(_ROW_END[self._form] if self.columns == LOG_COLUMNS else _ROW_END_1, last):
                # A whole row, saved by an editor without its line break.
                file.write(b"\n")
            elif last:
                file.truncate(start + len(tail) - len(last))

    def _is_ours(self, first: str) -> bool:
        if not first.endswith("\n"):  # empty, or cut off in its very first line
            opening = csv_line(LOG_COLUMNS) if self._form == "csv" else '{"t": '
            if opening.startswith(first) or (first.startswith(opening) and not first.endswith("}")):
                return True
        try:
            columns = tuple(next(csv.reader([first])) if self._form == "csv" else json.loads(first))
        except (ValueError, TypeError, csv.Error):
            return False
        if self._form == "csv" and columns == LOG_COLUMNS_1:
            self.columns = columns
        return columns in (LOG_COLUMNS, LOG_COLUMNS_1)


def _standard_output() -> int:
    """Its descriptor, wherever the command line has moved that and whatever `sys.stdout` is redirected to."""
    return sys.__stdout__.fileno() if sys.__stdout__ else 1
