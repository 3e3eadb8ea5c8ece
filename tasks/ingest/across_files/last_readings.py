"""A table of units and hours beside a failure log: its rows are readings, or they are failures."""

from collections.abc import Iterator

import polars as pl

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.ledger import POSTED
from relgrowth.tasks.ingest.layout.columns import hinted_kind
from relgrowth.tasks.program.questions import Doubt, Option, Placed

_TABLE = ["file", "sheet"]


def check(failures: pl.DataFrame, config: ProgramConfig) -> Iterator[Placed]:
    """Such a table describes no failure, and its rows close each unit, or come at even steps."""
    bare = pl.all_horizontal(pl.col("mode", "id", "class", "description").is_null())
    if failures.is_empty() or not failures.select(bare.any()).item():
        return
    rows = failures.select(*_TABLE, "unit", "time", "date", bare=bare)
    if rows.select(_TABLE).n_unique() < 2:
        return
    rows = rows.filter(~pl.col("file").str.starts_with(f"{POSTED}/") | ~pl.col("bare"))
    time, steps = pl.col("time"), pl.col("date").drop_nulls().unique().sort().diff().drop_nulls()
    last = (time == time.max().over("unit")) & pl.col("unit").is_not_null()
    # A later export closes each unit too, but it begins where the earlier one stopped.
    others_before = time.rank("min").over("unit") - time.rank("min").over("unit", *_TABLE)
    tables = (
        rows.with_columns(last=last, before=others_before)
        .with_columns(among=pl.n_unique("before").over("unit", *_TABLE) > 1)
        .group_by(_TABLE, maintain_order=True)
        .agg(
            bare=pl.col("bare").all() & time.is_not_null().all(),
            closed=pl.col("unit").filter("last").n_unique(),
            unlike=pl.col("among").any() | pl.col("last").all(),
            even=(steps.len() > 2) & (steps.max() <= steps.min() * 1.15),
        )
    )
    closes = pl.col("closed") >= max(2, 0.8 * rows["unit"].n_unique())
    suspects = tables.filter("bare", (closes & pl.col("unlike")) | pl.col("even"))
    if suspects.height == tables.height:
        return
    for file, sheet in suspects.select(_TABLE).iter_rows():
        told = config.logs.for_file(file, sheet, config.columns).kind
        if not told and hinted_kind(sheet or file) != "failures":
            options = [
                Option("They are meter readings", {"kind": "usage"}),
                Option("They are failures", {"kind": "failures"}),
            ]
            text = (
                "Beside the other logs, its rows look like meter readings. Meanwhile they count as "
                "failures."
            )
            yield Placed(Doubt("kind", text, options), file, sheet)
