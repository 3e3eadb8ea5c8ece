"""What a planning curve means for a test that is run in stages.

A curve gives the MTBF with every fix so far in place. A system has that MTBF only once the fixes
have gone in, which is often at the end of a stage.
"""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

from relgrowth.models.planning import Curve

__all__ = ["Held", "Steps", "flat"]


@dataclass(frozen=True)
class Steps(Curve):
    """One MTBF for each stage. `levels` has one more than `ends`: that after the last fixes."""

    ends: tuple[float, ...]
    levels: tuple[float, ...]
    total_time: float

    @property
    def goal_mtbf(self) -> float:
        return self.levels[-1]

    def mtbf(self, time: float) -> float:
        """At a stage's very end it is still that stage's: the fixes have had no test yet."""
        return self._mtbf(time)

    def _mtbf(self, time: float) -> float:
        return self.levels[bisect_left(self.ends, time)]

    def _failures(self, time: float) -> float:
        spans = pairwise([0.0, *(min(end, time) for end in self.ends), time])
        return sum((end - start) / m for (start, end), m in zip(spans, self.levels, strict=True))


def flat(curve: Curve, ends: Iterable[float], lag: float = 0.0) -> Steps:
    """The steps of a test whose fixes go in only between stages (MIL-HDBK-189C, 5.5.8 and 5.6.6).

    Parameters
    ----------
    curve
        The planning curve.
    ends
        The cumulative test time at the end of each stage, in order.
    lag
        A mode that is found within this much test time of a stage's end is fixed a stage later.

    Examples
    --------
    >>> from relgrowth.models.plan_solver import pm2
    >>> curve = pm2(
    ...     initial_mtbf=25, goal_mtbf=90, total_time=30000, management_strategy=0.95, fef=0.8
    ... )
    >>> [round(mtbf, 1) for mtbf in flat(curve, [5000, 15000, 30000]).levels]
    [25.0, 59.3, 80.1, 90.0]
    """
    times = tuple(map(float, ends))
    if not times or not all(start < end for start, end in pairwise((0, *times))):
        raise ValueError(f"ends must be positive and rise from stage to stage; got {times!r}")
    if not lag >= 0:
        raise ValueError(f"lag must not be negative; got {lag!r}")
    later = (curve.after_fixes(max(end - lag, 0.0)) for end in times)
    return Steps(times, (curve.mtbf(0), *later), times[-1])


class Held(Curve):
    """A planning curve whose jumps wait, because the fixes went in later than planned.

    Parameters
    ----------
    curve
        The plan.
    until
        From the planned test time of a jump to the test time at which it came.

    Examples
    --------
    >>> from relgrowth.models.planning import Idealized
    >>> curve = Idealized(initial_mtbf=50, first_stage=100, growth_rate=0.5, total_time=1600)
    >>> round(Held(curve, until={100: 300}).mtbf(200))
    50
    """

    def __init__(self, curve: Curve, until: dict[float, float]) -> None:
        self._curve = curve
        self._waits = [(at, came, curve.jumps[at]) for at, came in until.items()]
        self.total_time = max([curve.total_time, *until.values()])

    @property
    def goal_mtbf(self) -> float:
        return self._curve.goal_mtbf

    def mtbf(self, time: float) -> float:
        return self._mtbf(time)

    def _mtbf(self, time: float) -> float:
        waiting = (level for at, came, level in self._waits if at <= time <= came)
        return next(waiting, self._curve.mtbf(time))

    def _failures(self, time: float) -> float:
        planned = self._curve.expected_failures
        total = planned(time)
        for at, came, level in self._waits:
            if (stop := min(came, time)) > at:
                total += (stop - at) / level - (planned(stop) - planned(at))
        return total
