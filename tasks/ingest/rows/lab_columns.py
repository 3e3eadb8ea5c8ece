"""What the cells of a table's details say about them: which are dates, and which may be left."""

import re
from dataclasses import replace

import polars as pl

from relgrowth.schemas.kinds import ALL_UNITS, COLUMNS, DETAILS
from relgrowth.tasks.ingest.cells.parsed import Parsed
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.layout.details import holds_dates


def settle(body: Grid, layout: Layout) -> tuple[Layout, list[str]]:
    """The layout once the cells have been looked at, and warnings."""
    if layout.kind == "stages":
        return _dates_or_times(body, layout), []
    if layout.kind == "actions":
        return _fitted_units(body, layout)
    return layout, []


def without_odd_dates(parsed: dict[str, Parsed], layout: Layout) -> list[str]:
    """A due date of "ASAP" must not keep a fix out. Empties such cells, and returns warnings."""
    if layout.kind == "stages" and not any(
        parsed[c].values.count() for c in parsed.keys() & {"end", "duration", "trials"}
    ):
        return []  # The dates are all that places these stages.
    warnings = []
    for column in DETAILS.get(layout.kind, ()):
        if column in parsed and COLUMNS[layout.kind][column] == "date" and parsed[column].faults:
            cell, fault = min(parsed[column].faults.items())
            warnings.append(
                f'Some dates under "{layout.header(column)}" are not used: "{cell[:60]}" {fault}.'
            )
            parsed[column] = Parsed(parsed[column].values, read_as=parsed[column].read_as)
    return warnings


def _dates_or_times(body: Grid, layout: Layout) -> Layout:
    """Under "Start" and "End", or "From" and "To", a lab may write either."""
    positions = dict(layout.positions)
    for timed, dated in (("start", "start_date"), ("end", "end_date")):
        if timed in positions and holds_dates(body.column(positions[timed])):
            positions.setdefault(dated, positions.pop(timed))
        elif dated in positions and not re.search(r"(?i)date|on$", layout.header(dated)):
            cells = body.column(positions[dated])
            if dated not in layout.configured and cells.count() and not holds_dates(cells):
                position = positions.pop(dated)
                if cells.str.contains(r"^\d").any():  # Under "Finished" it may be yes or no.
                    positions.setdefault(timed, position)
    if "end_date" in positions and re.search(r"(?i)day|week|month", layout.header("duration")):
        del positions["duration"]  # It only repeats the dates, and is no test time.
    return replace(layout, positions=positions)


def _fitted_units(body: Grid, layout: Layout) -> tuple[Layout, list[str]]:
    """A plain "Unit" may be where the fault was found, and then says nothing of the fix.

    It names the units that have the fix if some row is for all or several of them, or if one action
    has a row for each.
    """
    position = next((i for i, h in enumerate(layout.headers) if "unit" in h.meanings), None)
    if position is None or "units" in layout.positions.keys() | layout.ignored:
        return layout, []
    cells = body.column(position)
    if not cells.count():
        return layout, []
    action = [body.column(layout.positions[c]) for c in ("mode", "id") if c in layout.positions]
    rows = pl.DataFrame({f"{i}": column for i, column in enumerate([*action, cells])})
    row_each = rows.n_unique() > rows.select(rows.columns[:-1]).n_unique()
    if row_each or cells.str.contains(f"{ALL_UNITS}|[,;&]").any():
        return replace(layout, positions=layout.positions | {"units": position}), []
    header = layout.headers[position].text
    return layout, [
        f'Each fix is taken to be in all the units. If "{header}" names the only ones that have '
        f'it, put in program.toml: [columns] units = "{header}"; if not, units = false.'
    ]
