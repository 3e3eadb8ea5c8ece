"""The program against its planning curve."""

from collections.abc import Iterator

from relgrowth.models import planning
from relgrowth.models._reliability import reliability
from relgrowth.models.estimate import Estimate
from relgrowth.models.planning import Curve
from relgrowth.schemas.config.plan import PlanSettings
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.plan import Plan, PlannedStep, StageResult
from relgrowth.schemas.status.tracking import StageRow, Stages
from relgrowth.tasks.assess.plan import course, modes
from relgrowth.tasks.assess.plan.outline import curve_of, outline
from relgrowth.tasks.assess.tracking import exposure
from relgrowth.tasks.assess.tracking.model import average
from relgrowth.wording.numbers import count, number

__all__ = ["assess"]


def assess(snapshot: Snapshot, headline: Estimate | None, stages: Stages | None) -> Plan:
    """The plan, the standing at the latest test time, and each stage's result."""
    config, time, one_shot = snapshot.config, snapshot.time, snapshot.counts_trials
    settings, curve = curve_of(config, one_shot)
    run = course.as_run(snapshot, settings, curve)
    planned = run.curve.mtbf(time)
    compared = headline
    if settings.fixes == "between_stages" and stages:
        # A curve through all the failures takes long to catch up with a step, so it would call a
        # program behind just after its fixes went in.
        compared = _average_since(run.step_began, snapshot)
        current = config.stage_named(snapshot.stages[-1].name)
        planned = course.derated(planned, current, settings, one_shot)
    results = [
        _result(row, run.curve, settings, snapshot) for row in (stages.rows if stages else ())
    ]
    found, results = modes.compared(snapshot, curve, results)
    plan = outline(config, one_shot, time)
    plan = plan.model_copy(
        update={
            "planned_mtbf": planned,
            "planned_reliability": reliability(planned, one_shot),
            "standing": planning.standing(compared, planned) if compared else None,
            "compared_mtbf": compared,
            "steps": tuple(_progress(plan.steps, snapshot)),
            "stages": tuple(results),
            "waiting_since": run.waiting_since,
            "suggests_steps": course.suggests_steps(snapshot, settings),
            "modes": found,
        }
    )
    return plan.model_copy(update={"warnings": tuple(_warnings(snapshot, plan))})


def _progress(steps: tuple[PlannedStep, ...], snapshot: Snapshot) -> Iterator[PlannedStep]:
    closed = {name_key(stage.name): stage.closed for stage in snapshot.stages if stage.named}
    states = [closed.get(name_key(step.stage)) for step in steps]
    latest = max((place for place, state in enumerate(states) if state is not None), default=0)
    for place, (step, state) in enumerate(zip(steps, states, strict=True)):
        finished = bool(state) or place < latest
        yield step.model_copy(
            update={"finished": finished, "under_way": state is False and not finished}
        )


def _average_since(start: float, snapshot: Snapshot) -> Estimate | None:
    """A stage that is known only by its count cannot be cut, and is taken whole."""
    start = next(
        (s.start for s in snapshot.stages if not s.exact and s.start < start < s.end), start
    )
    own = exposure.used(snapshot, exposure.whole(snapshot)).between(start, snapshot.time)
    if not len(own.ends):
        return None
    return average(own, snapshot.config.confidence, trials=snapshot.one_shot).mtbf


def _result(row: StageRow, curve: Curve, settings: PlanSettings, snapshot: Snapshot) -> StageResult:
    one_shot = snapshot.counts_trials
    step = curve.step(row.start, row.end) if row.end > row.start else curve.mtbf(row.end)
    if settings.derating:
        step = course.derated(step, snapshot.config.stage_named(row.stage), settings, one_shot)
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


def _warnings(snapshot: Snapshot, plan: Plan) -> Iterator[str]:
    standing = plan.standing
    if plan.modes and plan.modes.too_few:
        yield (
            f"The test has found {count(plan.modes.found, 'correctable mode')}, where the plan "
            f"expects {number(plan.modes.expected, 2)} by now. Unless the system began better "
            "than planned, there will be too little to fix: check that the test stresses it as "
            "use will, and that different causes are not logged as one mode."
        )
    if plan.suggests_steps:
        yield (
            "The fixes go in between stages, and the plan takes them to go in all the time, so a "
            'stage that is on plan may be told that it missed. Set fixes = "between_stages" under '
            '[plan], or fixes = "continuous" to keep it so.'
        )
    if standing is None:
        yield "There is too little test so far to say where the program stands against the plan."
    if snapshot.time > plan.total_time and plan.planned_mtbf == plan.goal_mtbf:
        yield "The test has run past the plan's end, and is compared with the plan's goal."
    if snapshot.config.tracking.fleet and plan.fixes == "continuous":
        yield (
            "A fleet of fixed design does not grow. Its MTBF at its greatest age is compared with "
            "the curve at the units' summed time."
        )
    if standing in ("ahead", "on_track") and snapshot.time > snapshot.complete_through:
        yield (
            "The standing counts test time known from meter readings alone. It may fall when the "
            "failures of that time are logged."
        )
