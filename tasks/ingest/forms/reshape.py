"""The tables of a sheet, in whatever form, to tables of the usual kinds."""

from relgrowth.tasks.ingest.forms.sheet import Sheet
from relgrowth.tasks.ingest.layout.tables import Table


def in_usual_form(sheet: Sheet, tables: list[Table]) -> list[Table]:
    """The tables to read in place of those that known headers gave. Most need no change."""
    return tables
