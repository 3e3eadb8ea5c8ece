"""A column of text on its way to typed values."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from relgrowth.tasks.ingest.formats.grid import NEVER_CALCULATED

NOTHING = ["-", "--", "–", "—", "?", "n/a", "n.a.", "na", "none", "null", "tbd", "tba", "pending"]
NOTHING += ["nan", "nat", "\\n"]
"""What people type in a cell of numbers or dates that has no value."""
CALCULATE_IT = "has no value. Open the workbook in a spreadsheet, and save it again"


class BadCell(Exception):
    """The message says what is wrong, and follows the quoted cell: "is not a number"."""


class AmbiguousCell(BadCell):
    """The cell could be read in two ways, and a setting would say which."""


@dataclass(frozen=True)
class Parsed:
    """A typed column. A cell whose text is among the `faults` is null."""

    values: pl.Series
    faults: dict[str, str] = field(default_factory=dict)
    read_as: str = ""
    ambiguous: frozenset[str] = frozenset()
    """Those of the faulty cells that have two readings, as against none."""


def convert(
    text: pl.Series, known: pl.Series, parse: Callable[[str], Any], read_as: str = ""
) -> Parsed:
    """Fill the gaps in `known` by parsing the text there, each different text once."""
    values, faults, ambiguous = {}, {}, set()
    for cell in text.filter(known.is_null()).drop_nulls().unique():
        try:
            values[cell] = parse(cell)
        except BadCell as fault:
            faults[cell] = CALCULATE_IT if cell == NEVER_CALCULATED else str(fault)
            if isinstance(fault, AmbiguousCell):
                ambiguous.add(cell)
    if any(value is not None for value in values.values()):
        new = pl.Series(list(values.values()), dtype=known.dtype)
        known = known.fill_null(text.replace_strict(list(values), new, default=None))
    return Parsed(known, faults, read_as, frozenset(ambiguous))


def nulls(like: pl.Series, dtype: pl.DataType | type[pl.DataType]) -> pl.Series:
    """As many nulls as `like` has cells."""
    return pl.Series([], dtype=dtype).clear(len(like))
