"""Units that one `start_date` for all credits with time from before they were there."""

from datetime import date

import polars as pl

from relgrowth.schemas.config.logs import UnitSettings
from relgrowth.schemas.records import has_role
from relgrowth.tasks.timeline.days import date_of, day_number
from relgrowth.tasks.timeline.findings import Doubts
from relgrowth.wording.numbers import count, listed

_DAY, _WAIT, _ROWS = pl.col("day"), pl.col("wait"), pl.col("rows")
_BY_CHANCE = 0.02
"""How often a program whose units did all start together may get the notice."""


def check(
    failures: pl.DataFrame, readings: pl.DataFrame, units: UnitSettings, doubts: Doubts
) -> None:
    """Tell of each unit whose first row comes far later than the pace of its rows would have it."""
    if not isinstance(units.start_date, date):
        return
    started = readings.filter(has_role("start") | (pl.col("age") == 0))["clock"]
    rows = pl.concat(each.select("clock", "unit", "day") for each in (failures, readings))
    rows = rows.drop_nulls().filter(~pl.col("clock").is_in(started.implode())).unique()
    seen = rows.group_by("clock").agg(first=_DAY.min(), span=_DAY.max() - _DAY.min(), rows=pl.len())
    if seen.height < 2:
        return
    seen = seen.with_columns(wait=pl.col("first") - day_number(units.start_date))
    # The chance of so long a wait, if rows come at random: at the unit's own pace, or at that of
    # all the units where it has too few rows to show one.
    pooled = _ROWS < 4
    gaps = pl.when(pooled).then((_ROWS - 1).sum()).otherwise(_ROWS - 1)
    span = pl.when(pooled).then(pl.col("span").sum()).otherwise("span")
    chance = (span / (span + _WAIT)).pow(gaps)
    late = seen.filter(chance * seen.height < _BY_CHANCE, 2 * _WAIT.min() < _WAIT, _WAIT > 7)
    if late.is_empty():
        return
    late = late.sort("first", "clock").with_columns(on=date_of(pl.col("first")).dt.date())
    names = listed([f'"{name}" ({on})' for name, on in late.select("clock", "on").iter_rows()])
    doubts.note(
        None,
        f"The first row of {count(late.height, 'unit')} comes long after [units] start_date, "
        f"{units.start_date}: {names}. Each is taken to have run since that date. If one joined "
        "later, give start_date as a table with a date for each unit, and end_date likewise for "
        "those that have left.",
    )
