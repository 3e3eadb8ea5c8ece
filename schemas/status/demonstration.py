"""The demonstration test: a verdict from a stage in which the design is held fixed."""

from typing import Literal

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part, Section
from relgrowth.schemas.status.decision import Verdict

Test = Literal["fixed", "sequential"]


class Characteristic(Part):
    """The operating characteristic, by true MTBF: columns of one length, at most 25."""

    mtbf: tuple[float, ...] = ()
    p_accept: tuple[float, ...] = ()
    expected_time: tuple[float, ...] = ()
    """Until the verdict."""
    reliability: tuple[float, ...] | None = None


class Boundary(Part):
    """The chart of the test: columns of one length, at most 200, by the count of failures."""

    failures: tuple[int, ...] = ()
    accept_at: tuple[float | None, ...] = ()
    """Reaching this time with no more failures than that accepts."""
    reject_until: tuple[float | None, ...] = ()
    """That many failures by this time reject."""


class DemonstrationPlan(Part):
    """A test's rules and what they achieve. Times count from the test's own start."""

    test: Test
    length: float
    """For a sequential test, the longest that it can run."""
    allowed_failures: int
    """The most failures with which it can accept."""
    shortest_accept: float
    """The time in which it accepts a system that does not fail."""
    producer_risk: float | None
    """Achieved: the chance of rejecting a system at the upper MTBF. Null without that limit."""
    consumer_risk: float
    """Achieved: the chance of accepting a system at the lower MTBF."""
    description: str = ""
    """The rules in a plain sentence."""
    prescribed: bool = False
    """The configuration gave the length."""
    expected_time_lower: float | None = None
    expected_time_upper: float | None = None
    """Until the verdict, for a system at each limit."""
    p_accept_at_goal: float | None = None
    """The chance of accepting a system at the plan's goal, less the plan's `derating`."""
    needed_goal: float | None = None
    """The goal MTBF for which that chance is 1 − `producer_risk` of the requirement."""
    characteristic: Characteristic = Characteristic()
    boundary: Boundary = Boundary()


class Path(Part):
    """The failures so far against the test's own time: at most 200 points."""

    time: tuple[float, ...] = ()
    failures: tuple[int, ...] = ()


class Demonstration(Section):
    """The headline verdict. For one-shot data time counts trials, and an MTBF is in trials."""

    test: Test
    verdict: Verdict
    confirmed: bool
    """An accept known to keep the required consumer's risk. Show any other as not confirmed."""
    plan: DemonstrationPlan

    withheld: bool = False
    """The test accepts, but the data are provisional."""
    reason: str = ""
    """Plain sentences: why this verdict."""
    stage: str = ""
    begun: bool = False
    closed: bool = False
    time: float = 0.0
    """The stage's own test time, as far as the log is complete."""
    failures: int = 0
    decided_at: float | None = None
    """The stage's own time by which the verdict was reached."""
    time_to_accept: float | None = None
    """Further failure-free time: 0 once reached, null where time alone would not be enough."""
    mtbf: Estimate | None = None
    """The stage's time over its failures, with constant-rate bounds."""
    reliability: Estimate | None = None
    lower_mtbf: float = 0.0
    upper_mtbf: float | None = None
    producer_risk: float = 0.0
    consumer_risk: float = 0.0
    """As required. Those achieved are in `plan`."""
    path: Path = Path()
