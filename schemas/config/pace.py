"""A plan as a lab states it, in units, hours a week and dates, and the test times that follow."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from pydantic import PositiveInt, ValidationError

from relgrowth.schemas.config.base import Positive, Table


class Pace(Table):
    """Keys of `[plan]` and of a `[[stage]]`. A stage with no pace takes the plan's."""

    units: PositiveInt | None = None
    hours_per_week: Positive | None = None
    """Of each unit, in the program's `time_unit`."""
    start_date: date | None = None
    end_date: date | None = None


@dataclass(frozen=True)
class Leg:
    """A stretch of the calendar at one pace, and the planned test time at each of its ends."""

    stage: int | None
    """Its place among the `[[stage]]` tables; None for the time after the last."""
    first_day: date
    last_day: date
    start: float
    end: float


def legs(plan: Pace, stages: list[tuple[str, Pace, float | None]]) -> list[Leg]:
    """The dated stretches of a plan. Each stage is its name, its pace and its `planned_end`.

    A stage starts when the one before it ends, unless it has a `start_date`: no time is planned for
    the break. Raises `ValueError`, with the cure, where the dates do not give a test time.
    """
    found: list[Leg] = []
    day, time = plan.start_date, 0.0
    for place, (name, own, planned_end) in enumerate(stages):
        if own.end_date is None and (own.units or own.hours_per_week or own.start_date):
            raise ValueError(f'the stage "{name}" has a pace or a start_date. Add its end_date')
        if own.end_date:
            if day and own.start_date and own.start_date < day:
                raise ValueError(f'the stage "{name}" must not start before {day}')
            first = own.start_date or day
            what = f'the stage "{name}"'
            end = planned_end or time + _run(what, own, plan, first, own.end_date)
            if first:
                found.append(Leg(place, first, own.end_date, time, end))
            planned_end = end
        day, time = own.end_date, planned_end or time
    if plan.end_date and not found:
        day, time = plan.start_date, 0.0
    if plan.end_date and (not found or (day and day < plan.end_date)):
        run = _run("[plan]", plan, plan, day, plan.end_date)
        found.append(Leg(None, day or plan.end_date, plan.end_date, time, time + run))
    return found


def _run(what: str, own: Pace, plan: Pace, first: date | None, last: date) -> float:
    hours = own.hours_per_week or plan.hours_per_week
    if first is None or hours is None:
        lacks = "start_date" if first is None else "hours_per_week (of each unit)"
        raise ValueError(f"{what} has an end_date, which gives no test time without {lacks}")
    if last <= first:
        raise ValueError(f"the end_date of {what} must be after {first}, when it starts")
    return float(f"{(own.units or plan.units or 1) * hours * (last - first).days / 7:.12g}")


def with_test_times(program: Any) -> Any:
    """The tables of a `program.toml`, with the test times that its dates stand for filled in."""
    try:
        plan, stages = dict(program.get("plan") or {}), [dict(s) for s in program.get("stage", ())]
        paces = [Pace(**{k: table.get(k) for k in Pace.model_fields}) for table in [plan, *stages]]
        ends = [float(s["planned_end"]) if s.get("planned_end") else None for s in stages]
    except (ValidationError, AttributeError, TypeError, ValueError):
        return program  # The table's own model says what is wrong with it.
    names = [str(stage.get("name")) for stage in stages]
    if not (found := legs(paces[0], list(zip(names, paces[1:], ends, strict=True)))):
        return program
    for leg in found:
        if leg.stage is not None:
            stages[leg.stage]["planned_end"] = leg.end
    growing = [
        s["planned_end"] for s in stages if s.get("planned_end") and not s.get("demonstration")
    ]
    if found[-1].stage is None:
        growing.append(found[-1].end)
    if plan and growing and plan.get("model") != "table":
        _fill_curve(plan, growing)
    return program | {"stage": stages} | ({"plan": plan} if plan else {})


def _fill_curve(plan: dict[str, Any], ends: list[float]) -> None:
    """Give the curve what it lacks of its times, and leave it one parameter to solve for."""
    given = {k.replace("_reliability", "_mtbf") for k, value in plan.items() if value is not None}
    offered = {"total_time": max(ends)}
    if plan.get("model", "idealized") == "idealized":
        needed = {"initial_mtbf", "goal_mtbf", "total_time", "growth_rate", "first_stage"}
        offered |= {"first_stage": ends[0]} if len(ends) > 1 else {}
    else:
        needed = {"initial_mtbf", "goal_mtbf", "total_time", "management_strategy", "fef"}
        needed.add("discovery_time")
    for key, time in offered.items():
        if key not in given and len(needed - given) > 1:
            plan[key] = time
            given.add(key)
