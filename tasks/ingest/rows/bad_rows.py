"""The faults of a table's cells, as quarantine entries."""

import polars as pl

from relgrowth.schemas.logs import MISSING_VALUES
from relgrowth.schemas.records import BAD_ROWS, VALUES
from relgrowth.tasks.ingest.cells.parsed import Parsed
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.rows import misplaced_cells
from relgrowth.tasks.ingest.rows.validation import FAULTS
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.identity import id_key


def cell_faults(body: Grid, layout: Layout, parsed: dict[str, Parsed]) -> pl.DataFrame:
    """The faults of the cells that could not be parsed."""
    found = [FAULTS.to_frame()]
    for column, result in parsed.items():
        if result.faults:
            text = body.column(layout.positions[column])
            faults = text.replace_strict(result.faults, default=None, return_dtype=pl.String)
            at = (faults.is_not_null() & result.values.is_null()).arg_true()
            frame = pl.DataFrame({"index": at, "fault": faults.gather(at)})
            found.append(frame.select("index", field=pl.lit(column), fault="fault").cast(FAULTS))
    return pl.concat(found)


def entries(
    file: str,
    body: Grid,
    layout: Layout,
    rows: pl.DataFrame,
    faults: pl.DataFrame,
    damaged: list[misplaced_cells.Fault],
) -> pl.DataFrame:
    """An entry for each fault, which names the cell as the file has it."""
    if faults.is_empty() and not damaged:
        return BAD_ROWS.to_frame()
    # A fault of a column that the file lacks is laid on the column that stands in for it.
    positions = layout.positions
    stand_in = next(
        positions[c] for c in VALUES[layout.kind] if c in positions and c not in ("id", "stage")
    )
    # Where one cell of a row cannot be read, the values that are absent in consequence are no news.
    absent = pl.col("fault").is_in(list(MISSING_VALUES))
    unreadable = faults.filter(~absent)["index"]
    faults = faults.filter(~absent | ~pl.col("index").is_in(unreadable.implode())).select(
        "index", pl.col("field").replace_strict(positions, default=stand_in).alias("at"), "fault"
    )
    moved = pl.DataFrame(damaged, schema=faults.schema, orient="row").unique("index", keep="first")
    faults = pl.concat([moved, faults.join(moved, on="index", how="anti")])
    faults = faults.unique(["index", "at"], keep="first", maintain_order=True).sort("index", "at")

    cells = body.cells[faults["index"]]
    value = pl.concat_list(pl.all()).list.get(pl.lit(faults["at"]))
    texts = cells.select(
        value=value,
        cells=pl.concat_str(pl.all().fill_null(""), separator="\t").str.strip_chars_end(),
    )
    headers = pl.Series([header.text or None for header in layout.headers], dtype=pl.String)
    fault = pl.lit(faults["fault"])
    cure = fault.replace_strict(MISSING_VALUES, default=None, return_dtype=pl.String)
    lack = (
        pl.when(pl.col("value").is_null())
        .then(pl.lit("is empty"))
        .otherwise(pl.lit("gives no value"))
    )
    said = pl.when(pl.col("value").is_null()).then(pl.lit("The cell"))
    return texts.select(
        file=pl.lit(file),
        sheet=pl.lit(body.sheet, pl.String),
        row=body.rows.gather(faults["index"]),
        column=headers.gather(faults["at"]),
        value=quarantine.shortened(pl.col("value")),
        reason=pl.format(
            "{} {}.",
            said.otherwise(quarantine.quoted(pl.col("value"))),
            pl.coalesce(pl.format("{}. {}", lack, cure), fault),
        ),
        id=id_key(layout.kind, rows[faults["index"]]),
        cells=quarantine.shortened(pl.col("cells"), 2000),
    )
