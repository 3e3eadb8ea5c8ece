"""A value whose rows come at even steps. Failures keep no timetable, but planned work does."""

from collections.abc import Iterator

import polars as pl

from relgrowth.tasks.ingest.checks import row_types
from relgrowth.tasks.ingest.checks.subject import Subject
from relgrowth.tasks.program.questions import Doubt

_STEPS = 4
_SPREAD = 1.12
"""Months differ in length by nearly this much."""
_MOST_ROWS = 20_000


def check(table: Subject) -> Iterator[Doubt]:
    if table.layout.kind != "failures" or table.order is None or table.scored:
        return
    if not _STEPS < table.rows.height <= _MOST_ROWS:
        return
    step = pl.col("step").drop_nulls()
    columns = [*table.spare, *table.read_as("mode", "description")]
    for column in sorted(columns, key=lambda c: (c.topic != "row_type", len(c.words))):
        if len(column.words) < 2:
            continue
        rows = pl.DataFrame({"unit": table.units, "key": column.keys, "when": table.order})
        words = (
            rows.sort("when")
            .with_columns(step=pl.col("when").diff().over("unit", "key"))
            .group_by("key", maintain_order=True)
            .agg(steps=step.len(), even=(step.min() > 0) & (step.max() <= _SPREAD * step.min()))
        )
        regular = words.filter("even", pl.col("steps") >= _STEPS)["key"]
        others = rows.filter(~pl.col("key").is_in(regular.implode()))
        # In a log that is even throughout, such as one of weekly entries, it is no sign.
        gaps = others.sort("when").select(step=pl.col("when").diff().over("unit"))
        if regular.is_empty() or gaps.select(step.n_unique()).item() < 3:
            continue
        planned = [column.words[key] for key in regular]
        text = (
            f'The rows with {row_types.quoted(planned, "or")} in column "{column.name}" come at '
            "even steps, as planned work would. Meanwhile they count as failures."
        )
        options = row_types.options(table, column, dict.fromkeys(planned, "ignore"))
        shown = table.rows_where(column.keys == regular[0])
        yield Doubt("scheduled_rows", text, options, column.name, rows=shown)
        return
