"""The planning curve, and where the program stands against it."""

from typing import Literal

from relgrowth.models.estimate import Estimate
from relgrowth.models.planning import Standing as Standing
from relgrowth.schemas.status.base import Part, Section


class CurvePoints(Part):
    """Columns of one length, at most 200. A time is repeated where the curve jumps."""

    time: tuple[float, ...] = ()
    mtbf: tuple[float, ...] = ()
    reliability: tuple[float, ...] | None = None
    modes: tuple[float, ...] | None = None
    """PM2's expected count of correctable modes seen."""


class PlannedStep(Part):
    """A stage of the planned schedule. Its MTBF is its length over its expected failures."""

    stage: str
    start: float
    end: float
    mtbf: float
    expected_failures: float
    reliability: float | None = None
    demonstration: bool = False
    expected_modes: float | None = None
    """PM2's count of correctable modes that first show in the stage."""
    share_seen: float | None = None
    """The share of the correctable failure rate in all the modes seen by the stage's end."""
    finished: bool = False
    """The log has closed this stage, or begun a later one, whatever its planned end."""
    under_way: bool = False


class StageResult(Part):
    """A logged stage against the plan for the same test time. Like is compared with like."""

    stage: str
    start: float
    end: float
    closed: bool
    planned_mtbf: float
    """The planned step over (start, end]."""
    achieved_mtbf: Estimate
    """The stage's own time over its own failures."""
    expected_failures: float
    failures: int
    met: bool | None
    """By the value. Null while the stage is open, or if it is too short to tell."""
    standing: Standing | None
    """The same comparison, with the bounds."""
    planned_reliability: float | None = None
    achieved_reliability: Estimate | None = None
    expected_modes: float | None = None
    planned_share_seen: float | None = None
    """These two are PM2's promises for the same test time, as in `PlannedStep`."""
    new_modes: int | None = None
    """The modes that first failed in the stage, but for those that are not to be fixed."""
    share_seen: Estimate | None = None
    """Estimated from how fast the new modes thin out."""


class ModesFound(Part):
    """The correctable modes found so far, against PM2's expectation."""

    found: int
    expected: float
    unnamed: int
    """Failures with no mode. Each could be a new one."""
    p_value: float
    """The chance of so few if the plan is true, taking every unnamed failure as a new mode."""
    too_few: bool
    time: tuple[float, ...] = ()
    observed: tuple[int, ...] = ()
    """These two are the count of modes as it rose, in at most 200 points."""


class Passing(Part):
    """The chances that a system which follows the plan has of showing the requirement."""

    final_mtbf: float
    """What growth is planned to reach before the demonstration, with the last fixes in."""
    confidence: float
    """One-sided: 1 − `consumer_risk`."""
    p_growth_test: float | None = None
    """That the growth test's own lower bound reaches the requirement. Null for one-shot trials."""
    p_growth_test_as_drawn: float | None = None
    """For the idealized curve, the same with its level first stage. The handbook's figure, above,
    takes the whole test as one power law."""
    stage: str | None = None
    """The last demonstration stage. The fields below are null or empty without one."""
    test: str | None = None
    """Its rules, in words."""
    p_demonstration: float | None = None
    wanted: float | None = None
    """The chance of passing that is asked for: 1 − `producer_risk`."""
    needed_mtbf: float | None = None
    """What `final_mtbf` must be for that chance, after the derating."""
    mtbf: tuple[float, ...] = ()
    p_pass: tuple[float, ...] = ()
    p_shown: tuple[float, ...] = ()
    """Columns: both chances, were growth to reach another MTBF."""


class Plan(Section):
    """For one-shot data an MTBF is in trials, and the reliabilities are given too."""

    planned_mtbf: float
    """The curve at the latest test time; where fixes go in between stages, the stage's step."""
    standing: Standing | None
    """Null until there is a figure to compare."""

    model: Literal["idealized", "pm2", "pm2_discrete", "table"] = "idealized"
    parameters: dict[str, float] = {}
    """By their keys in `[plan]`, the one that was solved for included."""
    solved_for: str | None = None
    total_time: float = 0.0
    goal_mtbf: float = 0.0
    growth_potential_mtbf: float | None = None
    compared_mtbf: Estimate | None = None
    """What `standing` rests on: the headline figure or, where fixes go in between stages, the
    average since the stage began."""
    planned_reliability: float | None = None
    goal_reliability: float | None = None
    curve: CurvePoints = CurvePoints()
    steps: tuple[PlannedStep, ...] = ()
    """From the `[[stage]]` tables that have a `planned_end`."""
    stages: tuple[StageResult, ...] = ()
    warning_signs: tuple[str, ...] = ()
    """Doubts about the plan itself, whatever the test shows."""
    fixes: Literal["continuous", "between_stages"] = "continuous"
    fix_lag: float = 0.0
    derating: float = 0.0
    goal_worked_back: bool = False
    """The goal is the one that the demonstration test calls for."""
    waiting_since: float | None = None
    """When the plan was to step up, if it is waiting for a stage that has run a little long."""
    suggests_steps: bool = False
    """The log's fixes go in between stages, and `[plan]` does not say how they go in."""
    modes: ModesFound | None = None
    passing: Passing | None = None
