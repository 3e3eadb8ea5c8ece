"""A sheet, with all that bears on the form of its tables."""

from dataclasses import dataclass

import polars as pl

from relgrowth.schemas import file_limits
from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.kinds import Kind
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import interpret_row, kind_of
from relgrowth.tasks.ingest.layout.tables import Table
from relgrowth.tasks.ingest.layout.totals_and_notes import without_asides


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or the whole of a text file."""

    grid: Grid
    name: str
    """Its own, and its file's if it is alone there."""
    hint: Kind | None
    """The kind of log that the name suggests."""
    alone: bool
    settings: FileSettings
    config: ProgramConfig

    def above(self, table: Table) -> pl.DataFrame:
        """The cells above a table's header, such as its title."""
        return self.grid.cells.filter(self.grid.rows < table.header_row)

    def plain_table(self) -> Table | None:
        """The table by its shape alone, headed by the first row as full as those under it."""
        early = self.grid.cells.head(file_limits.HEADER_SEARCH_ROWS).rows()
        filled = [sum(cell is not None for cell in row) for row in early]
        for at, row in enumerate(early[:-1]):
            labelled = any(cell.endswith(":") for cell in row if cell)
            # The corner cell of a table of months is often empty.
            if filled[at] > 1 and not labelled and filled[at] + 1 >= max(filled[at + 1 : at + 6]):
                headers = interpret_row(row, self.settings)
                body, warnings = without_asides(
                    self.grid.slice(at + 1, len(self.grid.rows)), headers
                )
                fields = None if self.grid.fields is None else self.grid.fields[at]
                kind = self.settings.kind or kind_of(headers, self.hint) or "failures"
                return Table(
                    kind, self.hint, headers, self.grid.rows[at], fields, body, warnings, {}
                )
        return None
