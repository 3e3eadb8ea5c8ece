"""A corrective action on the timeline, and how it spread over the units."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np


@dataclass(frozen=True)
class Fitting:
    """One unit's part in a fix that did not go into all the units at once."""

    unit: str
    at: float | None
    """When the unit got the fix, on the shared timeline; None if it has not."""
    clock: tuple[float, ...]
    """The unit's own clock at each time of the fix's `rollout`."""


@dataclass(frozen=True)
class Fix:
    """A corrective action. Without `implemented_at` it is delayed, unless it is `closed`."""

    mode: str
    fef: float | None = None
    implemented_at: float | None = None
    """When the first unit got it."""
    decided_at: float | None = None
    closed: bool = False
    """It is in, but the log does not say since when."""
    rejected: bool = False
    rollout: tuple[tuple[float, float], ...] = ()
    """Points (time on the shared timeline, test time run so far with this fix), joined by straight
    lines. It is empty where all the units had the fix from `implemented_at` on."""
    fittings: tuple[Fitting, ...] = ()
    """One for each unit, where there is a `rollout`."""
    id: str | None = None
    owner: str | None = None
    due: datetime | None = None
    description: str | None = None

    def is_in(self, time: float) -> bool:
        """Whether any of the test up to `time` ran with this fix."""
        if self.rejected:
            return False
        return self.closed if self.implemented_at is None else self.implemented_at < time

    def run_with(self, time: float) -> float:
        """How much of the test up to `time` ran with this fix; 0 if it has no `implemented_at`."""
        if self.rollout:
            return float(np.interp(time, *np.transpose(self.rollout)))
        return 0.0 if self.implemented_at is None else max(time - self.implemented_at, 0.0)

    def exposure(self, fitting: Fitting, time: float) -> tuple[float, float]:
        """What one unit had run by `time`, on its own clock: without the fix, and with it."""
        fitted = time if fitting.at is None else min(fitting.at, time)
        before, total = np.interp([fitted, time], [at for at, _ in self.rollout], fitting.clock)
        return float(before), float(total - before)

    def lacking(self, time: float) -> tuple[str, ...]:
        """The units that are on test without this fix at `time`, though others have it.

        A unit whose clock has stood still since the first one was fitted has left the test.
        """
        if self.implemented_at is None or not self.fittings or self.implemented_at > time:
            return ()
        times = [at for at, _ in self.rollout]
        without = []
        for each in self.fittings:
            then, now = np.interp([self.implemented_at, time], times, each.clock)
            on_test = now > then or (time == self.implemented_at and now > 0)
            if on_test and (each.at is None or each.at > time):
                without.append(each.unit)
        return tuple(without)
