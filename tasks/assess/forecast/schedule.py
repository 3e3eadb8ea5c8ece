"""What lies ahead of a program: the end of its growth testing, its next stage, and the dates."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, timedelta

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.forecast import Calendar

_RECENT_DAYS = 90
_CENTURY = 36_525
_STALE = 0.9
"""Dates that cover less than this share of the test time say nothing of its recent pace."""


@dataclass(frozen=True)
class Span:
    """The test time in (start, end] that comes next."""

    stage: str | None
    start: float
    end: float
    under_way: bool = False
    growing: bool = True


def planned_end(config: ProgramConfig, one_shot: bool) -> float | None:
    """The later of the curve's end and the schedule's, short of a closing demonstration."""
    ends = [s.planned_end for s in config.stage if s.planned_end and not s.demonstration]
    closing = next((s for s in reversed(config.stage) if not s.demonstration), None)
    if closing and closing.planned_end and config.stage[-1].demonstration:
        return closing.planned_end
    if curve := config.plan and config.plan.suitable_curve(one_shot):
        ends.append(curve.total_time)
    return max(ends, default=None)


def end_ahead(snapshot: Snapshot) -> float | None:
    """The planned end of growth testing, unless it has passed or its last stage has closed."""
    config = snapshot.config
    end = planned_end(config, snapshot.one_shot)
    over = [config.stage_named(s.name) for s in snapshot.stages if s.named and s.closed]
    if not end or end <= snapshot.time or any(each and each.planned_end == end for each in over):
        return None
    return end


def next_span(snapshot: Snapshot, now: float) -> Span | None:
    """The next scheduled stage, or the rest of one under way, or one as long as the last."""
    config = snapshot.config
    logged = [stage for stage in snapshot.stages if stage.named]
    # A stage that closed early is over, whatever its planned end.
    over = [config.stage_named(stage.name) for stage in logged if stage.closed]
    first = max((config.stage.index(each) + 1 for each in over if each), default=0)
    for each in config.stage[first:]:
        if each.planned_end and each.planned_end > now:
            begun = not snapshot.stages[-1].closed and snapshot.stages[-1].start < now
            return Span(each.name, now, each.planned_end, begun, each.demonstration is None)
    lengths = [s.end - s.start for s in snapshot.stages if s.closed and now + s.end > now + s.start]
    return Span(None, now, now + lengths[-1]) if lengths else None


def calendar(snapshot: Snapshot, needed: Estimate | None, end: float | None) -> Calendar | None:
    """Dates at the pace of the last 90 days of the log, or of all of it if that is shorter."""
    if len(snapshot.calendar) < 2 or snapshot.calendar[-1][1] < _STALE * snapshot.time:
        return None
    last, reached = snapshot.calendar[-1]
    days = min((last - snapshot.calendar[0][0]) / timedelta(days=1), _RECENT_DAYS)
    if days < 1:
        return None
    since = last - timedelta(days=days)
    after = max(bisect_right(snapshot.calendar, since, key=lambda point: point[0]), 1)
    (day0, time0), (day1, time1) = snapshot.calendar[after - 1 : after + 1]
    pace = (reached - time0 - (time1 - time0) * ((since - day0) / (day1 - day0))) / days
    if pace <= 0:
        return None

    def on(time: float | None) -> date | None:
        ahead = None if time is None else max(time - reached, 0) / pace
        if ahead is None or ahead > min(_CENTURY, (date.max - last.date()).days - 1):
            return None
        return (last + timedelta(days=ahead)).date()

    needed = needed or Estimate(None)
    return Calendar(
        pace=pace,
        since=since.date(),
        last_date=last.date(),
        value=on(needed.value),
        earliest=on(needed.lower),
        latest=on(needed.upper),
        planned_end=on(end),
    )
