"""What the plan asks of the system at each test time, given when the stages really ended.

A plan steps up when fixes go in, and they go in when a stage ends, not when it was meant to end. So
a step waits for a stage that runs a little long. It does not wait for ever: a program that never
gets to its fixes is behind.
"""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise

from relgrowth.models import plan_steps
from relgrowth.models.plan_steps import Held, Steps
from relgrowth.models.planning import PM2, Curve
from relgrowth.schemas.config.plan import PlanSettings
from relgrowth.schemas.config.program import ProgramConfig, StageSettings
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot

__all__ = ["AsRun", "as_run", "derated", "promised_modes", "scheduled", "suggests_steps"]

_GRACE = 0.5
"""A step waits for a stage that overruns by up to this share of its planned length."""
_UNLOGGED_GRACE = 0.1
"""The same for the first stage, where the logs say nothing of stages or of when fixes went in."""
_AT_AN_END = 0.03
"""A fix goes in between stages if it is within this share of a stage's length of its end."""
_MOST_FIXES = 0.8
_FEWEST_FIXES = 3


@dataclass(frozen=True)
class AsRun:
    """The plan, with its steps where the stages ended."""

    curve: Curve
    waiting_since: float | None
    """The planned time of a step that is still waiting."""
    step_began: float = 0.0
    """Where fixes go in between stages, the start of the step that the test is on."""


def scheduled(config: ProgramConfig, settings: PlanSettings, curve: Curve) -> Curve:
    """The curve or, where fixes go in between stages, its steps at the planned ends."""
    if settings.fixes == "continuous":
        return curve
    return plan_steps.flat(curve, _schedule(config, curve), settings.fix_lag)


def as_run(snapshot: Snapshot, settings: PlanSettings, curve: Curve) -> AsRun:
    """The same, once the logged stages have moved the steps."""
    config, now = snapshot.config, snapshot.time
    if settings.fixes == "continuous":
        came = _came(dict.fromkeys(curve.jumps), snapshot, early=False)
        held = {at: time for at, time in came.items() if time is not None}
        return AsRun(Held(curve, held) if held else curve, _waiting(held, now))
    names = _schedule(config, curve)
    if not any(stage.planned_end for stage in config.stage):
        logged = [stage.end for stage in snapshot.stages if stage.named and stage.closed]
        names = dict.fromkeys(sorted({*filter(None, logged), *names}))
    levels = plan_steps.flat(curve, names, settings.fix_lag).levels
    moved = {at: time or at for at, time in _came(names, snapshot, early=True).items()}
    # A stage that was skipped, or ended far too late, is over when a later one is.
    ends = list(moved.values())
    for place in range(len(ends) - 2, -1, -1):
        ends[place] = min(ends[place : place + 2])
    began = max((end for end in ends if end < now), default=0.0)
    return AsRun(Steps(tuple(ends), levels, ends[-1]), _waiting(moved, now), began)


def derated(
    mtbf: float, stage: StageSettings | None, settings: PlanSettings, one_shot: bool
) -> float:
    """A planned MTBF, less what a demonstration stage's conditions are expected to cost."""
    if stage is None or stage.demonstration is None:
        return mtbf
    return max(mtbf * (1 - settings.derating), float(one_shot))


def promised_modes(curve: Curve, start: float, end: float) -> tuple[float | None, float | None]:
    """PM2's new modes in (start, end], and the share of the rate seen by the end."""
    if not isinstance(curve, PM2):
        return None, None
    return curve.expected_modes(end) - curve.expected_modes(start), curve.share_seen(end)


def suggests_steps(snapshot: Snapshot, settings: PlanSettings) -> bool:
    """Whether the log's fixes wait for the ends of stages, while `[plan]` does not say so."""
    closed = [stage for stage in snapshot.stages if stage.named and stage.closed]
    if "fixes" in settings.model_fields_set or settings.model == "table" or not closed:
        return False
    dated = _fix_times(snapshot)
    if not dated:  # Then the classes tell: a BC mode is fixed during the test, a BD mode after it.
        classes = [mode.mode_class for mode in snapshot.modes]
        delayed, at_once = classes.count("BD"), classes.count("BC")
        return delayed >= max(_FEWEST_FIXES, _MOST_FIXES * (delayed + at_once)) and len(closed) > 1
    ends = [stage.end for stage in closed]

    def at_an_end(time: float) -> bool:
        after = bisect_left(ends, time)
        near = closed[max(after - 1, 0) : after + 1]
        return any(abs(time - s.end) <= _AT_AN_END * (s.end - s.start) for s in near)

    return sum(map(at_an_end, dated)) >= max(_FEWEST_FIXES, _MOST_FIXES * len(dated))


def _schedule(config: ProgramConfig, curve: Curve) -> dict[float, str | None]:
    """The planned ends, with their stages. The curve's own end closes a schedule left open."""
    ends: dict[float, str | None] = {s.planned_end: s.name for s in config.stage if s.planned_end}
    growing = [stage for stage in config.stage if not stage.demonstration]
    left_open = len(growing) == len(config.stage) or not (growing and growing[-1].planned_end)
    if not ends or (left_open and max(ends) < 0.99 * curve.total_time):
        ends[curve.total_time] = None
    return ends


def _came(
    planned: dict[float, str | None], snapshot: Snapshot, *, early: bool
) -> dict[float, float | None]:
    """When each planned step came, or the time so far if it still waits. None: as planned.

    A step comes at the end of its stage: the logged one of that name, or else the one that ends
    nearest. Where the log dates its fixes, it also waits for the first of them. With `early`, for
    flat steps, a logged stage is always one whole step, even if it closed before its time.
    """
    logged = [stage for stage in snapshot.stages if stage.named]
    by_name = {name_key(stage.name): stage for stage in logged}
    fixes, now = _fix_times(snapshot), snapshot.time
    dates_fixes = bool(snapshot.fixes) and not any(
        fix.closed and fix.implemented_at is None for fix in snapshot.fixes
    )
    came: dict[float, float | None] = {}
    for start, at in pairwise([0.0, *planned]):
        grace = _GRACE * (at - start)
        near = [s for s in logged if abs(s.end - at) <= grace and (s.closed or s.end >= at)]
        stage = by_name.get(name_key(planned[at] or "")) or min(
            near, key=lambda s: abs(s.end - at), default=None
        )
        times = [stage.end] if stage else []
        if early and stage and stage.closed:
            came[at] = stage.end if stage.end <= at + grace else None
            continue
        if dates_fixes and not (early and stage):
            first = bisect_right(fixes, came.get(start) or start)
            times.append(fixes[first] if first < len(fixes) else now)
        elif not (logged or start) and now <= (1 + _UNLOGGED_GRACE) * at:
            times.append(now)
        came[at] = max((time for time in times if at <= time <= at + grace), default=None)
    return came


def _waiting(came: dict[float, float], now: float) -> float | None:
    return next((at for at, time in came.items() if at < now <= time), None)


def _fix_times(snapshot: Snapshot) -> list[float]:
    """When the fixes went in, in order. One that goes in at this very moment is among them."""
    times = (fix.implemented_at for fix in snapshot.fixes if not fix.rejected)
    return sorted(time for time in times if time is not None and time <= snapshot.time)
