"""Stress that is stepped during a life test."""

import math
from dataclasses import dataclass

__all__ = ["StepProfile"]


@dataclass(frozen=True)
class StepProfile:
    """A stress that is raised or lowered in steps during a life test.

    A failure at the very moment of a change belongs to the step that ends there.

    Parameters
    ----------
    levels
        The stress of each step: °C for Arrhenius, and otherwise any one unit.
    durations
        The length of each step but the last, which has no end, in the unit of the lives.

    Examples
    --------
    200 °C for 100 hours, then 220 °C for 50, then 240 °C to the end.

    >>> StepProfile(levels=(200, 220, 240), durations=(100, 50)).levels[-1]
    240
    """

    levels: tuple[float, ...]
    durations: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        # Lists are taken too, but a profile has to be hashable.
        object.__setattr__(self, "levels", tuple(self.levels))
        object.__setattr__(self, "durations", tuple(self.durations))
        if len(self.durations) != len(self.levels) - 1:
            raise ValueError(
                "durations must have one entry for each level but the last: got "
                f"{len(self.durations)} for {len(self.levels)} levels"
            )
        if not all(0 < duration < math.inf for duration in self.durations):
            raise ValueError(f"durations must be positive and finite, not {self.durations}")
