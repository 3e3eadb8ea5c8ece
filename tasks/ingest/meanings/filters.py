"""`keep` and `drop`: the rows of a table that are wanted."""

import difflib
from dataclasses import dataclass, field

import polars as pl

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.names import name_key
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.meanings.listed import Meanings
from relgrowth.tasks.ingest.meanings.sorting import NO_EVENT
from relgrowth.tasks.program.questions import Doubt, Option
from relgrowth.tasks.records.identity import keys_of
from relgrowth.wording.numbers import count, listed


@dataclass
class Filtered:
    """What the filters make of a table."""

    wanted: pl.Series
    columns: set[int] = field(default_factory=set)
    """The positions of the columns that they name."""
    warnings: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


def apply(body: Grid, layout: Layout, settings: FileSettings, meanings: Meanings) -> Filtered:
    """A filter applies to each table that has its column.

    One that picks the failures from a column of row types does not lose the units' test time, nor
    does one on a column that such rows leave empty.
    """
    timed = meanings.among(*NO_EVENT if layout.kind == "failures" else ())
    result = Filtered(pl.repeat(True, body.cells.height, eager=True))
    positions = layout.positions | {name_key(h.text): i for i, h in enumerate(layout.headers)}
    for name, rules in (("keep", settings.keep), ("drop", settings.drop)):
        for header, values in rules.items():
            if (position := positions.get(name_key(header))) is None:
                continue
            cells, keys = body.column(position), [name_key(value) for value in values]
            matched = keys_of(cells).is_in(keys)
            passes = matched if name == "keep" else ~matched
            passes |= timed if position in meanings.columns else timed & cells.is_null()
            if (left_out := cells.filter(result.wanted & ~passes).fill_null("")).len():
                counts = sorted(left_out.value_counts().iter_rows(), key=lambda c: (-c[1], c[0]))
                named = listed([f'"{cell[:40]}" ({rows:,})' for cell, rows in counts])
                result.warnings.append(
                    f'The filter on "{header}" leaves out {count(len(left_out), "row")}: {named}.'
                )
                if name == "keep" and not matched.any():
                    result.doubts += _misspelled(header, [cell for cell, _ in counts], settings)
            result.wanted &= passes
            result.columns.add(position)
    return result


def _misspelled(header: str, cells: list[str], settings: FileSettings) -> list[Doubt]:
    """A `keep` that matches no row would turn a log of failures into one of none."""
    if name_key(header) in map(name_key, settings.unused):
        return []
    spelled = {cell.lower(): cell for cell in cells[:100]}
    near = [
        spelled[match]
        for value in settings.keep[header]
        for match in difflib.get_close_matches(value.lower(), spelled, n=1, cutoff=0.8)
    ]
    if not near:
        return []
    keep = {name: list(values) for name, values in settings.keep.items()} | {header: near}
    options = [
        Option(f'Keep "{near[0]}"', {"keep": keep}),
        Option("No row of this table is wanted", {"unused": [header]}),
    ]
    text = f'The filter on "{header}" keeps no row at all. Was "{near[0]}" meant?'
    return [Doubt("keeps_nothing", text, options, header)]
