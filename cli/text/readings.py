"""How files are read, and the questions that they raise, as lines for a terminal."""

from collections.abc import Iterator
from pathlib import Path

from relgrowth.schemas.ledger import Delivery
from relgrowth.schemas.status.data import locate
from relgrowth.schemas.status.questions import Question
from relgrowth.tasks.assess.status import Account
from relgrowth.wording.logs import KINDS, use_of
from relgrowth.wording.numbers import count, given, one_line

_MOST_SHOWN = 50


def of_file(delivery: Delivery) -> Iterator[str]:
    """Each table of a file, and what each of its columns is read as."""
    yield f"{delivery.file}: {delivery.reading.form or 'cannot be read'}"
    for table in delivery.reading.tables:
        sheet = f'Sheet "{table.sheet}": ' if table.sheet else ""
        header = f", header in row {table.header_row}" if table.header_row else ""
        yield f"  {sheet}{KINDS[table.kind]}{header}, {count(table.rows, 'good row')}"
        if not (table.rows or table.other_rows):
            continue
        many = len(table.columns) > _MOST_SHOWN
        shown = [column for column in table.columns if column.read_as or not many]
        headers = [f'"{" ".join(column.header.split())[:40]}"' for column in shown]
        for text, column in zip(headers, shown, strict=True):
            yield f"    {text.ljust(max(map(len, headers)))}  {use_of(column)}"
        if more := len(table.columns) - len(shown):
            yield f"    and {count(more, 'column')} kept, not used"


def of_question(question: Question) -> Iterator[str]:
    """A question and its place."""
    if question.file:
        yield locate(question.file, question.sheet)
    yield one_line(question.text)


def of_choice(question: Question) -> Iterator[str]:
    """A question's sample rows, and its numbered answers."""
    if question.samples:
        rows = [("row", *question.headers), *((str(s.row), *s.cells) for s in question.samples)]
        widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
        for row in rows:
            yield "    " + "  ".join(map(str.ljust, row, widths)).rstrip()
    for number, answer in enumerate(question.answers, 1):
        yield f"  {number}. {one_line(answer.label)}"


def of_problems(account: Account) -> Iterator[str]:
    """The rows in quarantine, and the notices."""
    yield from (fault.describe() for fault in account.quarantine[:_MOST_SHOWN])
    if (more := account.data.quarantined - _MOST_SHOWN) > 0:
        yield f"And {more:,} more faults; --json lists them."
    yield from (notice.message for notice in account.data.notices)


def of_outcome(account: Account, written: int, config: Path) -> Iterator[str]:
    """The end of `setup`: what is left, and the totals for the owner to recognize."""
    snapshot, data = account.snapshot, account.data
    yield ""
    yield from of_problems(account)
    if written:
        yield f"Wrote {count(written, 'answer')} into {config}."
    if data.questions:
        yield f"Still open: {count(len(data.questions), 'question')}."
    if snapshot.provisional:
        yield "The report would be provisional, and these figures may change."
    if snapshot.life.height:
        life = snapshot.life
        failed, tested = life.filter("failed")["count"].sum(), life["count"].sum()
        among = f"{count(int(failed), 'failure')} among {count(int(tested), 'prototype')}"
        yield f"The life tests hold {among}."
        if not snapshot.time:
            return
    unit = "trials" if snapshot.one_shot else snapshot.config.time_unit
    totals = f"{count(snapshot.failure_count, 'failure')} in {given(snapshot.time, 6)} {unit}"
    asides = [f"on {count(data.units, 'unit')}"] if data.units > 1 else []
    asides += [f"{data.pending:,} of them pending"] if data.pending else []
    asides += [f"with {data.scored_out_count:,} more scored out"] if data.scored_out_count else []
    yield f"The logs hold {', '.join([totals, *asides])}. Is that what you expect?"
