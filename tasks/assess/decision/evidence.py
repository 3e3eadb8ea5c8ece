"""The gaps between failures that a decision may use, and the evidence of all of them together."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._decision.confirmation import Confirmation, confirm
from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.config.planning import Requirement
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.tasks.assess.usable_time import UsableTime

USE_A_DEMONSTRATION = "Mark a [[stage]] with demonstration = true to get a verdict from it."

_USUAL_RATIO = 1.5
"""Of the design target to the minimum, where no target is set. The consumer's risk holds whatever
the ratio: it bears only on how soon a good system is recognized."""


@dataclass(frozen=True)
class Gaps:
    """The complete part of the log that follows the last stage known only by a count."""

    start: float
    end: float
    times: NDArray[np.float64]
    """Of its failures, on the program's timeline."""
    gaps: NDArray[np.float64]
    running: float
    """The failure-free time after the last gap."""

    @classmethod
    def of(cls, snapshot: Snapshot, usable: UsableTime) -> "Gaps":
        if snapshot.one_shot:
            raise CannotEstimate(
                f"The in-time rule needs times between failures, not trials. {USE_A_DEMONSTRATION}"
            )
        if snapshot.config.tracking.fleet:
            raise CannotEstimate(
                "The in-time rule takes it that each failure is followed by a design fix, and this "
                f"is a fleet of fixed design. {USE_A_DEMONSTRATION}"
            )
        end = min(snapshot.time, snapshot.complete_through)
        start = max((stage.end for stage in snapshot.stages if not stage.exact), default=0.0)
        if start and end <= start:
            raise CannotEstimate(
                "The in-time rule needs the time of each failure, and the latest are known only by "
                f"a count. {USE_A_DEMONSTRATION}"
            )
        first, last = np.searchsorted(snapshot.times, [start, end], side="right")
        # A failure at time 0 is in no (start, end], but leaving it out would flatter.
        times = usable.outside(snapshot.times[first if start else 0 : last])
        gaps = np.diff(usable.clock(np.concatenate([[start], times, [end]])))
        return cls(start, end, times, gaps[:-1], float(gaps[-1]))


def of_the_record(snapshot: Snapshot, usable: UsableTime | None = None) -> Confirmation:
    """The evidence that the MTBF is above the requirement, at a risk that holds at every look."""
    record = Gaps.of(snapshot, usable or UsableTime.of(snapshot))
    requirement = snapshot.config.requirement or Requirement()
    if not (lower := requirement.lower_mtbf):
        raise CannotEstimate("The evidence needs lower_mtbf under [requirement].")
    ratio = requirement.upper_mtbf / lower if requirement.upper_mtbf else _USUAL_RATIO
    return confirm(record.gaps, record.running, lower, ratio, requirement.consumer_risk)


def rests_on_windows(snapshot: Snapshot) -> bool:
    """Whether the evidence would fall short were no window excluded.

    A window may have been chosen after its failures were seen, which voids the guarantee.
    """
    if not UsableTime.of(snapshot).windows:
        return False
    whole = of_the_record(snapshot, UsableTime(()))
    return not whole.is_enough or whole.recent_gaps_short
