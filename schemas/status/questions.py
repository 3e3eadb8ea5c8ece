"""What only the owner of the logs can say, and the settings that would say it."""

from relgrowth.schemas.status.base import Part


class Answer(Part):
    """One way to settle a question."""

    label: str
    toml: str
    """The lines to put in `program.toml`. `tasks.program.questions.answered` merges them in."""
    safe: bool = False
    """The data bear it out, and it cannot make the system look better than it is."""


class SampleRow(Part):
    """A row of the table in question, under the question's `headers`."""

    row: int
    cells: tuple[str, ...]


class Question(Part):
    """A doubt about what a log means. The status is provisional until it is settled."""

    key: str
    """The kind of doubt, such as "row_types". `key`, `file`, `sheet`, `column` and `word`
    together tell one question from another."""
    file: str | None = None
    sheet: str | None = None
    column: str | None = None
    """As the file heads it."""
    word: str | None = None
    """The value of that column which is asked about, if it is only one."""
    text: str
    headers: tuple[str, ...] = ()
    samples: tuple[SampleRow, ...] = ()
    answers: tuple[Answer, ...] = ()
    """Empty where only a change to the file can settle it."""
