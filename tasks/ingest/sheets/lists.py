"""A sheet of drop-down lists has a log's headers, but its rows are no records."""

import re

import polars as pl

from relgrowth.tasks.ingest.formats.grid import is_value
from relgrowth.tasks.ingest.layout.tables import Table

_NAME = r"(?i)look.?ups?|\blists?\b|drop.?downs?|pick.?lists?|validation|choices|options|\bcodes\b"


def is_lists(table: Table, name: str) -> bool:
    """Whether each column is a list by itself: no value twice, no gaps, and its own length."""
    columns = [cells for cells in table.body.cells if cells.count()]
    if len(columns) < 2 or table.hint == table.kind or table.body.cells.height > 1000:
        return False
    for cells in columns:
        items = cells.head(cells.count())
        if items.has_nulls() or items.is_duplicated().any():
            return False
    lengths = {cells.count() for cells in columns}
    has_values = table.body.cells.select(pl.any_horizontal(is_value(pl.all()).any())).item()
    if re.search(_NAME, name):
        return len(lengths) > 1 or not has_values
    # A real log has a mode, or a time, in every row; and its last cells may only be unfilled yet.
    keyed = [i for i, h in enumerate(table.headers) if h.meanings & {"mode", "time", "date"}]
    short = any(table.body.column(i).count() < max(lengths) for i in keyed)
    several = sum(cells.count() > 1 for cells in columns) > 1
    return not has_values and several and (len(lengths) > 2 or short)
