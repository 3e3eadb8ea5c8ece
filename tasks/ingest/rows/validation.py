"""Typed rows against their pandera model."""

import pandera.errors
import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.logs import MODELS

FAULTS = pl.Schema({"index": pl.Int64(), "field": pl.String(), "fault": pl.String()})


def validate(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    """Every fault of the rows: the row's position, its column, and what is wrong."""
    try:
        MODELS[kind].validate(rows, lazy=True)
    except pandera.errors.SchemaErrors as errors:
        cases: pl.DataFrame = errors.failure_cases
        if cases["index"].has_nulls():
            raise  # A fault of the frame, not of a row, is this program's own.
        return cases.select("index", field="column", fault="check").cast(FAULTS)
    return FAULTS.to_frame()
