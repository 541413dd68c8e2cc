"""Finding the encoding, the delimiter and the header of a table, and streaming its rows."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice, product
from pathlib import Path

from hrmon.errors import SourceError
from hrmon.text import encoding_of

Line = tuple[int, str]
DELIMITERS = ",;\t| "
LONGEST_LINE = 100_000
TITLE_LINES = 50
TIME_NAMES = ["t", "time", "timestamp", "seconds", "sec", "elapsed", "datetime", "ms", "millis", "epoch"]
TIME_NAMES += ["timer", "timestamps", "times", "ts", "secs", "milliseconds", "micros", "clock", "zeit", "date"]
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_TIME_LIKE = re.compile(r"[+.,-]?\d[\d\s.,:+eETZ-]*|.*\d:\d\d.*")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]
    finished: bool  # False for a last line without its line break, which may be cut off

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Table:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.header: list[str] = []
        self.words: list[list[str]] = []
        self.time_column: int | None = None
        self.start_and_rate: tuple[float, float] | None = None  # from Empatica's two lines in place of a header
        lines = self._read_lines()
        top = list(islice(lines, TITLE_LINES))
        skipped = self._find_timed_header(top) or self._find_numbers(top)
        self.lines = chain(top[skipped:], lines)

    def column(self, names: Collection[str]) -> int | None:
        """The first column called by one of the names, or else the first with one as a word, as in "Red (mean)"."""
        exact = [i for name in names for i, words in enumerate(self.words) if "".join(words) == name]
        loose = [i for name in names for i, words in enumerate(self.words) if name in words and len(words) <= 4]
        return next(iter(exact + loose), None)

    def rows(self, lines: Iterable[Line] | None = None, *, ragged: bool = False) -> Iterator[Row]:
        for number, line in self.lines if lines is None else lines:
            if row := self._row(number, line):
                if not ragged and any(row.cells[len(self.header) :]):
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

    def _find_timed_header(self, top: list[Line]) -> int:
        """How many lines come before the data. A title or a summary may mention time too, but has no times below it."""
        candidates = []
        for (number, line), delimiter in product(top, DELIMITERS):
            if (column := self._try_header(line, delimiter)) is not None:
                below = list(islice(self.rows(top[number:], ragged=True), 4))
                times = [bool(_TIME_LIKE.fullmatch(row[column])) for row in below]
                candidates.append(((-sum(times), times[:1] != [True], number), delimiter))
        if not candidates:
            return 0
        (_, _, number), delimiter = min(candidates, key=lambda candidate: candidate[0])
        self.time_column = self._try_header(top[number - 1][1], delimiter)
        units = next(self.rows(top[number:], ragged=True), None)
        if units and units.finished and not re.search(r"\d", "".join(units.cells)):
            self.words = [words + _words(units[column]) for column, words in enumerate(self.words)]
            return units.line
        return number

    def _find_numbers(self, top: list[Line]) -> int:
        """The same for a table whose header names no time, or that has none."""
        filled = [(number, line) for number, line in top if line.strip()]
        sample = filled[len(filled) * 3 // 4][1].strip() if filled else ""
        self.delimiter = next((delimiter for delimiter in ";\t|, " if delimiter in sample), ",")
        if all(re.fullmatch(r"-?\d+(,\d+)?", line.strip()) for _, line in filled[1:]) and "," not in filled[0][1]:
            self.delimiter = ";"  # one column, with decimal commas
        cells = [self._split(line) for _, line in filled]
        is_data = [sum(bool(_TIME_LIKE.fullmatch(cell)) for cell in row) > sum(map(bool, row)) / 2 for row in cells]
        first = next((index for index in range(len(cells)) if all(is_data[index : index + 3])), None)
        if first is None:
            raise SourceError(f"'{self.path}' holds no table of numbers.", "docs/formats.md lists what hrmon reads.")
        self.header = cells[first - 1] if first else []
        self.header += [""] * (len(cells[first]) - len(self.header))
        self.words = list(map(_words, self.header))
        start, rate = ([parse_number(row[0]) or 0 for row in cells[:2]] + [0])[:2]
        if 1e9 < start < 1e10 and self.header[-1] == "IBI":  # Empatica's beats, timed from that start
            self.start_and_rate, self.time_column = (start, math.nan), 0
        elif 1e9 < start < 1e10 and 0 < rate <= 2000:
            self.start_and_rate = start, rate
            return filled[1][0]
        return filled[first][0] - 1

    def _try_header(self, line: str, delimiter: str) -> int | None:
        """The time column, if the line can be a header."""
        self.delimiter = delimiter
        self.header = self._split(line)
        self.words = list(map(_words, self.header))
        found, named = self.column(TIME_NAMES), sum(bool(words) for words in self.words)
        return found if named > 1 and (delimiter != " " or (found == 0 and named <= 4)) else None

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

    def _read_lines(self) -> Iterator[Line]:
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


def _words(cell: str) -> list[str]:
    """Of "HeartRate (bpm)", heart, rate and bpm."""
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", cell).lower())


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
