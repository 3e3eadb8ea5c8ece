"""Numbers as people write them. The decimal mark is decided for a column as a whole."""

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from relgrowth.tasks.ingest.cells.parsed import NOTHING, AmbiguousCell, BadCell, Parsed, convert

_NUMBER = re.compile(r"([+-]?[.,]?\d[\d.,' ]*(?:e[+-]?\d+)?)\s*([^\d\s.,][^\d]*)?", re.ASCII)
_CLOCK = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?\s*(?:h|hrs?|hours)?", re.ASCII)
_ISO_CLOCK = re.compile(r"pt(\d{1,9})h(\d\d?)m(?:(\d\d?(?:\.\d+)?)s)?", re.ASCII)
_SPELLED = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?P<by>[{group}' ])\d{{3}}(?:(?P=by)\d{{3}})*|\d*)"
        rf"(?:[{mark}]\d*)?(?:e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in ((".", ","), (",", "."))
}
_POINTED_THOUSANDS = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"

CLOCK = ":"
"""The unit of `36:30`."""

Scale = Callable[[float, str | None], float]
"""Turns a number and the unit beside it into the column's value, or raises `BadCell`."""


@dataclass(frozen=True)
class _Mark:
    mark: str | None
    sure: bool = True
    """Whether it also settles a cell that could be read both ways."""


def parse(
    text: pl.Series,
    typed: pl.Series | None,
    scale: Scale,
    *,
    decimal: str | None,
    separator: str | None,
    factor: float = 1.0,
    offset: float = 0.0,
) -> Parsed:
    """A column of numbers. Cells with no unit of their own become `factor` × value + `offset`."""
    written = text if typed is None else text.set(typed.is_not_null(), None)
    plain = written.cast(pl.Float64, strict=False)
    plain = plain.set(~plain.is_finite().fill_null(True), None)
    mark = _Mark(decimal) if decimal else _decide(written, plain, separator)
    if mark.mark != "." or not mark.sure:
        plain = plain.set(written.str.contains(".", literal=True).fill_null(False), None)
    known = plain if typed is None else typed.fill_null(plain)
    known = known.set(~known.is_finite().fill_null(True), None)

    def one(cell: str) -> float | None:
        cell = _normal(cell)
        if cell in NOTHING:
            return None
        if clock := _CLOCK.fullmatch(cell) or _ISO_CLOCK.fullmatch(cell):
            hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
            return scale(hours, CLOCK if cell[-1].isdigit() and not clock[3] else "hours")
        found = _NUMBER.fullmatch(cell)
        if not found:
            raise BadCell("is not a number")
        value = _value(found[1].strip(), mark)
        return scale(value, found[2]) if found[2] else value * factor + offset

    read_as = "number with a decimal comma" if mark.mark == "," else "number"
    return convert(text, known * factor + offset, one, read_as)


def _normal(cell: str) -> str:
    return (
        unicodedata.normalize("NFKC", cell).lower().replace("−", "-").replace("’", "'").lstrip("'")
    )


def _readings(body: str) -> dict[str, float]:
    """The value under each decimal mark that the spelling allows."""
    values = {
        mark: float(re.sub(rf"[^\de+{mark}-]", "", body).replace(",", "."))
        for mark, spelling in _SPELLED.items()
        if spelling.fullmatch(body)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def _decide(written: pl.Series, plain: pl.Series, separator: str | None) -> _Mark:
    pointed = written.filter(plain.is_not_null() & written.str.contains(".", literal=True))
    doubtful = pointed.str.contains(_POINTED_THOUSANDS)
    votes = {".": int((~doubtful).sum()), ",": 0}
    commas = False
    for cell, count in written.filter(plain.is_null()).drop_nulls().value_counts().iter_rows():
        found = _NUMBER.fullmatch(_normal(cell))
        readings = _readings(found[1].strip()) if found else {}
        if len(readings) == 1:
            votes[next(iter(readings))] += count
        commas |= len(set(readings.values())) == 2 and "," in cell
    if any(votes.values()):
        return _Mark(max(votes, key=lambda mark: votes[mark]), sure=not all(votes.values()))
    # Semicolons go with decimal commas. So may tabs, where 850 stands beside 1.200.
    whole = plain.count() > len(pointed)
    continental = separator == ";" or (separator == "\t" and whole)
    return _Mark(None, sure=False) if commas or continental else _Mark(".")


def _value(body: str, mark: _Mark) -> float:
    readings = _readings(body)
    if not readings:
        raise BadCell("is not a number")
    if len(set(readings.values())) == 2 and not mark.sure:
        low, high = sorted(readings.values(), key=abs)
        raise AmbiguousCell(
            f"could be {low:g} or {high:g}. Name the decimal mark in program.toml: "
            '[logs] decimal = "." or ","'
        )
    if mark.mark is None:
        return next(iter(readings.values()))
    if mark.mark not in readings:
        raise BadCell(f'does not use the decimal mark "{mark.mark}" of its column. Retype it')
    return readings[mark.mark]
