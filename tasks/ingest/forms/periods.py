"""Use in each period, as against a meter's running total. The timeline adds the periods up."""

from dataclasses import replace

import polars as pl

from relgrowth.schemas.time_units import MEASURES
from relgrowth.tasks.ingest.forms import columns
from relgrowth.tasks.ingest.forms.sheet import Sheet
from relgrowth.tasks.ingest.layout import details
from relgrowth.tasks.ingest.layout.extra_words import PERIODS, is_of_something_else
from relgrowth.tasks.ingest.layout.headers import Header, words_of
from relgrowth.tasks.ingest.layout.tables import Table
from relgrowth.tasks.program.questions import Doubt, Option

_SPANS = {"day", "week", "month", "quarter", "year", "period", "shift"}
_DATING = _SPANS | {"date", "ending", "ended", "end", "of", "no", "wk"}
_USE = {"use", "usage", "mileage", "runtime", "utilization"}
_OF_USE = PERIODS | _SPANS | _USE | {"in", "for", "the", "run", "running", "operating", "test"}
_OF_USE |= {"driven", "flown", "flight", "engine", "time"}
_OF_FAILURES = ("mode", "class", "relevant", "subsystem", "gap", "id", "failed", "stage")
_TOTALS = Option("They are running totals", {"kind": "usage", "readings": "totals"})
_PER_PERIOD = Option("Each is one period's use", {"kind": "usage", "readings": "per_period"})


def is_period(header: Header) -> bool:
    """Whether a header is one such as "Month" or "Week ending"."""
    words = set(words_of(header.text))
    return words <= _DATING and bool(words & _SPANS)


def speaks_of_use(text: str) -> bool:
    """Whether a name or a title is one such as "Monthly mileage" or "Hours by rig"."""
    words = {word for word in words_of(text) if len(word) > 1}
    measured = any(
        MEASURES.get(word) in ("hours", "miles", "kilometers", "cycles") for word in words
    )
    return (measured or bool(words & _USE)) and not is_of_something_else(text)


def split(sheet: Sheet, table: Table) -> list[Table] | None:
    """A table of use as such, with one of failures if it counts those too. None for any other."""
    settings = sheet.settings
    if settings.kind not in (None, "usage") or table.kind in ("actions", "life"):
        return None
    if table.kind != "usage" and columns.position(table, *_OF_FAILURES) is not None:
        return None
    stated = [
        at
        for at, header in enumerate(table.headers)
        if _says_per_period(header) and not columns.is_unused(header, settings)
    ]
    amount = columns.position(table, "reading", "time")
    if amount is None and len(stated) == 1 and table.hint != "failures":
        amount = stated[0]
    if amount is None:
        return None
    dated = _dated(sheet, table)
    if table.kind == "usage" or amount in stated:
        return _with_counts(sheet, dated, amount, said=amount in stated)
    date = columns.position(dated, "date")
    if table.hint == "failures" or date is None or not _is_regular(sheet, dated, date):
        return None
    if not _goes_up_and_down(columns.steps(dated, amount, settings)):
        return None
    if is_named_for_periods(sheet) and speaks_of_use(sheet.name):
        return _with_counts(sheet, dated, amount, said=True)
    if table.kind != "failures":
        return None
    name = table.headers[amount].text
    doubt = Doubt(
        "use_or_failures",
        f'The rows come at regular dates, and "{name}" goes up and down, as the use in each period '
        "would. Each row is counted as a failure.",
        [_PER_PERIOD, Option("Each row is a failure", {"kind": "failures"})],
        column=name,
    )
    return [replace(table, doubts=(*table.doubts, doubt))]


def as_usage(sheet: Sheet, table: Table, amount: int, *, said: bool, likely: bool) -> Table:
    """A table of totals or of use. The header may have `said` use, or the form make it `likely`."""
    table = replace(table, kind="usage")
    readings = sheet.settings.readings or ("per_period" if said else None)
    units = sheet.config.units
    resets = units.replaced or units.rollover
    resets = resets or "old_reading" in details.find(table.headers, "usage", sheet.settings)
    if readings is None and not resets and columns.position(table, "date") is not None:
        steps = columns.steps(table, amount, sheet.settings)
        uneven = _goes_up_and_down(steps)
        if uneven and likely:
            readings = "per_period"
        elif uneven or (len(steps) > 2 and not steps.abs().sum()):
            return _asked(table, amount)
    if readings != "per_period":
        return table
    return replace(_at_month_ends(sheet, table), roles=(*table.roles, "use"))


def _asked(table: Table, amount: int) -> Table:
    name = table.headers[amount].text
    doubt = Doubt(
        "totals_or_use",
        f'The figures under "{name}" do not rise with the dates, as a meter\'s running total '
        "would. They may be the use in each period.",
        [_PER_PERIOD, _TOTALS],
        column=name,
    )
    return replace(table, doubts=(*table.doubts, doubt))


def _with_counts(sheet: Sheet, table: Table, amount: int, *, said: bool) -> list[Table]:
    """A daily log may give the day's failures beside its hours. Those are placed by their dates."""
    likely = is_named_for_periods(sheet) and speaks_of_use(sheet.name) and sheet.hint != "usage"
    usage = columns.renamed(table, {amount: "reading"}) if table.kind != "usage" else table
    usage = as_usage(sheet, usage, amount, said=said, likely=likely)
    count, date = columns.position(table, "failures"), columns.position(table, "date")
    if count is None or "use" not in usage.roles:
        return [usage]
    if date is None:
        return [replace(columns.renamed(table, {amount: "duration"}), kind="stages")]
    meanings = {count: "count", date: "date", columns.position(table, "unit"): "unit"}
    failures = replace(columns.only(usage, meanings, sheet.settings), kind="failures", roles=())
    none = table.body.column(count).is_null() | (columns.amounts(table, count, sheet.settings) == 0)
    failures = columns.rows_where(failures, ~none.fill_null(False))
    return [columns.renamed(usage, {count: None}), failures]


def _says_per_period(header: Header) -> bool:
    words = words_of(header.text)
    plain = all(word in _OF_USE or word in MEASURES for word in words)
    return plain and bool(PERIODS.intersection(words)) and speaks_of_use(header.text)


def is_named_for_periods(sheet: Sheet) -> bool:
    """Whether the sheet's name has a word such as "monthly"."""
    return bool((PERIODS | _SPANS).intersection(words_of(sheet.name)))


def _goes_up_and_down(steps: pl.Series) -> bool:
    """One fall may be a typo, or a new meter."""
    return (steps < 0).sum() >= max(2, 0.25 * len(steps))


def _dated(sheet: Sheet, table: Table) -> Table:
    """The table with "Month" or "Week ending" as its date, if it has no other."""
    if columns.position(table, "date") is not None or sheet.settings.columns.get("date") == ():
        return table
    first = columns.sample(table)
    for at, header in enumerate(table.headers):
        if is_period(header) and columns.holds(
            columns.moments(first, at, sheet.settings), first, at
        ):
            return columns.renamed(table, {at: "date"})
    return table


def _is_regular(sheet: Sheet, table: Table, date: int) -> bool:
    """Whether the dates are a day, a week or a month apart, as those of failures are not."""
    days = columns.moments(columns.sample(table), date, sheet.settings).drop_nulls().unique().sort()
    apart = days.diff().drop_nulls().dt.total_days()
    spans = ((1, 3), (7, 7), (28, 31), (89, 92))
    return len(apart) > 1 and any(apart.is_between(*s).sum() >= 0.8 * len(apart) for s in spans)


def _at_month_ends(sheet: Sheet, table: Table) -> Table:
    """Use is dated by its period's last day, but a spreadsheet keeps "Jan-25" as 1 January."""
    if (date := columns.position(table, "date")) is None:
        return table
    days = columns.moments(table, date, sheet.settings)
    cells = table.body.column(date)
    monthly = days.drop_nulls().n_unique() > 1 or "month" in words_of(table.headers[date].text)
    if monthly and (days.dt.day() == 1).all():
        days = days.dt.month_end()
    elif not cells.str.contains(r"^[[:alnum:]]+[^[:alnum:]]+[[:alnum:]]+$").all():
        return table
    return columns.with_cells(table, date, days.dt.to_string("%Y-%m-%d").fill_null(cells))
