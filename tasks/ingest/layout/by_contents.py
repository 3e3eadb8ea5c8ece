"""Tables and columns whose cells make plain what their headers leave open."""

import re
from collections.abc import Collection
from dataclasses import replace

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.names import name_key
from relgrowth.tasks.ingest.cells import choices
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.layout.profiles import Profile, is_numbering, numbering_reaches
from relgrowth.tasks.ingest.layout.tables import Table

DECIDES = "dispos|decision|resolution|outcome|approv|verdict"
"""The header of a column that says whether a fix will be made."""

_DATE = r"^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"


def kind(table: Table, settings: FileSettings) -> Kind:
    """The table's kind, which is a failure log after all if its rows are each one failure."""
    if settings.kind or table.roles:
        return table.kind
    meanings = [header.meanings for header in table.headers]
    if table.kind == "stages":
        if not set().union(*meanings) & {"stage", "failures", "end", "duration", "trials"}:
            total = next((i for i, m in enumerate(meanings) if "cumulative_failures" in m), None)
            if total is not None and _numbers_the_rows(table, total):
                return "failures"
    elif table.kind == "usage":
        headers = {name_key(header.text) for header in table.headers}
        if any(v.failure and name_key(h) in headers for h, v in settings.values.items()):
            return "failures"
    return table.kind


def _numbers_the_rows(table: Table, position: int) -> bool:
    numbers = Profile(position, table.headers[position], table.body.column(position)).numbers
    if numbers is None or numbers.has_nulls():
        return False
    return numbers.to_list() == [1] or (numbers.is_unique().all() and is_numbering(numbers.sort()))


def layout(body: Grid, headed: Layout, settled: Collection[int]) -> Layout:
    """The layout once the cells are looked at. Settings speak for the `settled` columns."""
    positions = dict(headed.positions)
    spare = [
        (i, header.text.lower())
        for i, header in enumerate(headed.headers)
        if i not in positions.values() and i not in settled and body.column(i).count()
    ]
    if "count" in positions.keys() - headed.configured:
        count = Profile(at := positions["count"], headed.headers[at], body.column(at))
        groups = [body.column(positions[c]) for c in ("unit", "mode") if c in positions]
        if at in settled or (headed.kind == "failures" and numbering_reaches(count, groups) > 2):
            del positions["count"]
    has_status = "status" in positions.keys() | headed.ignored
    if headed.kind == "failures":
        if "time" in positions and "date" not in positions:
            cells = body.column(positions["time"]).head(1000).drop_nulls()
            if len(cells) and cells.str.contains(_DATE).all():
                positions["date"] = positions.pop("time")  # A logger's "Time".
        if "class" in positions.keys() - headed.configured and positions["class"] in settled:
            classes = choices.parse(body.column(positions["class"]), "failures", "class")
            if classes.faults:
                del positions["class"]
    elif headed.kind == "stages" and not has_status:
        for i, text in spare:
            is_a_tick = re.search(r"^(is )?(completed?|closed|done|finished)\W*$", text)
            if is_a_tick and not choices.parse(body.column(i), "usage", "complete").faults:
                positions.setdefault("status", i)
    elif headed.kind == "actions":
        if "implemented_at" in positions.keys() - headed.configured:
            # A column called "Implemented" can hold test times, dates, or yes and no.
            cells = body.column(positions["implemented_at"]).drop_nulls()
            if len(cells) and cells.str.contains(_DATE).all():
                positions["date"] = positions.pop("implemented_at")
            elif len(cells) and cells.str.contains(r"(?i)^(yes|no|y|n|true|false|x)$").all():
                positions["status"] = positions.pop("implemented_at")
        for i, text in () if has_status else spare:
            if re.search(DECIDES, text):
                said = choices.parse(body.column(i), "actions", "status")
                if (said.values == "rejected").any() and not said.faults:
                    positions.setdefault("status", i)
    return replace(headed, positions=positions)
