"""One card of the first screen."""

from dataclasses import dataclass
from typing import Literal

from relgrowth.wording.states import Tone

Key = Literal["mtbf", "measure", "decision", "chance", "life", "life_after", "time", "cost", "gain"]


@dataclass(frozen=True)
class Fact:
    """One answer. `key` says which question it answers, and `section` which one backs it up."""

    key: Key
    label: str
    value: str
    text: str
    tone: Tone = "neutral"
    section: str | None = None
    bounds: str = ""
    """For where there is no room for `text`."""
    is_chance: bool = False
    """The value is a probability."""
