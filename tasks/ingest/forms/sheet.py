"""A sheet, with all that bears on the form of its tables."""

from dataclasses import dataclass

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.kinds import Kind
from relgrowth.tasks.ingest.formats.grid import Grid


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
