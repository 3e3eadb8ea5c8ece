"""Dates as people write them. The order of day and month is decided for a column as a whole."""

import calendar
import re
import unicodedata
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl

from relgrowth.tasks.ingest.cells import time_of_day
from relgrowth.tasks.ingest.cells.parsed import NOTHING, AmbiguousCell, BadCell, Parsed, convert

_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august"]
_MONTHS += ["september", "october", "november", "december"]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?", re.ASCII)
_YEARS = (1950, 2199)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIAL_ZERO_1904 = datetime(1904, 1, 1)
_NOT_A_DATE = "is not a date. Write it like 2025-03-31"
_SWAPPED = (
    "may have had its day and month swapped by the spreadsheet, which left the column's other "
    "dates as text. Retype those as dates, and check this one"
)
_UNKNOWN = "ymd or dmy"


def parse(
    text: pl.Series,
    order: str | None,
    *,
    in_workbook: bool = False,
    from_1904: bool = False,
    months: bool = False,
) -> Parsed:
    """A column of dates. One with an offset becomes UTC.

    With `months`, a cell such as "Mar 2025" is the last day of that month.
    """
    iso = text.str.to_datetime("%Y-%m-%d", time_unit="us", strict=False)
    if iso.count() < text.count():
        spaced = text.str.replace("T", " ", literal=True).str.strip_suffix("Z")
        form = "%Y-%m-%d %H:%M:%S%.f"
        iso = iso.fill_null(spaced.str.to_datetime(form, time_unit="us", strict=False))
    iso = iso.set(~iso.dt.year().is_between(*_YEARS).fill_null(True), None)
    written = text.filter(iso.is_null()).drop_nulls().unique()
    numeric = [parts for cell in written if (parts := _NUMERIC.fullmatch(_split(cell)[0]))]
    numeric = [parts for parts in numeric if len(parts[1]) < 4]
    if in_workbook and _were_swapped(iso, numeric):
        swapped = (iso.dt.day() != iso.dt.month()).fill_null(False)
        parsed = parse(text.set(swapped, None), order, from_1904=from_1904, months=months)
        doubts = dict.fromkeys(text.filter(swapped), _SWAPPED)
        return replace(
            parsed, faults=parsed.faults | doubts, ambiguous=parsed.ambiguous.union(doubts)
        )
    if order is None and _may_start_with_the_year(numeric):
        order = _UNKNOWN
    order = order or _order_shown(numeric)
    read_as = {"dmy": "date, day first", "mdy": "date, month first"}.get(order or "", "date")
    zero = _SERIAL_ZERO_1904 if from_1904 else _SERIAL_ZERO

    def one(cell: str) -> datetime | None:
        return (end_of_month(cell) if months else None) or _moment(cell, order, zero)

    return convert(text, iso, one, read_as)


def end_of_month(cell: str, year: int | None = None) -> datetime | None:
    """The last day of the month that a cell names, if it names one: 2025-03, 3/2025, Mar-25.

    A month's name alone is taken to be in `year`.
    """
    parts = re.findall(r"\d+|[^\W\d_]+", cell.lower())
    if len(parts) == 1 and year and parts[0].isalpha():
        parts.append(str(year))
    if len(parts) != 2 or not cell.isascii():
        return None
    month, digits = parts[::-1] if len(parts[0]) == 4 and parts[0].isdigit() else parts
    try:
        number = int(month) if len(month) < 3 and len(digits) == 4 else _month(month)
        first = datetime(_year(digits), number, 1)
    except ValueError:
        return None
    last = first.replace(day=calendar.monthrange(first.year, number)[1])
    return last if _YEARS[0] <= last.year <= _YEARS[1] else None


def _were_swapped(true_dates: pl.Series, numeric: list[re.Match[str]]) -> bool:
    """A spreadsheet set to the other order misreads the days up to 12, and leaves the rest text."""
    days = true_dates.drop_nulls().unique().dt.day()
    impossible = all(max(int(parts[1]), int(parts[3])) > 12 for parts in numeric)
    return len(days) > 1 and len(numeric) > 1 and impossible and bool((days <= 12).all())


def _may_start_with_the_year(numeric: list[re.Match[str]]) -> bool:
    """25-03-07 and 25-04-19 are more likely weeks apart than twelve years."""
    if not numeric or any(len(p[1]) != 2 or len(p[4]) != 2 or p[2] == "." for p in numeric):
        return False
    firsts, middles, lasts = ([int(parts[i]) for parts in numeric] for i in (1, 3, 4))
    possible = min(firsts) > 12 >= max(middles) and max(lasts) <= 31
    return possible and max(firsts) - min(firsts) <= max(lasts) - min(lasts)


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    cell = _WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", cell).lower().split()))
    return time_of_day.split(cell)


def _order_shown(numeric: list[re.Match[str]]) -> str | None:
    shown, dotted = set(), False
    for parts in numeric:
        first, second = int(parts[1]), int(parts[3])
        dotted |= parts[2] == "."
        if first <= 12 < second <= 31 or second <= 12 < first <= 31:
            shown.add("dmy" if first > 12 else "mdy")
    if dotted and not shown:
        return "dmy"  # No country writes the month first with dots.
    return shown.pop() if len(shown) == 1 else None


def _moment(cell: str, order: str | None, zero: datetime) -> datetime | None:
    day, time = _split(cell)
    if day in NOTHING:
        return None
    try:
        moment = _day(day, order, zero) + (
            time_of_day.since_midnight(time) if time else timedelta()
        )
    except (ValueError, OverflowError):
        raise BadCell(_NOT_A_DATE) from None
    if not _YEARS[0] <= moment.year <= _YEARS[1]:
        raise BadCell(_NOT_A_DATE)
    return moment


def _day(cell: str, order: str | None, zero: datetime) -> datetime:
    if _SERIAL.fullmatch(cell):
        seconds = round(float(cell.replace(",", ".")) * 86400)
        return zero + timedelta(seconds=seconds)
    if re.fullmatch(r"\d{8}", cell):
        return datetime(int(cell[:4]), int(cell[4:6]), int(cell[6:]))
    if re.fullmatch(r"\d{10}(\.\d+)?|\d{13}", cell):
        seconds_since = float(cell) / (1000 if cell.isdigit() and len(cell) == 13 else 1)
        return datetime(1970, 1, 1) + timedelta(seconds=seconds_since)
    if parts := _NUMERIC.fullmatch(cell):
        first, second, third = parts[1], parts[3], parts[4]
        if len(first) == 4 or (order == "ymd" and len(third) < 4):
            return datetime(_year(first), int(second), int(third))
        if order == _UNKNOWN:
            raise AmbiguousCell(
                "could have the year or the day first. Say which in program.toml: "
                '[logs] date_order = "ymd" or "dmy"'
            )
        one, other = int(first), int(second)
        if order not in ("dmy", "mdy") and one != other and max(one, other) <= 12:
            raise AmbiguousCell(
                "could have the day or the month first. Say which in program.toml: "
                '[logs] date_order = "dmy" or "mdy"'
            )
        day_first = order == "dmy" if order in ("dmy", "mdy") else one > 12
        return datetime(_year(third), *((other, one) if day_first else (one, other)))
    return _with_month_name(cell)


def _with_month_name(cell: str) -> datetime:
    cell = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", cell)
    (name,) = re.findall(r"[^\W\d_]+", cell)
    first, second = re.findall(r"\d+", cell)
    year, day = (first, second) if len(first) == 4 else (second, first)
    return datetime(_year(year), _month(name), int(day))


def _month(name: str) -> int:
    (month,) = (i for i, full in enumerate(_MONTHS, 1) if len(name) > 2 and full.startswith(name))
    return month


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 70 else 1900)
