"""Tables whose headers are known, but whose values say that they may mean something else."""

import re
from collections.abc import Collection
from dataclasses import replace

import polars as pl

from relgrowth.schemas.kinds import COLUMNS, Kind
from relgrowth.schemas.time_units import MEASURES, factor
from relgrowth.tasks.ingest.cells import choices
from relgrowth.tasks.ingest.formats.grid import Grid, Refusal
from relgrowth.tasks.ingest.layout import unclaimed_columns
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.layout.headers import Header
from relgrowth.tasks.ingest.layout.tables import Table

_DATE = r"^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_ROWS_OF = {"failures": "failures", "usage": "meter readings", "stages": "test stages"}


def numbers_its_failures(table: Table) -> bool:
    """Whether a "cumulative failures" column only runs 1, 2, 3: each row is then one failure."""
    meanings = [header.meanings for header in table.headers]
    has = set().union(*meanings)
    if table.kind != "stages" or has & {"stage", "failures", "end", "duration", "trials"}:
        return False
    running = next((i for i, m in enumerate(meanings) if "cumulative_failures" in m), None)
    return running is not None and _runs_from_one(table.body.column(running))


def _runs_from_one(cells: pl.Series) -> bool:
    numbers = cells.cast(pl.Float64, strict=False).sort()
    return bool(numbers.eq_missing(pl.int_range(1, len(numbers) + 1, eager=True)).all())


def _is_a_numbering(cells: pl.Series) -> bool:
    """A few quantities can be 3, 1 and 2 by chance, so a short numbering must be in order."""
    steps = cells.cast(pl.Float64, strict=False).diff().drop_nulls()
    return _runs_from_one(cells) and (len(cells) > 6 or steps.n_unique() < 2)


def resolve(
    body: Grid,
    layout: Layout,
    time_unit: str | None,
    *,
    hint: Kind | None,
    told: bool,
    filtered: Collection[str],
) -> tuple[Layout, list[str]]:
    """The layout to read by, and warnings. Raises `Refusal` where only the user can tell.

    `time_unit` is None where the program has not named one. `hint` is the kind that the table's
    name suggests, `told` whether the user has set its kind, and `filtered` the headers that the
    user's filters name.
    """
    warnings = _other_units(layout, time_unit)
    if not told:
        _refuse_two_kinds(body, layout, hint)
    if layout.kind == "stages":
        warnings += _ends_or_lengths(body, layout)
    if layout.kind == "failures":
        layout = _timestamps(body, layout)
        warnings += _time_not_recognized(layout)
        _refuse_time_of_day(body, layout)
        _refuse_rows_that_are_not_one_failure(body, layout)
        warnings += [
            f'Column "{header.text}" is not read in a failure log. Put the fixes in a log of '
            "their own, with one row for each mode."
            for header in layout.headers
            if header.firm & {"fef", "implemented_at"}
        ]
    if layout.kind == "actions" and "implemented_at" in layout.positions:
        layout = _implemented_flag(body, layout)
    return unclaimed_columns.claim(body, layout, filtered), warnings


def _other_units(layout: Layout, time_unit: str | None) -> list[str]:
    warnings = []
    for column, position in layout.positions.items():
        header = layout.headers[position]
        stated = header.unit or ""
        if COLUMNS[layout.kind][column] != "amount":
            continue
        if header.scaled and column not in layout.configured:
            raise Refusal(
                f'Column "{header.text}" seems not to be in plain {time_unit or "hours"}. Convert '
                f'it, or accept it as it is in program.toml: [columns] {column} = "{header.text}".'
            )
        if stated not in MEASURES:
            continue
        if factor(stated, time_unit or "hours") or column in layout.configured:
            continue
        if time_unit and time_unit.lower().split()[-1] in MEASURES:
            raise Refusal(
                f'Column "{header.text}" is in {stated}, but the program counts {time_unit}. '
                f'Convert it, or accept it in program.toml: [columns] {column} = "{header.text}".'
            )
        warnings.append(
            f'Column "{header.text}" is in {stated}, but the report says {time_unit or "hours"}. '
            f'Set time_unit = "{stated}" in program.toml.'
        )
    return warnings


def _refuse_time_of_day(body: Grid, layout: Layout) -> None:
    if not {"time", "date"} <= layout.positions.keys() or "time" in layout.configured:
        return
    header = layout.headers[layout.positions["time"]]
    cells = body.column(layout.positions["time"]).drop_nulls()
    clock = cells.head(1000).str.contains(r"(?i)^([01]?\d|2[0-3]):\d\d(:\d\d)?\s*([ap]m)?$")
    if cells.str.contains(r"^0\d{3}$").any():
        clock = cells.head(1000).str.contains(r"^([01]\d|2[0-3])[0-5]\d$")
    is_duration = header.unit or re.search("cum|test|total|run|oper|elaps", header.text.lower())
    if not is_duration and len(cells) and clock.all():
        raise Refusal(
            f'Column "{header.text}" could be the time of day or the test time. Say which in '
            f'program.toml: [columns] time = false, or time = "{header.text}".'
        )


def _refuse_rows_that_are_not_one_failure(body: Grid, layout: Layout) -> None:
    for position, header in enumerate(layout.headers):
        cells = body.column(position)
        counts = next(iter(header.firm & {"failures", "count"}), None)
        if position == layout.positions.get("count"):
            continue
        if counts and not _is_a_numbering(cells):
            if (cells.cast(pl.Float64, strict=False) != 1).any():
                raise Refusal(
                    f'Column "{header.text}" counts failures, but each row of a failure log is '
                    "one failure. Give each its own row, or keep the counts in a log of stages. "
                    f"To ignore the column, put in program.toml: [columns] {counts} = false."
                )
        elif "failed" in header.meanings and _has_survivors(cells, header):
            raise Refusal(
                f'Column "{header.text}" says that some rows did not fail. For a life test, put '
                f'in program.toml: [columns] life = "{layout.header("time")}". To count every '
                "row as a failure: [columns] failed = false. To leave some out, add "
                f'[logs] keep = {{ "{header.text}" = ["..."] }}.'
            )


def _has_survivors(cells: pl.Series, header: Header) -> bool:
    failed = choices.parse(cells, "life", "failed", negative=header.is_negative).values
    if "failed" in header.firm:
        return not failed.all()
    # Under "Status" or "Event", only where some rows say "failure" and others say something else.
    said = cells.str.contains(r"(?i)^f(ail(ed|ure)?)?$")
    ended = cells.str.contains(r"(?i)^(e|end|end of test)$")
    return bool((said.any() or cells.is_in(["0", "1"]).all()) and (ended.any() or not failed.all()))


def _refuse_two_kinds(body: Grid, layout: Layout, hint: Kind | None) -> None:
    """Where the same headers serve two kinds of log, and the rows or the name suggest the other."""
    used = layout.positions
    other: Kind | None = None
    offered = [column for header in layout.headers for column in header.firm]
    if layout.kind == "usage" and hint != "usage" and "reading" not in layout.configured:
        named = layout.header("reading").lower() == "reading" or "complete" in used
        if not named and (hint == "failures" or {"id", "description"} <= set(offered)):
            other = "failures"
    elif layout.kind == "failures" and "stage" in offered and used.keys() == {"time"}:
        names = body.column(next(i for i, h in enumerate(layout.headers) if "stage" in h.firm))
        other = "stages" if names.n_unique() == len(names) > 0 and hint != "failures" else None
    elif layout.kind == "stages" and used.keys() == {"end", "failures"} and body.cells.height > 3:
        counts = body.column(used["failures"])
        other = "failures" if _runs_from_one(counts) and "time" in offered else None
    if other:
        raise Refusal(
            f"Its rows could be {_ROWS_OF[layout.kind]} or {_ROWS_OF[other]}. Say which in "
            f'program.toml, under [[logs.file]] with match = its name: kind = "{layout.kind}" or '
            f'"{other}".'
        )


def _ends_or_lengths(body: Grid, layout: Layout) -> list[str]:
    """Beside stages, "Hours" may be the test time at the end of each, or the length of each."""
    if "end" not in layout.positions or layout.positions.keys() & {"start", "duration"}:
        return []
    header = layout.headers[layout.positions["end"]]
    clear = "end" in header.firm or re.search(r"cum|^t\b", header.text.lower())
    if clear or body.cells.height < 2:
        return []
    cure = f'in program.toml: [columns] end = "{header.text}", or duration = "{header.text}".'
    ends = body.column(layout.positions["end"]).cast(pl.Float64, strict=False).drop_nulls()
    steps = ends.diff().drop_nulls()
    if not (steps > 0).all():
        raise Refusal(
            f'Column "{header.text}" could be the test time at the end of each stage, or the '
            f"length of each. Say which {cure}"
        )
    return [
        f'Column "{header.text}" is read as the test time at the end of each stage. Confirm {cure}'
    ]


def _timestamps(body: Grid, layout: Layout) -> Layout:
    """A logger's "Time" may be a date."""
    positions = dict(layout.positions)
    if "time" in positions and "date" not in positions:
        cells = body.column(positions["time"]).head(1000).drop_nulls()
        if len(cells) and cells.str.contains(_DATE).all():
            positions["date"] = positions.pop("time")
    return replace(layout, positions=positions)


def _time_not_recognized(layout: Layout) -> list[str]:
    if layout.positions.keys() & {"time", "gap"}:
        return []
    return [
        f'The failures are placed by their dates. If "{header.text}" holds their test time, put '
        f'in program.toml: [columns] time = "{header.text}".'
        for header in layout.headers
        if header.unit in MEASURES and not header.meanings
    ][:1]


def _implemented_flag(body: Grid, layout: Layout) -> Layout:
    """A column called "Implemented" can hold test times, dates, or yes and no."""
    positions = dict(layout.positions)
    cells = body.column(positions["implemented_at"]).drop_nulls()
    if "implemented_at" in layout.configured or cells.is_empty():
        return layout
    if cells.str.contains(_DATE).all():
        positions["date"] = positions.pop("implemented_at")
    elif cells.str.contains(r"(?i)^(yes|no|y|n|true|false|x)$").all():
        positions["status"] = positions.pop("implemented_at")
    return replace(layout, positions=positions)
