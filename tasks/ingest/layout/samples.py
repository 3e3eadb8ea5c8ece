"""The few rows and columns that are shown with a question."""

from collections.abc import Sequence

from relgrowth.schemas.status.questions import Question, SampleRow
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.headers import Header
from relgrowth.tasks.program.questions import Doubt
from relgrowth.wording.numbers import shortened

_ROWS, _COLUMNS, _CHARACTERS = 6, 7, 40


def with_samples(doubt: Doubt, file: str, body: Grid, headers: Sequence[Header]) -> Question:
    """The question of a doubt about a table. Its own column is shown, then those that are read."""
    telling = body.rows.is_in(list(doubt.rows)).arg_true().head(_ROWS).to_list()
    positions = sorted([*dict.fromkeys([*telling, *range(min(_ROWS, body.cells.height))])][:_ROWS])
    named = [i for i, header in enumerate(headers) if header.text] or [*range(body.cells.width)]
    named.sort(key=lambda i: (_text(headers, i) != doubt.column, not _is_known(headers, i)))
    shown = sorted(named[:_COLUMNS])
    samples = [
        SampleRow(
            row=body.rows[position],
            cells=tuple(_shown(body.cells[position, i]) for i in shown),
        )
        for position in positions
    ]
    texts = [shortened(_text(headers, i), _CHARACTERS) for i in shown]
    return doubt.question(file, body.sheet, texts, samples)


def _shown(cell: str | None) -> str:
    return shortened((cell or "").removesuffix(" 00:00:00"), _CHARACTERS)


def _text(headers: Sequence[Header], position: int) -> str:
    return headers[position].text if position < len(headers) else ""


def _is_known(headers: Sequence[Header], position: int) -> bool:
    return position < len(headers) and bool(headers[position].meanings)
