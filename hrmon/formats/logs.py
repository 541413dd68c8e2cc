"""Summing up hrmon's own logs, of any release. They are read in large pieces, since a month has millions of rows."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from pathlib import Path

import numpy as np

from hrmon.arrays import Array
from hrmon.errors import SourceError
from hrmon.formats.rows import is_log

PIECE = 2_000_000  # bytes
QUARTER = 900  # seconds; every time zone is a whole number of these from UTC
SHORTEST_GAP = 60  # seconds
Span = tuple[int, int]  # the first and the last second, since 1970
Period = tuple[int, float, float, float]  # seconds with a rate, and those rates' sum, lowest and highest

_TIME = rb"(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)[.\d]*+Z"
_CELL = rb'(?:"[^\n]*?"|[^,\n]*+)'
# Each gives the subject with the estimator, the rate, the alarm, the time and the rhythm.
_CSV_ROW = re.compile(
    rb"\n\d++,(\d++,%b),([\d.]*+),[\d.]*+,\w++,%b,[\d.]*+,[\d.]*+,(\w*+),%b,?(\w*+)" % (_CELL, _CELL, _TIME)
)
_JSON_ROW = re.compile(
    rb'"subject": (\d++, "estimator": "(?:[^"\\]++|\\.)*+"), "bpm": ([\d.]*+)[^"]*+"confidence"[^"]*+"status": "\w++", '
    rb'"file": "(?:[^"\\\n]++|\\.)*+", "breaths_per_min"[^"]*+"rmssd_ms"[^"]*+"alarm": (?:null|"(\w++)"), '
    rb'"time": "%b"(?:, "rhythm": "(\w++))?' % _TIME
)


@dataclass
class Series:
    """One estimator's rows of one subject."""

    quarters: dict[int, Period] = field(default_factory=dict)
    spans: dict[str, list[Span]] = field(default_factory=dict)  # logged, read, uneven, and each alarm

    def periods(self, by: str) -> dict[datetime, Period]:
        """By local "hour" or "day"."""
        periods: dict[datetime, Period] = {}
        for quarter, period in sorted(self.quarters.items()):
            start = datetime.fromtimestamp(quarter * QUARTER).replace(minute=0)
            start = (start if by == "hour" else start.replace(hour=0)).astimezone()
            periods[start] = _joined(periods.get(start), period)
        return periods

    def spells(self) -> list[tuple[str, Span]]:
        """The gaps, the alarms and the uneven spells, in order."""
        logged = self.merged("logged")
        edges = [(0, logged[0][0]), *self.merged("read"), (logged[-1][1], 0)]
        spells = [("gap", (end, start)) for (_, end), (start, _) in pairwise(edges) if start - end > SHORTEST_GAP]
        spells += [(kind, span) for kind in self.spans.keys() - {"logged", "read"} for span in self.merged(kind)]
        return sorted(spells, key=lambda spell: (spell[1], spell[0]))

    def merged(self, kind: str) -> list[Span]:
        merged: list[Span] = []
        for start, end in sorted(self.spans.get(kind, [])):
            if merged and start - merged[-1][1] <= SHORTEST_GAP:
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            else:
                merged.append((start, end))
        return merged

    def add(self, t: Array, bpm: Array, alarm: Array, rhythm: Array) -> None:
        read = bpm > 0
        kinds = {"logged": t == t, "read": read, "uneven pulse": rhythm == b"irregular"}
        kinds |= {f"alarm: {name}": alarm == name.replace(" ", "_").encode() for name in ("low", "high", "no reading")}
        for kind, rows in kinds.items():
            if len(times := np.sort(t[rows])):
                runs = np.split(times, np.flatnonzero(np.diff(times) > SHORTEST_GAP) + 1)
                self.spans.setdefault(kind, []).extend((int(run[0]), int(run[-1])) for run in runs)
        quarters, bpm = t[read] // QUARTER, bpm[read]
        for quarter in np.unique(quarters).tolist():
            rates = bpm[quarters == quarter]
            period = len(rates), float(rates.sum()), float(rates.min()), float(rates.max())
            self.quarters[quarter] = _joined(self.quarters.get(quarter), period)


def read_logs(paths: Sequence[Path], since: float, progress: Callable[[float], None]) -> dict[tuple[int, str], Series]:
    """By subject and estimator, without the rows before `since`."""
    found: dict[tuple[int, str], Series] = {}
    try:
        total, done = sum(path.stat().st_size for path in paths), 0
        for path in paths:
            rows = 0
            for piece in _pieces(path):
                rows += _add_rows(found, piece, since)
                done += len(piece)
                progress(min(done / total, 1))
            if not rows and path.stat().st_size > 200:
                raise SourceError(f"'{path}' has no rows with a time.", "Give a file as `hrmon log` wrote it.")
    except OSError as error:
        raise SourceError(f"Cannot read '{error.filename}': {error.strerror}.", "Check its path.") from None
    except ValueError:
        raise SourceError(f"'{path}' has a damaged time or rate.", "Delete that line.") from None
    return dict(sorted(found.items()))


def local_time(second: int) -> datetime:
    return datetime.fromtimestamp(second, UTC).astimezone()


def _pieces(path: Path) -> Iterator[bytes]:
    """Whole lines, after a line break."""
    if path.stat().st_size and not is_log(path):
        raise SourceError(f"'{path}' is not one of hrmon's logs.", "`hrmon analyze` reads videos and traces.")
    with path.open("rb") as file:
        while piece := file.read(PIECE) + file.readline(PIECE):
            yield b"\n" + piece


def _add_rows(found: dict[tuple[int, str], Series], piece: bytes, since: float) -> int:
    is_json = piece.lstrip(b"\n\xef\xbb\xbf").startswith(b"{")
    if not (rows := (_JSON_ROW if is_json else _CSV_ROW).findall(piece)):
        return 0
    names, rates, alarms, times, rhythms = zip(*rows, strict=True)
    t, bpm = np.array(times).astype("datetime64[s]").astype(np.int64), np.array([float(r or 0) for r in rates])
    who, alarm, rhythm = np.array(names), np.array(alarms), np.array(rhythms)
    for name in set(names):
        if (own := (who == name) & (t >= since)).any():
            subject, _, label = name.decode(errors="replace").partition(",")
            label = json.loads(label.partition(":")[2]) if is_json else label.strip('"')
            found.setdefault((int(subject), label), Series()).add(t[own], bpm[own], alarm[own], rhythm[own])
    return len(rows)


def _joined(one: Period | None, other: Period) -> Period:
    return (one[0] + other[0], one[1] + other[1], min(one[2], other[2]), max(one[3], other[3])) if one else other
