"""The stretch of a test that a file covers, by which an older save is told from a later one."""

from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import Frames

CLOCKS: dict[Kind, tuple[str, ...]] = {
    "failures": ("time", "date"),
    "usage": ("reading", "date"),
    "stages": ("end",),
}
"""The columns that rise as a test goes on."""


@dataclass(frozen=True)
class Span:
    """The lowest and the highest value of each of the `CLOCKS` that a file fills in."""

    limits: dict[tuple[Kind, str], tuple[float, float]]

    def ends_after(self, other: "Span") -> bool:
        """Whether it runs further by any clock. Files that share no clock cannot say otherwise."""
        common = self.limits.keys() & other.limits.keys()
        return not common or any(self.limits[c][1] > other.limits[c][1] for c in common)

    def starts_after(self, other: "Span") -> bool:
        """Whether it begins later by any clock, as the next of some rolling exports does."""
        common = self.limits.keys() & other.limits.keys()
        return any(self.limits[c][0] > other.limits[c][0] for c in common)


def span_of(rows: Frames) -> Span:
    """The span of one file's rows."""
    limits = {}
    for kind in CLOCKS.keys() & rows.keys():
        for column in CLOCKS[kind]:
            values = rows[kind][column].drop_nulls().to_physical().cast(pl.Float64).to_numpy()
            if len(values):
                limits[kind, column] = values.min(), values.max()
    return Span(limits)
