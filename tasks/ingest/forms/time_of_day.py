"""A date in one column, and its time of day in another."""

import polars as pl

from relgrowth.tasks.ingest.forms import columns
from relgrowth.tasks.ingest.forms.sheet import Sheet
from relgrowth.tasks.ingest.layout.extra_words import suggested
from relgrowth.tasks.ingest.layout.headers import words_of
from relgrowth.tasks.ingest.layout.tables import Table

_CLOCK = r"(?i)^([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?\s*([ap]\.?m\.?)?$"
_BY_THE_SUN = {"day", "clock", "local", "utc", "gmt", "zulu"}
_PLAIN = {"time", "of", "failure", "event"}


def joined(sheet: Sheet, table: Table) -> Table:
    """The table without a column that can only be the time of day; the dates take it if needed."""
    date = columns.position(table, "date")
    if date is None or table.kind not in ("failures", "usage"):
        return table
    for at, header in enumerate(table.headers):
        words = set(words_of(header.text))
        if "time" not in words or not words <= _PLAIN | _BY_THE_SUN or at == date:
            continue
        cells = table.body.column(at).drop_nulls()
        if columns.is_named(header, sheet.settings, "time", "reading") or not len(cells):
            continue
        if not cells.head(columns.SAMPLE).str.contains(_CLOCK).all():
            continue
        others = (h.firm or {suggested(h.text)} for i, h in enumerate(table.headers) if i != at)
        timed = any(meant & {"time", "gap", "reading"} for meant in others)
        said = words & _BY_THE_SUN or sheet.settings.columns.get("time") == ()
        if timed and not header.meanings:
            continue
        if timed:
            return columns.renamed(table, {at: None})
        if said or cells.str.contains("(?i)m").any():
            return columns.renamed(
                columns.with_cells(table, date, _both(table, date, at)), {at: None}
            )
    return table


def _both(table: Table, date: int, time: int) -> pl.Series:
    day = pl.nth(date).str.strip_suffix(" 00:00:00")
    bare = ~day.str.contains(":", literal=True) & pl.nth(time).is_not_null()
    both = pl.when(bare).then(pl.format("{} {}", day, pl.nth(time))).otherwise(pl.nth(date))
    return table.body.cells.select(both).to_series()
