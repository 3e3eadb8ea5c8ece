"""The program against its planning curve."""

from collections.abc import Iterator
from dataclasses import fields

from relgrowth.models import planning
from relgrowth.models._reliability import reliability
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.planning import PM2, Curve, Idealized, Tabulated
from relgrowth.schemas.config.plan import PlanSettings
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.plan import CurvePoints, Plan, PlannedStep, StageResult
from relgrowth.schemas.status.tracking import CrowAmsaa, StageRow, Stages
from relgrowth.wording.numbers import given
from relgrowth.wording.terms import Terms

__all__ = ["assess", "outline"]

_POINTS = 120


def assess(snapshot: Snapshot, tracking: CrowAmsaa | None, stages: Stages | None) -> Plan:
    """The plan, the standing at the latest test time, and each stage's result."""
    config, time = snapshot.config, snapshot.time
    one_shot = snapshot.counts_trials
    _, curve = _curve(config, one_shot)
    planned = curve.mtbf(time)
    compared = tracking.cautious_mtbf if tracking else None
    standing = planning.standing(compared, planned) if compared else None
    rows = stages.rows if stages else ()
    return outline(config, one_shot, time).model_copy(
        update={
            "standing": standing,
            "compared_mtbf": compared,
            "stages": tuple(_result(row, curve, one_shot) for row in rows),
            "warnings": tuple(_warnings(snapshot, tracking, curve, standing)),
        }
    )


def outline(config: ProgramConfig, one_shot: bool, time: float = 0.0) -> Plan:
    """The plan alone, drawn at least as far as `time`, with nothing to compare it with."""
    settings, curve = _curve(config, one_shot)
    steps = tuple(_steps(config, curve, one_shot))
    return Plan(
        planned_mtbf=curve.mtbf(time),
        standing=None,
        model=settings.model,
        parameters=_parameters(curve, one_shot),
        solved_for=settings.solved_for,
        total_time=curve.total_time,
        goal_mtbf=curve.goal_mtbf,
        growth_potential_mtbf=curve.growth_potential if isinstance(curve, PM2) else None,
        planned_reliability=reliability(curve.mtbf(time), one_shot),
        goal_reliability=reliability(curve.goal_mtbf, one_shot),
        curve=_points(curve, max([time, *(step.end for step in steps)]), one_shot),
        steps=steps,
        warning_signs=tuple(_warning_signs(config, curve, steps, one_shot)),
    )


def _curve(config: ProgramConfig, one_shot: bool) -> tuple[PlanSettings, Curve]:
    if config.plan is None:
        raise CannotEstimate("There is no planning curve: add a [plan] table to program.toml.")
    try:
        return config.plan, config.plan.curve(one_shot)
    except ValueError as error:
        raise CannotEstimate(f"The plan does not suit the data: {error}.") from error


def _parameters(curve: Curve, one_shot: bool) -> dict[str, float]:
    if not isinstance(curve, Idealized | PM2):
        return {}
    values = {f.name: getattr(curve, f.name) for f in fields(curve)}
    values["goal_mtbf"] = curve.goal_mtbf
    if one_shot:
        for end in ("initial", "goal"):
            values[f"{end}_reliability"] = reliability(values.pop(f"{end}_mtbf"), one_shot)
    return values


def _points(curve: Curve, through: float, one_shot: bool) -> CurvePoints:
    total = curve.total_time
    if isinstance(curve, Tabulated):
        stride = 1 + len(curve.points) // 190
        points = [(0.0, curve.points[0][1]), *curve.points[::-stride][::-1]]
    else:
        start = curve.first_stage if isinstance(curve, Idealized) else 0.0
        # Both curves bend most at the start, so the points are closest there.
        times = (start + (total - start) * (i / _POINTS) ** 2 for i in range(1, _POINTS))
        points = [(0.0, curve.mtbf(0))]
        if isinstance(curve, Idealized):
            jump = curve.initial_mtbf / (1 - curve.growth_rate)
            points += [(start, curve.initial_mtbf), (start, jump)]
        points += [(time, curve.mtbf(time)) for time in (*times, total)]
    if through > total:
        points.append((through, curve.goal_mtbf))
    return CurvePoints(
        time=tuple(time for time, _ in points),
        mtbf=tuple(mtbf for _, mtbf in points),
        reliability=tuple(reliability(m, True) or 0.0 for _, m in points) if one_shot else None,
    )


def _steps(config: ProgramConfig, curve: Curve, one_shot: bool) -> Iterator[PlannedStep]:
    start = 0.0
    for stage in config.stage:
        if stage.planned_end is None:
            continue
        step = curve.step(start, stage.planned_end)
        yield PlannedStep(
            stage=stage.name,
            start=start,
            end=stage.planned_end,
            mtbf=step,
            expected_failures=(stage.planned_end - start) / step,
            reliability=reliability(step, one_shot),
            demonstration=stage.demonstration is not None,
        )
        start = stage.planned_end


def _result(row: StageRow, curve: Curve, one_shot: bool) -> StageResult:
    step = curve.step(row.start, row.end) if row.end > row.start else curve.mtbf(row.end)
    achieved, expected = row.average_mtbf, (row.end - row.start) / step
    met = None
    if row.closed and achieved.value is not None:
        met = achieved.value >= step * (1 - 1e-12)
    elif row.closed and achieved.lower is not None and expected >= 1:
        met = True  # No failure, where the plan expected at least one.
    return StageResult(
        stage=row.stage,
        start=row.start,
        end=row.end,
        closed=row.closed,
        planned_mtbf=step,
        achieved_mtbf=achieved,
        expected_failures=expected,
        failures=row.failures,
        met=met,
        standing=planning.standing(achieved, step),
        planned_reliability=reliability(step, one_shot),
        achieved_reliability=row.average_reliability,
    )


def _warning_signs(
    config: ProgramConfig, curve: Curve, steps: tuple[PlannedStep, ...], one_shot: bool
) -> Iterator[str]:
    goal, terms = curve.goal_mtbf, Terms.of_program(config, one_shot)
    if (share := curve.mtbf(0) / goal) < 0.3:
        start = "mean trials between failures" if one_shot else "MTBF"
        yield (
            f"The initial {start} is {share:.0%} of the goal. Under 30%, the plan leans on "
            "testing for what the design should provide."
        )
    if isinstance(curve, Idealized) and curve.growth_rate > 0.5:
        yield f"A growth rate of {curve.growth_rate:.2f} is more than most programs sustain."
    if isinstance(curve, PM2):
        if not 0.55 <= curve.fef <= 0.85:
            yield f"An average FEF of {curve.fef:.2f} is outside the usual 0.55 to 0.85."
        if curve.growth_potential and goal > 0.8 * curve.growth_potential:
            yield (
                f"The goal is {goal / curve.growth_potential:.0%} of the growth potential. Above "
                "80%, a small shortfall in the fixes puts it out of reach."
            )
    minimum = config.requirement.minimum(one_shot) if config.requirement else None
    if minimum and goal <= minimum * (1 + 1e-9):
        yield (
            f"The plan ends at {terms.amount(goal)}, with no margin over the requirement "
            f"of {terms.limit(minimum)}: a system that follows it is unlikely to be "
            "accepted."
        )
    growth = [step.end for step in steps if not step.demonstration]
    if growth and len(steps) == len(config.stage) and growth[-1] < curve.total_time * 0.99:
        yield (
            f"The growth stages end at {terms.time(growth[-1])}, and "
            f"the curve needs {given(curve.total_time)} to reach its goal."
        )


def _warnings(
    snapshot: Snapshot, tracking: CrowAmsaa | None, curve: Curve, standing: str | None
) -> Iterator[str]:
    if standing is None:
        yield "There is too little test so far to say where the program stands against the plan."
    if snapshot.time > curve.total_time:
        yield "The test has run past the plan's end, and is compared with the plan's goal."
    if tracking and tracking.cautious_mtbf != tracking.mtbf:
        yield (
            "One power law does not fit the whole test, so the standing rests on the lower "
            "figure for its latest part."
        )
    if snapshot.config.tracking.fleet:
        yield (
            "A fleet of fixed design does not grow. Its MTBF at its greatest age is compared with "
            "the curve at the units' summed time."
        )
    if standing in ("ahead", "on_track") and snapshot.time > snapshot.complete_through:
        yield (
            "The standing counts test time known from meter readings alone. It may fall when the "
            "failures of that time are logged."
        )
