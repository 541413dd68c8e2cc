"""One finished measurement, and what is usual for a person."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from statistics import quantiles

from hrmon.model.rhythm import Rhythm

# The field, its name and its unit.
QUANTITIES = (
    ("bpm", "Heart rate", " bpm"),
    ("rmssd_ms", "RMSSD", " ms"),
    ("sdnn_ms", "SDNN", " ms"),
    ("breaths_per_min", "Breathing", "/min"),
)
FEWEST, LATEST = 3, 30  # measurements that make a usual range


@dataclass(frozen=True, kw_only=True)
class Measurement:
    time: datetime
    person: str | None = None
    bpm: float
    rhythm: Rhythm | None = None
    rmssd_ms: float | None = None
    sdnn_ms: float | None = None
    breaths_per_min: float | None = None
    seconds: int  # of good signal
    note: str | None = None
    number: int = field(default=0, compare=False)  # in the store

    def as_row(self) -> dict[str, object]:
        row = asdict(self) | {"time": self.time.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")}
        del row["number"]
        return row

    def lines(self, earlier: Sequence["Measurement"] = ()) -> list[tuple[str, str, str]]:
        """For each quantity that it has: the name, the value with its unit, and what is usual."""
        lines = []
        for name, title, unit in QUANTITIES:
            if (value := getattr(self, name)) is not None:
                usual = usual_range(earlier, name)
                lines.append((title, f"{value:.0f}{unit}", f"usually {range_words(usual, unit)}" if usual else ""))
        lines[1:1] = [("Rhythm", self.rhythm.words, "")] if self.rhythm else []
        return lines


def usual_range(measurements: Sequence[Measurement], name: str) -> tuple[float, float] | None:
    """The middle four fifths of the latest ones."""
    values = [value for measurement in measurements if (value := getattr(measurement, name)) is not None][-LATEST:]
    if len(values) < FEWEST:
        return None
    low, *_, high = quantiles(values, n=10, method="inclusive")
    return low, high


def range_words(limits: tuple[float, float], unit: str) -> str:
    return " to ".join(dict.fromkeys(f"{limit:.0f}" for limit in limits)) + unit
