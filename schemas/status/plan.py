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


class PlannedStep(Part):
    """A stage of the planned schedule, at its length over its expected failures."""

    stage: str
    start: float
    end: float
    mtbf: float
    expected_failures: float
    reliability: float | None = None
    demonstration: bool = False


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


class Plan(Section):
    """For one-shot data an MTBF is in trials, and the reliabilities are given too."""

    planned_mtbf: float
    """The curve at the latest test time."""
    standing: Standing | None
    """Null until there is a figure to compare."""

    model: Literal["idealized", "pm2", "table"] = "idealized"
    parameters: dict[str, float] = {}
    """By their keys in `[plan]`, the one that was solved for included."""
    solved_for: str | None = None
    total_time: float = 0.0
    goal_mtbf: float = 0.0
    growth_potential_mtbf: float | None = None
    compared_mtbf: Estimate | None = None
    """What `standing` rests on: the tracking figure, or the piecewise one where that is worse."""
    planned_reliability: float | None = None
    goal_reliability: float | None = None
    curve: CurvePoints = CurvePoints()
    steps: tuple[PlannedStep, ...] = ()
    """From the `[[stage]]` tables that have a `planned_end`."""
    stages: tuple[StageResult, ...] = ()
    warning_signs: tuple[str, ...] = ()
    """Doubts about the plan itself, whatever the test shows."""
