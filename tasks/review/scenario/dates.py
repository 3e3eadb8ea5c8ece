"""Test time as dates, at the log's recent pace or at another."""

from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import polars as pl

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.tasks.assess.forecast import schedule

_CENTURY = 36_525


@dataclass(frozen=True)
class Pace:
    """The test had run `reached` at `start`, and goes on at `per_week`."""

    start: datetime
    reached: float
    per_week: float | None
    units: int = 1
    """How many units have lately shared that pace."""

    @classmethod
    def of(cls, snapshot: Snapshot, usage: pl.DataFrame) -> "Pace":
        """The forecast's own. A log with no dates has none, and stands at today."""
        recent = schedule.calendar(snapshot, None, None)
        if recent is None:
            return cls(datetime.now(), snapshot.time, None)
        units = _running_since(usage, recent.since) or len(snapshot.units) or 1
        return cls(*snapshot.calendar[-1], 7 * recent.pace, units)

    def changed(self, units: int | None, per_week: float | None) -> "Pace":
        """With that many units, each as busy as those so far; or with that much test a week."""
        if units is None:
            return self if per_week is None else replace(self, per_week=per_week)
        if per_week is not None:
            raise RelgrowthError(
                "Give the number of units, or the test time a week of all units together, but not "
                "both: each sets the pace."
            )
        if self.per_week is None:
            raise RelgrowthError(
                "The logs have no recent dates, so a unit's pace is unknown. Give the test time a "
                "week of all units together instead."
            )
        return replace(self, per_week=self.per_week * units / self.units, units=units)

    def date_of(self, time: float | None) -> date | None:
        """None without a pace, or if it is over a century away."""
        if time is None or self.per_week is None:
            return None
        days = 7 * max(time - self.reached, 0) / self.per_week
        if days > min(_CENTURY, (date.max - self.start.date()).days - 1):
            return None
        return (self.start + timedelta(days=days)).date()


def _running_since(usage: pl.DataFrame, day: date) -> int:
    """The units whose meters have moved since a day. One that has left the test sets no pace."""
    earlier = pl.col("reading").filter(pl.col("date").dt.date() <= day).max().fill_null(0)
    moved = usage.drop_nulls("date").group_by("unit").agg(moved=pl.col("reading").max() > earlier)
    return int(moved["moved"].sum())
