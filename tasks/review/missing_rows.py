"""The rows that have gone from their files, and still wait for a decision."""

import hashlib
from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.kinds import KINDS
from relgrowth.schemas.records import VALUES
from relgrowth.tasks.records.in_force import in_force
from relgrowth.tasks.records.overlaps import overtaken
from relgrowth.tasks.records.reconcile import reconcile
from relgrowth.warehouse import files, versions, withdrawals
from relgrowth.warehouse.connection import reading

_MOST_SHOWN = 200


@dataclass(frozen=True)
class GoneRow:
    """Where a row last stood, and what it said."""

    sheet: str | None
    row: int
    cells: str


@dataclass(frozen=True)
class Gone:
    """Those of one file."""

    file: str
    count: int
    rows: tuple[GoneRow, ...]
    """The first 200."""
    key: str
    """It stands for exactly these rows, so that a decision covers none that was not shown."""


def of(folder: ProgramFolder) -> list[Gone]:
    """By file."""
    with reading(folder) as db:
        if not withdrawals.files_with_unsettled_rows(db):
            return []
        whole = versions.ledger(db, files.revision(db))
    # A row that another file has, or a reading that a higher one has overtaken, raises no doubt.
    counted = reconcile(whole).rows
    counted["usage"] = counted["usage"].filter(~overtaken(counted["usage"]))
    in_doubt = {
        file for rows in counted.values() for file in rows.filter("missing")["file"].unique()
    }
    ledger = in_force(whole)
    gone = pl.concat(
        ledger.versions[kind]
        .filter("missing")
        .select("file", "sheet", "row", "version", cells=_cells(list(VALUES[kind])))
        for kind in KINDS
    )
    return [
        Gone(
            file=rows["file"][0],
            count=rows.height,
            rows=tuple(
                GoneRow(*row)
                for row in rows.select("sheet", "row", "cells").head(_MOST_SHOWN).rows()
            ),
            key=hashlib.sha256(
                rows["version"].sort().to_numpy().tobytes() + rows["file"][0].encode()
            ).hexdigest(),
        )
        for rows in gone.sort("file", "sheet", "row").partition_by("file")
        if rows["file"][0] in in_doubt
    ]


def _cells(columns: list[str]) -> pl.Expr:
    def labelled(name: str) -> pl.Expr:
        value = pl.col(name).cast(pl.String).str.replace(r"(\.0| 00:00:00\.0+|:00\.0+)$", "")
        return pl.lit(f"{name.replace('_', ' ')} ") + value

    shown = [labelled(name) for name in columns if name != "relevant"]
    return pl.concat_str(shown, separator=", ", ignore_nulls=True)
