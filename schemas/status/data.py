"""What the status says of the data themselves: where they came from, and what is wrong."""

from datetime import datetime

from relgrowth.schemas.status.base import Part
from relgrowth.schemas.status.questions import Question


class Quarantined(Part):
    """A fault that keeps a row out of the count; or, with no `row`, a whole file or sheet."""

    file: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None
    reason: str

    def describe(self) -> str:
        """The fault as a sentence, with its place."""
        column = f', column "{self.column}"' if self.column else ""
        return f"{locate(self.file, self.sheet, self.row)}{column}: {self.reason}"


class Notice(Part):
    """Something about the data that the reader should know. The message names its rows."""

    message: str
    provisional: bool = False
    """It could change the count of failures or the test time."""


class Source(Part):
    """A file that the assessment rests on."""

    file: str
    sha256: str
    kinds: tuple[str, ...] = ()
    rows: int = 0
    posts: int = 0
    """Posts under one name are one source; `sha256` is then the last one's."""


class ScoredOut(Part):
    """A failure that is marked not relevant: kept and shown, but not counted."""

    where: str
    id: str | None = None
    time: float | None = None
    mode: str | None = None
    description: str | None = None


class ListedFailure(Part):
    """A failure that counts."""

    where: str
    id: str | None = None
    time: float | None = None
    date: datetime | None = None
    unit: str | None = None
    mode: str | None = None
    description: str | None = None


class Withdrawn(Part):
    """Something that a user took out of the count."""

    number: int
    what: str
    reason: str


class Data(Part):
    """The data behind an assessment. Each list is cut at a limit; the counts are whole."""

    complete_through: float = 0.0
    """Decisions use no test time past this; the rest of `time` rests on readings alone."""
    timeline: str = ""
    """A sentence on how the failures were placed in test time."""
    units: int = 0
    last_date: datetime | None = None
    """The data's date: that of the latest failure or reading."""
    latest_failures: tuple[ListedFailure, ...] = ()
    """The last ten in test time, the latest first."""
    quarantined: int = 0
    notices: tuple[Notice, ...] = ()
    questions: tuple[Question, ...] = ()
    """Each is also told in words, among the notices or in the quarantine."""
    pending: int = 0
    """How many of the counted failures are still to be scored."""
    scored_out_count: int = 0
    scored_out: tuple[ScoredOut, ...] = ()
    withdrawn: tuple[Withdrawn, ...] = ()
    sources: tuple[Source, ...] = ()


def locate(file: str, sheet: str | None = None, row: int | None = None) -> str:
    """A place in a file, as messages name it."""
    parts = [file, f'sheet "{sheet}"' if sheet else "", f"row {row}" if row else ""]
    return ", ".join(filter(None, parts))
