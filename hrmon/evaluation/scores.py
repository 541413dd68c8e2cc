"""How well an estimator agrees with references, pooled over seconds."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from hrmon.formats.reference import SCORED_FROM, Reference
from hrmon.runs.batch import Outcome

TITLES = {
    "estimator": "estimator",
    "seconds": "seconds",
    "coverage": "shown %",
    "within_5": "≤5 bpm %",
    "over_10": ">10 bpm %",
    "mae": "MAE",
    "rmse": "RMSE",
    "bias": "bias",
    "loa_low": "LoA low",
    "loa_high": "LoA high",
    "invented": "invented %",
    "cost_ms": "ms",
}


@dataclass
class Score:
    estimator: str
    pairs: list[tuple[float, float]] = field(default_factory=list)  # reading and truth
    seconds: int = 0  # with a true rate
    pulseless: list[bool] = field(default_factory=list)  # whether a rate was shown
    costs: list[float] = field(default_factory=list)

    @property
    def errors(self) -> np.ndarray:
        return np.array([reading - truth for reading, truth in self.pairs])

    def as_row(self) -> dict[str, object]:
        errors, sizes = self.errors, np.abs(self.errors)
        figures: dict[str, float] = {}
        if self.seconds:
            counts = {"coverage": len(errors), "within_5": (sizes <= 5).sum(), "over_10": (sizes > 10).sum()}
            figures |= {name: 100 * count / self.seconds for name, count in counts.items()}
        if len(errors):
            figures |= {"mae": sizes.mean(), "rmse": np.sqrt((errors**2).mean()), "bias": errors.mean()}
        if len(errors) > 1:
            spread = 1.96 * errors.std(ddof=1)
            figures |= {"loa_low": errors.mean() - spread, "loa_high": errors.mean() + spread}
        if self.pulseless:
            figures["invented"] = 100 * sum(self.pulseless) / len(self.pulseless)
        if self.costs:
            figures["cost_ms"] = sum(self.costs) / len(self.costs)
        rounded = {name: round(float(value), 1) + 0.0 for name, value in figures.items()}
        return dict.fromkeys(TITLES) | {"estimator": self.estimator, "seconds": self.seconds} | rounded


def rank(recordings: Iterable[tuple[Outcome, Reference]], labels: Iterable[str]) -> list[Score]:
    """Best first, by the seconds within 5 bpm. Of several subjects, the first with a rate counts."""
    scores = {label: Score(label) for label in labels}
    for outcome, reference in recordings:
        rates: dict[tuple[str, int], float] = {}
        for reading in outcome.readings:
            if reading.bpm is not None:
                rates.setdefault((reading.estimator, round(reading.t)), reading.bpm)
            if reading.cost_ms:
                scores[reading.estimator].costs.append(reading.cost_ms)
        for label, score in scores.items():
            for second, truth in reference.bpm.items():
                if second < SCORED_FROM:
                    continue
                rate = rates.get((label, second))
                if truth is None:
                    score.pulseless.append(rate is not None)
                    continue
                score.seconds += 1
                if rate is not None:
                    score.pairs.append((rate, truth))
    return sorted(scores.values(), key=lambda score: (-(np.abs(score.errors) <= 5).sum(), sum(score.pulseless)))
