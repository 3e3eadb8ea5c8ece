"""Times between failures that were logged as if they were cumulative."""

import polars as pl

from relgrowth.tasks.records.identity import ID_NUMBER
from relgrowth.tasks.timeline.findings import Doubts

_TABLE = ["file", "sheet", "unit"]
_CURE = 'If the column holds the time between failures, head it "gap".'


def check(failures: pl.DataFrame, time: float, doubts: Doubts) -> None:
    """Rows may come in any order, so only their dates can make this more than a warning."""
    timed = failures.filter(pl.col("gap").is_null()).drop_nulls("time")
    timed = timed.select(*_TABLE, "row", "date", "id", "mode", "subsystem", time="age")
    by_date = _falls(timed.drop_nulls("date"), ["date", "time"])
    doubts.note(
        by_date,
        f"the time is less than at the failure before it by date, in many rows. {_CURE} "
        "If it is each unit's own clock, add a unit column.",
        provisional=True,
    )
    undated = timed.filter(pl.col("date").is_null())
    if (by_row := _falls(undated, ["row"])).is_empty():
        return
    # A table that is sorted by mode, say, rises within each mode.
    if any(
        undated[c].n_unique() * 2 < undated.height and _falls(undated, ["row"], c).is_empty()
        for c in ("mode", "subsystem")
    ):
        return
    if not undated["id"].has_nulls() and _falls(undated, [ID_NUMBER, "row"]).is_empty():
        return
    total = float(undated["time"].sum())
    fits = f" They add up to {total:g}, within the test time." if total <= time else ""
    doubts.note(by_row, f"the times go up and down, and are read as cumulative.{fits} {_CURE}")


def _falls(rows: pl.DataFrame, order: list[str | pl.Expr], *within: str) -> pl.DataFrame:
    """The rows whose time falls, in tables where about as many fall as would by chance."""
    if rows.is_empty():
        return rows
    table = [*(c for c in _TABLE if rows[c].ne_missing(rows[c][0]).any()), *within]
    falls = pl.col("time").diff() < 0
    often = falls & (falls.mean() >= 0.25) & (falls.sum() >= 2)
    return rows.filter(often.over(table or pl.lit(0), order_by=order))
