"""Columns that are looked for only once a table's kind is known.

"Owner", "Due date" and "Units" head columns in all sorts of tables, so they are no sign that a
table is a log. In a log of actions they say who owes a fix, by when, and which units have it.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.kinds import DETAILS, Kind
from relgrowth.schemas.names import name_key
from relgrowth.tasks.ingest.layout.headers import Header

_UNITS = r"(units?|serials?|serial(no|number)s?|sns?|systems|vehicles|prototypes|assets)"
_FITTED = r"(fitted|retrofitted|modified|installed|incorporated|embodied|affected|applicable|fixed)"
_DECIDED = r"(decided|decision|approved|approval|authori[sz]ed|authori[sz]ation)"
_OPENED = r"(opened|open|raised|initiated|issued|created)"
_BEGAN = r"(start(ed|s)?|beg[iau]n)"
_ENDED = r"(end(ed|s)?|finish(ed)?|completed|completion|closed?|stop)"

# Each pattern is for a header's letters, run together. An earlier one is the better match.
_PATTERNS = {
    "owner": (
        r"(ca|action|fix)?owner|assignee|assignedto|actionee",
        r"responsible\w*|responsibility|resp|poc|opr|lead|engineer|who",
    ),
    "due": (
        r"(ca|action|fix)?(due(date|by|on)?|datedue|deadline)",
        r"ecd|(target|planned|estimated|est|scheduled|need|required)"
        r"(completion|implementation|closure|close|fix)?date|(target|planned|estimated)completion",
    ),
    "decided_on": (
        rf"date(of)?{_DECIDED}|{_DECIDED}(date|on)",
        rf"date{_OPENED}|{_OPENED}(date|on)|opened|raised",
    ),
    "units": (
        rf"units|effectivity|applicability|appliesto|appliedto|retrofit{_UNITS}|{_FITTED}(to|in|on)"
        rf"{_UNITS}|(fitted|retrofitted)(to|in|on)|installedin|{_FITTED}{_UNITS}|{_UNITS}{_FITTED}"
        rf"|{_UNITS}withfix|serials|serial(no|number)s",
    ),
    "start_date": (
        rf"(actual|phase|stage)?{_BEGAN}(date|on)|date{_BEGAN}",
        r"(date)?from(date)?|started|beg[iau]n|actualstart",
    ),
    "end_date": (
        rf"(actual|phase|stage)?{_ENDED}(date|on)|date{_ENDED}",
        r"(date)?(to|until)(date)?|ended|finish(ed)?|actual(end|finish|completion)",
    ),
    "old_reading": (
        r"old(hour)?(meter|odometer)?(reading|hours|miles)|old(hour)?meter(final\w*|total)?"
        r"|(reading|hours)(at|before)(reset|replacement|rollover)",
    ),
}
_INTENDED = re.compile(r"\b(plan|target|sched|forecast|budget|due)")


def find(headers: Sequence[Header], kind: Kind, settings: FileSettings) -> dict[str, int]:
    """The position of each of a kind's details that the table has."""
    mapped = {name_key(text) for texts in settings.columns.values() for text in texts}
    free = [(i, h.text.lower()) for i, h in enumerate(headers) if name_key(h.text) not in mapped]
    found: dict[str, int] = {}
    for column in DETAILS.get(kind, ()):
        named = {name_key(text) for text in settings.columns.get(column, ())}
        places = [i for i, header in enumerate(headers) if name_key(header.text) in named]
        if settings.columns.get(column) != ():
            places += [
                i
                for pattern in _PATTERNS[column]
                for i, text in free
                if re.fullmatch(pattern, re.sub(r"\(.*?\)|[^a-z]", "", text))
                and (column == "due" or not _INTENDED.search(text))
            ]
        if places:
            found[column] = places[0]
    return found


def with_stage_dates(headers: Sequence[Header], settings: FileSettings) -> tuple[Header, ...]:
    """Beside a column of stages, a start or an end date does tell the kind of log."""
    marked = list(headers)
    if not any("stage" in header.meanings for header in headers):
        return tuple(marked)
    found = find(headers, "stages", settings)
    # "Phase, Date, Date closed" is a log of incidents.
    dated = any("date" in h.firm for i, h in enumerate(headers) if i not in found.values())
    if len(found) == 2 or not dated:
        for column, i in found.items():
            marked[i] = replace(marked[i], firm=marked[i].firm | {column})
    return tuple(marked)


def holds_dates(cells: pl.Series) -> bool:
    """Whether most of the filled cells look like dates, as against amounts of test time."""
    written = (
        r"(?i)^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\b(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)"
    )
    return 2 * cells.str.contains(written).sum() > cells.count()
