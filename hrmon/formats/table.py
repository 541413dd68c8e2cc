"""Finding the encoding, the delimiter and the header of a table, and streaming its rows."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from hrmon.errors import SourceError
from hrmon.text import encoding_of

LONGEST_LINE = 100_000
TITLE_LINES = 50
TIME_NAMES = ("t", "time", "timestamp", "seconds", "sec", "elapsed", "datetime", "ms", "millis", "epoch")
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_TIME_LIKE = re.compile(r"[+.,-]?\d[\d\s.,:+eETZ-]*")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    finished: bool  # False for a last line without its line break, which may be cut off

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table:
    def __init__(self, path: Path, example: str) -> None:
        """`example` is the header to suggest when none is found."""
        self.path = path
        lines = self._read_lines()
        top = list(islice(lines, TITLE_LINES))
        candidates = [(n, delimiter) for n, line in top for delimiter in ",;\t| " if self._try_header(line, delimiter)]
        if not candidates:
            raise SourceError(f"'{path}' has no header that names a time column.", f"Start it with the line {example}")
        # A title may mention time too, so the header is the line that has times below it.
        for number, delimiter in candidates:
            self._try_header(top[number - 1][1], delimiter)
            below = (row for n, line in top[number:] if (row := self._row(n, line)))
            if (first := next(below, None)) and _TIME_LIKE.fullmatch(first[self.time_column]):
                break
        self._lines = chain(top[number:], lines)

    def column(self, names: Collection[str]) -> int | None:
        """The first column called by one of the names, or else the first with one as a word, as in "Red (mean)"."""
        exact = [i for name in names for i, words in enumerate(self.words) if "".join(words) == name]
        loose = [i for name in names for i, words in enumerate(self.words) if name in words and len(words) <= 3]
        return next(iter(exact + loose), None)

    def rows(self) -> Iterator[Row]:
        for number, line in self._lines:
            if row := self._row(number, line):
                if any(row.cells[len(self.header) :]):
                    raise SourceError(
                        f"Line {number} of '{self.path}' has more cells than the header.",
                        "With decimal commas, separate the columns by semicolons.",
                    )
                yield row

    def number(self, row: Row, column: int) -> float:
        """NaN for an empty cell."""
        value = parse_number(row[column])
        if value is None:
            raise self.complaint(row, column, "is not a number")
        return value

    def complaint(
        self, row: Row, column: int, problem: str, remedy: str = "Correct or delete that line."
    ) -> SourceError:
        return SourceError(f"Line {row.line} of '{self.path}': '{row[column][:40]}' {problem}.", remedy)

    def _try_header(self, line: str, delimiter: str) -> bool:
        self.delimiter = delimiter
        self.header = self._split(line)
        self.words = [re.findall(r"[^\W_]+", cell.lower()) for cell in self.header]
        found, named = self.column(TIME_NAMES), sum(bool(words) for words in self.words)
        self.time_column = found or 0
        return found is not None and named > 1 and (delimiter != " " or (found == 0 and named <= 4))

    def _row(self, number: int, line: str) -> Row | None:
        cells = self._split(line)
        is_data = any(cells) and not cells[0].startswith("#") and cells != self.header
        return Row(number, cells, line.endswith("\n")) if is_data else None

    def _split(self, line: str) -> list[str]:
        if self.delimiter == " ":
            return line.split()
        cells = line.split(self.delimiter)
        if '"' in line:
            cells = next(csv.reader([line.strip("\n")], delimiter=self.delimiter, skipinitialspace=True))
        return [cell.strip().strip("\ufeff\u200b\x1a\0") for cell in cells]

    def _read_lines(self) -> Iterator[tuple[int, str]]:
        try:
            with self.path.open("rb") as raw:
                # Only the numbers matter, so a title in an unknown code page may be garbled.
                text = io.TextIOWrapper(raw, encoding_of(raw.peek(8)[:8]), errors="replace")
                for number, line in enumerate(iter(lambda: text.readline(LONGEST_LINE + 1), ""), 1):
                    if len(line) > LONGEST_LINE:
                        cause = f"Line {number} of '{self.path}' is over {LONGEST_LINE:,} characters long."
                        raise SourceError(cause, "Give a table with one sample a line.")
                    yield number, line
        except OSError as error:
            raise SourceError(f"Cannot read '{self.path}': {error.strerror}.", "Check the path.") from None


def parse_number(cell: str) -> float | None:
    """With a decimal point or comma. NaN for a missing value, None for anything else."""
    text = cell.lower()
    if not _NUMBER.fullmatch(text):
        if text in MISSING:
            return math.nan
        text = re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", text)).replace("−", "-")
        marks = re.findall("[.,]", text)
        if marks:  # a mark that comes twice, or before the other kind, groups thousands
            decimal = marks[-1] if marks.count(marks[-1]) == 1 else ""
            if len(marks) > 1 and not re.fullmatch(r"[+-]?\d{1,3}([.,]\d{3})+([.,]\d*)?", text):
                return None
            text = re.sub("[.,]", lambda mark: "." if mark[0] == decimal else "", text)
        if not _NUMBER.fullmatch(text):
            return None
    return float(text) if abs(float(text)) < 1e30 else None
