"""A table that reads as failures, but that beside the real failure log looks like readings."""

from collections.abc import Iterator, Sequence

import polars as pl

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.ledger import Delivery, is_post
from relgrowth.tasks.ingest.layout.columns import hinted_kind
from relgrowth.tasks.program.questions import Doubt, Option, Placed

_DESCRIBING = {"mode", "id", "class", "relevant", "gap", "count"}
_MOST_ROWS = 50_000
_OPTIONS = (
    Option("They are meter readings", {"kind": "usage"}),
    Option("They are failures", {"kind": "failures"}),
    Option("It is not a log", {"skip": True}),
)


def check(
    deliveries: Sequence[Delivery], failures: pl.DataFrame, config: ProgramConfig
) -> Iterator[Placed]:
    """Such a table describes no failure, and neither its name nor a setting says what it is."""
    logs = [(d.file, t) for d in deliveries for t in d.reading.tables if t.kind == "failures"]
    logs = [(file, table) for file, table in logs if table.rows]
    named = {file for file, table in logs if hinted_kind(table.sheet or "") == "failures"}
    suspects = []
    for file, table in logs if len(logs) > 1 else ():
        read = {column.column for column in table.columns}
        if read & _DESCRIBING or "time" not in read or table.rows > _MOST_ROWS or is_post(file):
            continue
        told = config.logs.for_file(file, table.sheet, config.columns)
        if told.kind or told.unit or hinted_kind(table.sheet or file) == "failures":
            continue
        # A sheet of spares with a column "Min" is a log of times too, by its headers.
        stray = file in named and "unit" not in read
        own = (pl.col("file") == file) & pl.col("sheet").eq_missing(table.sheet)
        if stray or _like_readings(failures.select("unit", "time", "date", own=own)):
            suspects.append((file, table.sheet))
    text = "Beside the other logs, its rows do not look like failures. Meanwhile they count."
    for file, sheet in suspects if len(suspects) < len(logs) else ():
        yield Placed(Doubt("kind", text, _OPTIONS), file, sheet)


def _like_readings(rows: pl.DataFrame) -> bool:
    """Whether the `own` rows come at even steps, or close nearly every unit's history.

    A later export closes each unit too, but it begins where the earlier one stopped.
    """
    steps = rows.filter("own")["date"].drop_nulls().unique().sort().diff().drop_nulls()
    if len(steps) > 2 and (steps <= steps.min() * 1.15).all():  # type: ignore[operator]
        return True
    mine, theirs = pl.col("time").filter("own"), pl.col("time").filter(~pl.col("own"))
    units = (
        rows.drop_nulls("unit")
        .group_by("unit")
        .agg(last=mine.max() == pl.col("time").max(), among=mine.min() < theirs.max(), n=mine.len())
    )
    closes = units["last"].sum() >= max(2, 0.8 * units.height)
    return closes and (units["among"].any() or (units["n"] <= 1).all())
