"""The saved measurements, in SQLite. Each change is one transaction, so a kill or a full disk loses nothing."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from hrmon.errors import OutputError
from hrmon.model.measurement import Measurement
from hrmon.model.rhythm import Rhythm

VERSION = 1
FILE_NAME = "measurements.sqlite"
COLUMNS = ("time", "person", "bpm", "rhythm", "rmssd_ms", "sdnn_ms", "breaths_per_min", "seconds", "note")
_SCHEMA = """
CREATE TABLE measurements (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    time TEXT NOT NULL,
    person TEXT,
    bpm REAL NOT NULL,
    rhythm TEXT,
    rmssd_ms REAL,
    sdnn_ms REAL,
    breaths_per_min REAL,
    seconds INTEGER NOT NULL,
    note TEXT
)"""


class Store:
    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME

    def add(self, measurement: Measurement) -> None:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self.path.touch(0o600)
        except OSError as error:
            raise OutputError.writing(self.path, error) from None
        with self._transaction() as db:
            db.execute("BEGIN IMMEDIATE")
            if not self._version(db):
                db.execute(_SCHEMA)
                db.execute(f"PRAGMA user_version = {VERSION}")
            values = ", ".join(f":{column}" for column in COLUMNS)
            db.execute(f"INSERT INTO measurements ({', '.join(COLUMNS)}) VALUES ({values})", measurement.as_row())

    def all(self) -> list[Measurement]:
        """Oldest first."""
        if not self.path.exists():
            return []
        with self._transaction() as db:
            rows = db.execute("SELECT * FROM measurements ORDER BY time, number") if self._version(db) else ()
            return [_measurement(dict(row)) for row in rows]

    def delete(self, measurements: list[Measurement]) -> None:
        with self._transaction() as db:
            db.execute("PRAGMA secure_delete = ON")  # or the text would stay in the file
            db.executemany("DELETE FROM measurements WHERE number = ?", [(m.number,) for m in measurements])

    def _version(self, db: sqlite3.Connection) -> int:
        version = int(db.execute("PRAGMA user_version").fetchone()[0])
        if version > VERSION:
            raise OutputError(f"The measurements in '{self.path}' are from a later hrmon.", "Upgrade hrmon.")
        return version

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=10)) as db, db:
                db.row_factory = sqlite3.Row
                yield db
        except (sqlite3.Error, ValueError) as error:
            remedy = "Nothing in it was changed. Check the free space; if the file is damaged, move it away."
            raise OutputError(f"The measurements in '{self.path}' cannot be used: {error}.", remedy) from None


def of_person(measurements: list[Measurement], person: str | None) -> list[Measurement]:
    return [m for m in measurements if (m.person or "").casefold() == (person or "").casefold()]


def _measurement(row: dict[str, Any]) -> Measurement:
    row["time"], row["rhythm"] = datetime.fromisoformat(row["time"]), row["rhythm"] and Rhythm(row["rhythm"])
    return Measurement(**row)
