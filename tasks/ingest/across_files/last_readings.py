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
    steps = pl.col("date").drop_nulls().unique().sort().diff().drop_nulls().dt.total_days()
    tables = (
        rows.filter(~pl.col("file").str.starts_with(f"{POSTED}/"))
        .with_columns(last=pl.col("time") == pl.col("time").max().over("unit"))
        .group_by(_TABLE, maintain_order=True)
        .agg(
            bare=pl.col("bare").all() & pl.col("time").is_not_null().all(),
            closes=pl.col("last").all() & (pl.col("unit").count() > 1),
            every_unit=pl.n_unique("unit") >= 0.8 * rows["unit"].n_unique(),
            even=(steps.len() > 2) & (steps.max() <= 1.15 * steps.min()) & (steps.min() > 0),
        )
        .filter("bare", (pl.col("closes") & pl.col("every_unit")) | pl.col("even"))
    )
    if tables.height == rows.select(_TABLE).n_unique():
        return
    for file, sheet in tables.select(_TABLE).iter_rows():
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
