"""Test time with no failure log, or with only the empty one that `relgrowth init` wrote."""

from collections.abc import Iterator, Sequence

from relgrowth import examples
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.ledger import Delivery, TableReading, source_of
from relgrowth.tasks.program.questions import Doubt, Option, Placed


def check(deliveries: Sequence[Delivery], config: ProgramConfig) -> Iterator[Placed]:
    """For a program with test time. A failure log of the lab's own says that nothing failed."""
    logs = [(d, t) for d in deliveries for t in d.reading.tables if t.kind == "failures"]
    for delivery, table in logs:
        told = config.logs.for_file(source_of(delivery.file), table.sheet, config.columns).kind
        if told or not _is_untouched(table):
            return
    taken = "so the figures take it that nothing failed"
    if not logs:
        text = (
            f"There is test time but no failure log, {taken}. If that is so, a failure log with "
            "only its header says it."
        )
        yield Placed(Doubt("no_failures", text))
        return
    text = f"There is test time, but this failure log is still the empty template, {taken}."
    options = [Option("Nothing has failed so far", {"kind": "failures"})]
    yield Placed(Doubt("no_failures", text, options), logs[0][0].file, logs[0][1].sheet)


def _is_untouched(table: TableReading) -> bool:
    if table.rows or table.other_rows:
        return False
    blank = (examples.BLANK / "inbox" / "failures.csv").read_text("utf-8").strip().split(",")
    return [column.header for column in table.columns] == blank
