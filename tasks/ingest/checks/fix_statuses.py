"""A column beside the fixes which says that some will not be made, and so must earn no credit."""

import re
from collections.abc import Iterator

import polars as pl

from relgrowth.tasks.ingest.cells import choices
from relgrowth.tasks.ingest.checks.subject import Subject, unused
from relgrowth.tasks.ingest.layout.by_contents import DECIDES
from relgrowth.tasks.program.questions import Doubt, Option


def check(table: Subject) -> Iterator[Doubt]:
    layout = table.layout
    if layout.kind != "actions" or "status" in layout.configured | layout.ignored:
        return
    for column in table.spare:
        words = pl.Series([word for word in column.words.values() if word], dtype=pl.String)
        rejected = words.filter(choices.parse(words, "actions", "status").values == "rejected")
        decides = re.search(DECIDES, column.name.lower())
        if rejected.is_empty() or not (
            decides or column.topic in ("unknown", "outcome", "row_type")
        ):
            continue
        values = {column.name: {"rejected": rejected.to_list(), "otherwise": "open"}}
        options = [Option("Those fixes will not be made", {"values": values}, safe=True)]
        text = (
            f'Column "{column.name}" says "{rejected[0]}" of some fixes, which must then earn no '
            "credit."
        )
        rows = table.rows_where(column.cells.is_in(rejected.implode()))
        yield Doubt("rejected_fixes", text, [*options, unused(column)], column.name, rows=rows)
