"""How evenly the heart beats, and what people are told about it."""

from enum import StrEnum


class Rhythm(StrEnum):
    REGULAR = "regular"
    EARLY_BEATS = "early_beats"  # a steady pulse with some early or skipped beats
    IRREGULAR = "irregular"

    @property
    def words(self) -> str:
        return {"regular": "even", "early_beats": "early beats", "irregular": "uneven"}[self.value]

    @property
    def notice(self) -> str:
        """It names no disease, and an even pulse gets none: that is no clean bill of health."""
        return _NOTICES.get(self, "")


_NOTICES = {
    Rhythm.EARLY_BEATS: "Some beats come early or are skipped. That is common; tell a doctor if it bothers you.",
    Rhythm.IRREGULAR: "The pulse is uneven. Measure again at rest, and tell a doctor if it stays so.",
}
FINGERTIP_CAN_TELL = "The rhythm needs a fingertip or a strap"
