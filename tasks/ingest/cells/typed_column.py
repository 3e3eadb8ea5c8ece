"""One column of a table, typed by what it holds."""

from dataclasses import replace

import polars as pl

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.kinds import COLUMNS
from relgrowth.schemas.time_units import MEASURES, factor, measure_of
from relgrowth.tasks.ingest.cells import choices, dates, numbers
from relgrowth.tasks.ingest.cells.parsed import CALCULATE_IT, BadCell, Parsed
from relgrowth.tasks.ingest.formats.grid import NEVER_CALCULATED, Grid
from relgrowth.tasks.ingest.layout.columns import Layout

_NO_NAME = ["-", "--", "–", "—", "?", "n/a", "N/A", "#N/A", "NULL", "null", "NaN", "nan", "\\N"]
_NOT_A_NAME = {
    r"^(#(REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|ERROR)|###+)$": (
        "is a spreadsheet's error. Correct the cell"
    ),
    f"^{pl.escape_regex(NEVER_CALCULATED)}$": CALCULATE_IT,
    r"""^("+|''|[〃″”]|(?i:ditto))$""": "is a ditto mark. Write the name out",
}
_TO_CELSIUS = {"c": (1.0, 0.0), "k": (1.0, -273.15), "f": (5 / 9, -160 / 9)}


def typed_column(
    grid: Grid, layout: Layout, column: str, settings: FileSettings, time_unit: str
) -> Parsed:
    """Parse a column. `time_unit` is what amounts of test time are converted to."""
    position = layout.positions[column]
    text, content = grid.column(position), COLUMNS[layout.kind][column]
    if content == "text":
        return Parsed(text, read_as="text")
    if content == "name":
        return _names(text)
    if content == "date":
        return dates.parse(
            text,
            settings.date_order,
            in_workbook=grid.sheet is not None,
            from_1904=grid.from_1904,
            months=layout.kind == "usage",
        )
    if content in ("flag", "word"):
        return choices.parse(
            text, layout.kind, column, negative=layout.headers[position].is_negative
        )

    stated = layout.headers[position].unit or ""
    slope, offset = 1.0, 0.0
    if content == "amount":
        slope = factor(stated, time_unit) or 1.0
    elif content == "fraction" and stated == "%" and _reads_as_percent(text):
        slope = 0.01
    elif content == "celsius":
        slope, offset = _TO_CELSIUS.get(stated, (1.0, 0.0))
    first_unit = None
    if content == "number":
        first_unit = text.str.extract(r"\d\s*([^\d\s.,]+)$").drop_nulls().str.to_lowercase().first()

    def scale(value: float, unit: str | None) -> float:
        unit = unit or ""
        if unit == numbers.CLOCK:
            if "minutes" in (stated, measure_of(time_unit)) and stated != "hours":
                raise BadCell("could be hours or minutes. Write it as a number, or as h:mm:ss")
            unit = "hours"
        if content == "amount":
            if column in ("time", "life") and unit.endswith("+"):
                unit = unit.removesuffix("+").strip()
                if not unit:
                    return value * slope
            if by := factor(unit, time_unit) or (factor(unit, stated) == 1 and slope):
                return value * by
            if unit.strip(".") in MEASURES:
                raise BadCell(
                    f"is not in {time_unit}. Convert it, or set time_unit in program.toml"
                )
        elif content == "fraction" and unit in ("%", "percent"):
            return value / 100
        elif content == "celsius" and (line := _TO_CELSIUS.get(unit.lstrip("°º deg"))):
            return value * line[0] + line[1]
        elif unit == first_unit:
            return value
        raise BadCell("is not a number")

    parsed = numbers.parse(
        text,
        None if grid.numbers is None else grid.numbers.to_series(position),
        scale,
        decimal=settings.decimal,
        separator=grid.separator,
        factor=slope,
        offset=offset,
    )
    if content == "whole":
        broken = (parsed.values != parsed.values.round()) | (parsed.values.abs() > 1e15)
        faults = dict.fromkeys(text.filter(broken), "is not a whole number")
        whole = parsed.values.set(broken.fill_null(False), None).cast(pl.Int64)
        return Parsed(whole, parsed.faults | faults, "whole number", parsed.ambiguous)
    if content in ("amount", "number"):
        # Ratios of such times overflow. In a workbook one is what rounding left of a zero.
        tiny = ((parsed.values != 0) & (parsed.values.abs() < 1e-12)).fill_null(False)
        if tiny.any():
            faults = parsed.faults | dict.fromkeys(text.filter(tiny), "is impossibly small")
            parsed = replace(parsed, values=parsed.values.set(tiny, None), faults=faults)
    converted = f", converted from {stated}" if (slope, offset) != (1.0, 0.0) else ""
    return replace(parsed, read_as=parsed.read_as + converted)


def _names(text: pl.Series) -> Parsed:
    """A stray mark taken for a unit's name would add a clock to the test time."""
    odd = text.filter(text.str.contains(r"^([^0-9A-Za-z]|(?i:ditto|n/a|null|nan)$)")).unique()
    if odd.is_empty():
        return Parsed(text, read_as="text")
    faults = {
        cell: fault
        for pattern, fault in _NOT_A_NAME.items()
        for cell in odd.filter(odd.str.contains(pattern))
    }
    blank = text.is_in([*_NO_NAME, *faults]).fill_null(False)
    return Parsed(text.set(blank, None) if blank.any() else text, faults, "text")


def _reads_as_percent(text: pl.Series) -> bool:
    """Under "FEF (%)", a workbook's cell shown as 70% holds 0.7 already."""
    return bool(text.str.contains(r"^0*([2-9]|[1-9]\d)[\d.,]*$").any())
