"""The plan by itself: its curve, its steps, and the doubts about it."""

from collections.abc import Iterator
from dataclasses import fields

from relgrowth.models._reliability import reliability
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.planning import PM2, Curve, Idealized, Tabulated
from relgrowth.schemas.config.plan import PlanSettings
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.plan import CurvePoints, Plan, PlannedStep
from relgrowth.tasks.assess.plan import chances, course
from relgrowth.wording.numbers import chance, given
from relgrowth.wording.terms import Terms

__all__ = ["curve_of", "outline"]

_POINTS = 120


def outline(config: ProgramConfig, one_shot: bool, time: float = 0.0) -> Plan:
    """The plan alone, drawn at least as far as `time`, with nothing to compare it with."""
    settings, curve = curve_of(config, one_shot)
    scheduled = course.scheduled(config, settings, curve)
    steps = tuple(_steps(config, settings, curve, scheduled, one_shot))
    plan = Plan(
        planned_mtbf=scheduled.mtbf(time),
        standing=None,
        model=settings.model,
        parameters=_parameters(curve, one_shot),
        solved_for=settings.solved_for,
        total_time=curve.total_time,
        goal_mtbf=curve.goal_mtbf,
        growth_potential_mtbf=curve.growth_potential if isinstance(curve, PM2) else None,
        planned_reliability=reliability(scheduled.mtbf(time), one_shot),
        goal_reliability=reliability(curve.goal_mtbf, one_shot),
        curve=_points(curve, max([time, *(step.end for step in steps)]), one_shot),
        steps=steps,
        fixes=settings.fixes,
        fix_lag=settings.fix_lag,
        derating=settings.derating,
        goal_worked_back=settings.works_back,
        passing=chances.passing(config, settings, curve, scheduled, one_shot),
    )
    signs = (
        *_warning_signs(config, curve, steps, one_shot),
        *_shortfalls(config, plan, scheduled, one_shot),
    )
    return plan.model_copy(update={"warning_signs": signs})


def curve_of(config: ProgramConfig, one_shot: bool) -> tuple[PlanSettings, Curve]:
    """The `[plan]` table, and its curve in the terms that the data need."""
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
        modes=tuple(curve.expected_modes(t) for t, _ in points) if isinstance(curve, PM2) else None,
    )


def _steps(
    config: ProgramConfig, settings: PlanSettings, curve: Curve, scheduled: Curve, one_shot: bool
) -> Iterator[PlannedStep]:
    start = 0.0
    for stage in config.stage:
        if (end := stage.planned_end) is None:
            continue
        step = course.derated(scheduled.step(start, end), stage, settings, one_shot)
        modes, share = course.promised_modes(curve, start, end)
        yield PlannedStep(
            stage=stage.name,
            start=start,
            end=end,
            mtbf=step,
            expected_failures=(end - start) / step,
            reliability=reliability(step, one_shot),
            demonstration=stage.demonstration is not None,
            expected_modes=modes,
            share_seen=share,
        )
        start = end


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


def _shortfalls(
    config: ProgramConfig, plan: Plan, scheduled: Curve, one_shot: bool
) -> Iterator[str]:
    terms, passing = Terms.of_program(config, one_shot), plan.passing
    if plan.fixes == "between_stages" and not plan.steps:
        yield (
            "Fixes go in between stages, and no [[stage]] has a planned_end. The steps follow the "
            "stages that are logged, however long those run."
        )
    if plan.fix_lag and scheduled.goal_mtbf < 0.99 * plan.goal_mtbf and not plan.goal_worked_back:
        yield (
            "The modes found within fix_lag of the end are never fixed, so the last fixes bring "
            f"the system to {terms.amount(scheduled.goal_mtbf)}, short of the goal."
        )
    if passing and passing.wanted and (passing.p_demonstration or 0) < passing.wanted - 0.005:
        yield (
            f'A system that follows the plan passes "{passing.stage}" with a chance of '
            f"{chance(passing.p_demonstration)}. For {chance(passing.wanted)}, growth must reach "
            f"{terms.amount(passing.needed_mtbf)}."
        )
