"""The verdict on the rhythm. A false notice costs more than a late one, so it is slow to come and slow to change."""

from hrmon.evidence.train import Train
from hrmon.model.rhythm import Rhythm

ENOUGH = 20.0  # seconds of clean beats in the window
CONVINCED = 8  # seconds for which another verdict must be ahead
FORGOTTEN = 20  # seconds without enough clean beats, after which there is no verdict
UPSETS, UPSETS_COUNT_FOR = 2, 75.0  # so many early or skipped beats, within so many seconds


class Judge:
    def __init__(self) -> None:
        self.verdict: Rhythm | None = None
        self._rival: Rhythm | None = None
        self._lead = self._unheard = 0
        self._upsets: list[float] = []

    def update(self, train: Train | None, t: float) -> Rhythm | None:
        """Call once a second, with the train if its beats are clean enough to judge."""
        vote = self._vote(train, t) if train and train.clean_seconds >= ENOUGH else None
        self._unheard = 0 if vote else self._unheard + 1
        if self._unheard >= FORGOTTEN:
            self.verdict = None
        if vote is None or vote is self.verdict:
            self._lead = max(self._lead - 1, 0)
            return self.verdict
        # Regular or with early beats, a steady pulse is one rival to an uneven one.
        same = (vote is Rhythm.IRREGULAR) == (self._rival is Rhythm.IRREGULAR)
        self._rival, self._lead = vote, self._lead * same + 1
        if self._lead >= CONVINCED:
            self.verdict, self._lead = vote, 0
        return self.verdict

    def _vote(self, train: Train, t: float) -> Rhythm | None:
        if train.unevenness > (0.8 if self.verdict is Rhythm.IRREGULAR else 1):
            self._upsets.clear()
            return None if train.may_be_noise else Rhythm.IRREGULAR
        if train.unevenness > (0.6 if self.verdict is Rhythm.IRREGULAR else 0.85):
            return None
        settled = t - 4  # the newest beats may still turn out otherwise
        self._upsets = [when for when in self._upsets if t - UPSETS_COUNT_FOR < when < train.ends[0]]
        self._upsets += [when for when in train.upsets.tolist() if when < settled]
        needed = 1 if self.verdict is Rhythm.EARLY_BEATS else UPSETS
        return Rhythm.EARLY_BEATS if len(self._upsets) >= needed else Rhythm.REGULAR
