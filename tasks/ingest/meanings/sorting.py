"""Typed rows, sorted by their meanings into failures, readings and fixes."""

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import VALUES, Frames
from relgrowth.tasks.ingest.meanings.listed import LABELS, Meanings
from relgrowth.wording.numbers import count, listed

NO_EVENT = ("start", "end", "reading", "fix")
"""The meanings that take a row of a failure log out of the failures, and keep its time."""


def scored(kind: Kind, rows: pl.DataFrame, meanings: Meanings) -> pl.DataFrame:
    """The rows, with the meanings written into the kind's own column."""
    if not meanings.columns:
        return rows
    if kind == "failures":
        return rows.with_columns(pl.col("relevant") & ~meanings.among("scored_out"))
    if kind == "actions":
        said = pl.when(meanings.among("open", "closed", "rejected")).then(meanings.of_rows)
        status = pl.when(said == "rejected").then(said).otherwise(pl.col("status").fill_null(said))
        return rows.with_columns(status=status)
    if kind == "life":
        removed = meanings.among("end", "scored_out") | (~rows["failed"]).fill_null(False)
        known = meanings.of_rows.is_not_null()
        return rows.with_columns(failed=pl.when(known).then(~removed).otherwise("failed"))
    return rows.with_columns(pl.col("complete") | meanings.among("end"))


def marked(kind: Kind, rows: pl.DataFrame, meanings: Meanings) -> pl.DataFrame:
    """The rows, with the meanings that have no column of their own added to `given`."""
    kept = meanings.among("pending", "start", "end")
    if kind == "life" or not kept.any():
        return rows
    mark = pl.when(kept).then(meanings.of_rows + ",").otherwise(pl.lit(""))
    return rows.with_columns(pl.col("given") + mark)


def as_other_kinds(rows: pl.DataFrame, units: int) -> Frames:
    """The rows of a failure log that are no failures, as readings and fixes.

    They have `meaning`, and `vouched` where the log is complete through them unless that says
    otherwise. `units` is how many the whole table names.
    """
    meaning = pl.col("meaning").fill_null("")
    timed = rows.filter(pl.col("time").is_not_null() | pl.col("date").is_not_null())
    complete = (meaning == "end") | (pl.col("vouched") & ~meaning.is_in(NO_EVENT))
    # Beside other units, a unit's own clock is not the program's: only the date can place a fix.
    when = pl.col("time") if units == 1 else pl.lit(None, pl.Float64)
    fixes = rows.filter(meaning == "fix", pl.col("mode").is_not_null())
    frames: Frames = {
        "usage": _as("usage", timed, reading=pl.col("time"), complete=complete),
        "actions": _as("actions", fixes, implemented_at=when, status=pl.lit("closed")),
    }
    return {kind: frame for kind, frame in frames.items() if frame.height}


def account_of(kind: Kind, said: pl.Series) -> list[str]:
    """A sentence on the rows that are not what the table's other rows are."""
    shown = {"failures": (*NO_EVENT, "ignore")}.get(kind, ("ignore",))
    sizes = dict(said.drop_nulls().value_counts().iter_rows())
    parts = [
        f"{count(sizes[meaning], 'row')} as {label}"
        for meaning, label in LABELS.get(kind, {}).items()
        if meaning in shown and meaning in sizes
    ]
    return [f"By their words, read {listed(parts)}."] if parts else []


def _as(kind: Kind, rows: pl.DataFrame, **values: pl.Expr) -> pl.DataFrame:
    rows = rows.with_columns(**values, given=pl.col("given") + ",".join([*values, ""]))
    return rows.with_columns(
        pl.lit(None, dtype).alias(name) for name, dtype in VALUES[kind].items() if name not in rows
    )
