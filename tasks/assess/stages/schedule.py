"""The test time that has been run, against a plan that is given by dates."""

from datetime import timedelta

from relgrowth.schemas.config.pace import Pace, legs
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.tracking import Schedule


def against_the_dates(snapshot: Snapshot) -> Schedule | None:
    """None unless the plan and the logs are both dated."""
    config = snapshot.config
    planned = legs(config.plan or Pace(), [(s.name, s, s.planned_end) for s in config.stage])
    if not (planned and snapshot.calendar):
        return None
    moment, time = snapshot.calendar[-1]
    today = moment.date()
    begun = [leg for leg in planned if leg.first_day <= today]
    # The plan's days that match this much test time: several, if it is the time of a break.
    matching = [leg for leg in planned if leg.start <= time <= leg.end and leg.end > leg.start]
    if not begun:
        return None
    now = begun[-1]
    share = min((today - now.first_day) / max(now.last_day - now.first_day, timedelta(1)), 1)
    days = [
        (today - leg.first_day).days
        - (leg.last_day - leg.first_day).days * (time - leg.start) / (leg.end - leg.start)
        for leg in matching
    ]
    behind = round(min(max(0.0, min(days)), max(days))) if days else None
    return Schedule(
        on=today,
        time=time,
        planned_time=now.start + share * (now.end - now.start),
        days_behind=behind,
    )
