"""The cells of a table's columns as typed values, and the questions that their spelling raises."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import polars as pl

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.kinds import COLUMNS
from relgrowth.schemas.names import name_key
from relgrowth.schemas.time_units import MEASURES, factor
from relgrowth.tasks.ingest.cells.parsed import Parsed, nulls
from relgrowth.tasks.ingest.cells.typed_column import typed_column
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.forms import counts
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.layout.headers import Header
from relgrowth.tasks.ingest.layout.profiles import Profile
from relgrowth.tasks.ingest.meanings.listed import OWN_COLUMN, word_questions
from relgrowth.tasks.ingest.rows import lab_columns
from relgrowth.tasks.program.questions import Doubt, Option
from relgrowth.wording.numbers import given, shortened

_ORDERS = {"dmy": "The day is first", "mdy": "The month is first", "ymd": "The year is first"}
_MARKS = {".": "The decimal mark is a point", ",": "The decimal mark is a comma"}


def parse(
    body: Grid, layout: Layout, settings: FileSettings, time_unit: str, listed: Collection[int]
) -> tuple[dict[str, Parsed], list[str]]:
    """Each column that is read, and warnings. `[values]` speaks for the `listed` positions."""
    parsed, warnings = {}, []
    scales = {name_key(header): scale for header, scale in settings.scale.items()}
    for column, position in layout.positions.items():
        result = typed_column(body, layout, column, settings, time_unit)
        header = layout.headers[position]
        if position in listed and column == OWN_COLUMN.get(layout.kind):
            result = Parsed(result.values.clear(len(result.values)))
        elif COLUMNS[layout.kind][column] == "amount":
            if scale := scales.get(name_key(header.text)):
                values = (result.values * scale).round_sig_figs(14)
                read_as = f"{result.read_as}, times {given(scale)}"
                result = replace(result, values=values, read_as=read_as)
            elif column not in layout.configured and _is_in_another_unit(header, time_unit):
                warnings.append(
                    f'Column "{header.text}" is in {header.unit}, but the report says '
                    f'{time_unit}. Set time_unit = "{header.unit}" in program.toml.'
                )
        parsed[column] = result
    warnings += lab_columns.without_odd_dates(parsed, layout)
    if layout.kind == "failures" and "count" in parsed:
        parsed["count"] = counts.checked(body.column(layout.positions["count"]), parsed["count"])
    if layout.kind == "failures" and "date" in parsed and _can_do_without_dates(parsed):
        cell, fault = min(parsed["date"].faults.items())
        warnings.append(f'The dates are not used: "{cell}" {fault}.')
        parsed["date"] = Parsed(nulls(body.rows, pl.Datetime("us")), read_as="not used")
    return parsed, warnings


def _is_in_another_unit(header: Header, time_unit: str) -> bool:
    return header.unit in MEASURES and not factor(header.unit or "", time_unit)


def _can_do_without_dates(parsed: dict[str, Parsed]) -> bool:
    """On one clock, with every time given, the order of day and month changes no figure."""
    faults, ambiguous = parsed["date"].faults, parsed["date"].ambiguous
    timed = "time" in parsed and not parsed["time"].values.has_nulls()
    one_clock = "unit" not in parsed or parsed["unit"].values.n_unique() == 1
    return bool(faults) and ambiguous == faults.keys() and timed and one_clock


def doubts(
    body: Grid, layout: Layout, settings: FileSettings, parsed: dict[str, Parsed], bad: pl.Series
) -> Iterator[Doubt]:
    """A question for the `bad` rows, which are in quarantine, where a setting would cure them."""
    for name, result in parsed.items():
        column = Profile(at := layout.positions[name], layout.headers[at], body.column(at))
        if not result.faults:
            continue
        faulty = (bad & column.cells.is_in(list(result.faults))).fill_null(False)
        two_ways = faulty & column.cells.is_in(list(result.ambiguous)).fill_null(False)
        if two_ways.any():
            is_date = COLUMNS[layout.kind][name] == "date"
            key, answers = ("date_order", _ORDERS) if is_date else ("decimal", _MARKS)
            cell = shortened(column.cells.filter(two_ways)[0], 40)
            if getattr(settings, key) is None:
                yield Doubt(
                    key,
                    f'Column "{column.name}" has cells such as "{cell}" that can be read two ways.',
                    [Option(label, {key: value}) for value, label in answers.items()],
                    column.name,
                    rows=body.rows.filter(two_ways).head(4).to_list(),
                )
        elif name == OWN_COLUMN.get(layout.kind):
            yield from word_questions(body, layout.kind, column, faulty)
        elif name == "class" and faulty.any() and not result.values.count():
            options = [
                Option("It changes neither the count nor the time", {"columns": {name: False}}),
                Option("Its words say what each row is", {"values": {column.name: {}}}),
            ]
            text = f'Column "{column.name}" does not hold the classes A, BC and BD.'
            yield Doubt("not_classes", text, options, column.name)
