"""Units that were watched only in windows of their lives. The time between is not test time."""

import polars as pl

from relgrowth.schemas.records import has_role
from relgrowth.tasks.timeline.findings import Doubts

Windows = dict[str, tuple[tuple[float, float], ...]]
"""By clock, the start and end of each window. Only a clock with time outside them is here."""

_AGE, _EDGE = pl.col("age"), pl.col("edge")
_OPENS, _WATCHED = pl.col("opens"), pl.col("watched")


def watched_only(
    failures: pl.DataFrame, marks: pl.DataFrame, doubts: Doubts
) -> tuple[pl.DataFrame, pl.DataFrame, Windows]:
    """Make each `age` the time for which its unit had been watched. `marks` are the readings."""
    starts = has_role("start")
    if not marks.select(starts.any()).item():
        return failures, marks, {}
    edges = _edges(marks.filter(starts.any().over("clock"), starts | has_role("end")))
    failures, marks = _on_watched_time(failures, edges), _on_watched_time(marks, edges)
    outside = pl.col("outside") & pl.col("relevant")
    reason = "It is from before its unit was watched. Correct it, or the start of the window."
    failures = doubts.quarantine(failures, (_AGE == 0) & pl.col("relevant"), "time", reason)
    doubts.note(
        failures.filter(outside),
        "the failure is outside the windows in which its unit was watched. It counts at the end of "
        "the window before it. Correct it, or the window.",
        provisional=True,
    )
    return failures.drop("outside"), marks.drop("outside"), _windows(edges)


def _edges(marks: pl.DataFrame) -> pl.DataFrame:
    """Each start and end, whether the unit was `watched` from there, and how long `so_far`."""
    edges = marks.select("clock", "complete", edge="age", opens=has_role("start"))
    zero = edges.unique("clock").with_columns(edge=0.0, opens=pl.lit(None, pl.Boolean))
    edges = pl.concat([zero, edges]).sort("clock", "edge", ~_OPENS)
    # Windows may overlap. An end with no start of its own extends the watch back to the last edge.
    open_ones = (2 * _OPENS.cast(pl.Int64) - 1).fill_null(0).cum_sum()
    # A log of runs is still growing, so its last end is final only if it says that it is complete.
    goes_on = ~_OPENS.shift(-1).fill_null(pl.col("complete"))
    watched = _OPENS.fill_null(False) | (open_ones > 0) | goes_on
    edges = edges.with_columns(watched=watched.over("clock"))
    so_far = (_EDGE.diff() * _WATCHED.shift()).fill_null(0).cum_sum().over("clock")
    edges = edges.with_columns(so_far=so_far).unique(["clock", "edge"], keep="last")
    return edges.select("clock", "edge", "watched", "so_far").sort("edge")


def _on_watched_time(rows: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    found = (
        rows.select("clock", "age")
        .with_row_index()
        .drop_nulls()
        .sort("age")
        .join_asof(edges, left_on="age", right_on="edge", by="clock", check_sortedness=False)
        .drop_nulls("edge")
    )
    ages = found.select((pl.col("so_far") + (_AGE - _EDGE) * _WATCHED).round_sig_figs(12))
    outside = found.filter(~_WATCHED, _AGE > _EDGE)["index"]
    return rows.with_columns(
        age=rows["age"].clone().scatter(found["index"], ages.to_series()),
        outside=pl.int_range(pl.len(), dtype=pl.UInt32).is_in(outside.implode()),
    )


def _windows(edges: pl.DataFrame) -> Windows:
    turns = edges.filter((_WATCHED.shift() != _WATCHED).fill_null(True).over("clock"))
    spans = turns.with_columns(until=_EDGE.shift(-1).over("clock").fill_null(float("inf")))
    broken = spans.filter(_WATCHED).filter((_EDGE > 0).any().over("clock"))
    grouped = broken.group_by("clock").agg("edge", "until")
    return {clock: tuple(zip(*ends, strict=True)) for clock, *ends in grouped.iter_rows()}
