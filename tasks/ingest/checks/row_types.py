"""A column of a few words, which may say that some rows are not failures.

Planned work, a feature request and an incident charged to the operator all look like failures. No
list of words could know them all, so such a column is a question unless it is plainly about
something else.
"""

from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from relgrowth.schemas.config.values import Meaning
from relgrowth.schemas.time_units import MEASURES
from relgrowth.tasks.ingest.checks.subject import Subject, named, unused
from relgrowth.tasks.ingest.layout.profiles import Profile, numbering_reaches
from relgrowth.tasks.ingest.layout.topics import is_ordinary_cell
from relgrowth.tasks.ingest.meanings.listed import LABELS
from relgrowth.tasks.ingest.meanings.usual_words import (
    denies_a_failure,
    likely_meaning,
    plain_meaning,
)
from relgrowth.tasks.program.questions import Doubt, Option
from relgrowth.wording.numbers import listed, sentence, shortened

ANY_OTHER = "…"
"""Stands for all the other values, in a column that has too many to list."""

_FEW = 8
_WIDE = 12
"""An export with more spare columns than this has many of a few words, and names its types."""


def check(table: Subject) -> Iterator[Doubt]:
    if table.layout.kind == "life":
        scoring = [c for c in table.spare if c.topic == "row_type" or "relevant" in c.header.firm]
        columns = scoring if "failed" in table.layout.positions else table.spare
    elif table.layout.kind == "failures":
        columns = [*table.spare, *table.read_as("mode", "description")]
    else:
        return
    for column in columns:
        if _may_sort_rows(table, column):
            firsts = table.body.rows.filter(column.keys.is_first_distinct()).head(6).to_list()
            text = (
                f'Column "{column.name}" may say that some rows are not failures: it holds '
                f"{quoted(list(column.words.values()))}. Meanwhile they all count."
            )
            yield Doubt("row_types", text, options(table, column), column.name, rows=firsts)


def _may_sort_rows(table: Subject, column: Profile) -> bool:
    words = list(column.words.values())
    filled = [word for word in words if word]
    if len(words) < 2 or column.days is not None:
        return False
    likely = {likely_meaning(word) for word in filled}
    if column.position in table.layout.positions.values():
        return any(map(denies_a_failure, filled))
    if column.topic == "row_type" or "failed" in column.header.firm:
        describing = all(is_ordinary_cell(w) or likely_meaning(w) == "failure" for w in filled)
        return not describing or bool(likely - {None, "failure"})
    if column.topic == "outcome":
        if "failed" in column.header.meanings and {*column.words} == {"0", "1"}:
            return True
        says_both = "failure" in map(plain_meaning, filled) and likely & {"end", "ignore"}
        return bool(says_both) or any(map(denies_a_failure, filled))
    if column.topic != "unknown":
        # "Maintenance level" and "Operation" sound ordinary, but may hold "Repair" and "PM".
        plainly = "failure" in likely and any(map(denies_a_failure, filled))
        return plainly and column.topic in ("ordinary", "english")
    if "failure" in likely and likely & {"end", "ignore", "scored_out"}:
        return True
    if len(table.spare) > _WIDE or (table.scored and "unit" in table.layout.positions):
        return False
    return _is_a_set_of_codes(table, column)


def _is_a_set_of_codes(table: Subject, column: Profile) -> bool:
    """A few short words that repeat, that are not ordinary, and that vary within a unit."""
    filled = [word for word in column.words.values() if word]
    if column.numbers is not None:
        timed = column.header.unit in MEASURES and len(column.name) > 1
        if timed or (column.numbers % 1 != 0).any() or numbering_reaches(column, [table.units]) > 2:
            return False
    if len(filled) > min(_FEW, max(2, 0.7 * column.cells.count())) or len(column.cells) < 3:
        return False
    if len(filled) > 1 and len(filled) == column.cells.count():
        return False
    if any(len(word.split()) > 4 for word in filled):
        return False
    if sum(map(is_ordinary_cell, filled)) * 2 > len(filled):
        return False
    # What is the same in all the rows of each of many units describes the unit.
    pairs = pl.DataFrame({"unit": table.units, "word": column.keys}).unique()
    shared = pairs["word"].is_duplicated().all() and pairs.height * 2 < len(column.cells)
    return not (shared and pairs["unit"].is_unique().all())


def options(
    table: Subject, column: Profile, shown: Mapping[str, Meaning] | None = None
) -> list[Option]:
    """The answers for a column of words. `shown` has the meanings that its shape suggests."""
    words, kind = list(column.words.values()), table.layout.kind
    is_read = column.position in table.layout.positions.values()
    likely = {word: m for word in words if (m := likely_meaning(word)) in LABELS[kind]}
    if is_read:
        likely = {word: meaning for word, meaning in likely.items() if denies_a_failure(word)}
    if "" in words and "scored_out" in likely.values():
        likely[""] = "pending"
    guess = likely | dict(shown or {})
    first = [_saying(table, column, guess)] if {*guess.values()} - {"failure"} else []
    by_word = Option("Ask about each word", {"values": {column.name: {}}})
    offered = [*first, by_word, unused(column)]
    if kind == "failures" and not is_read and {*likely.values()} <= {"failure"}:
        if table.layout.positions.keys().isdisjoint({"unit"}) and column.topic != "row_type":
            offered.append(named(column, "unit", "It names the unit"))
        if "mode" not in table.layout.positions and not shown:
            offered.append(named(column, "mode", "It names the failure mode"))
    if len(words) <= 4 and not is_read and ANY_OTHER not in words:
        other: Meaning = "scored_out" if "scored_out" in likely.values() else "ignore"
        other = "end" if kind == "life" else other
        splits = [[word] for word in words]
        splits += [
            [w for w in words if w != word] for word in words if len(words) > 2 and not first
        ]
        offered += [
            _saying(table, column, dict.fromkeys(split, other))
            for split in splits
            if "failure" not in map(likely.get, split)
        ]
    if kind == "failures" and len(words) == 2:
        offered[1 if first else 2 : 0] = _as_a_life_test(table, column)
    return list({repr(option.settings): option for option in offered}.values())


def _as_a_life_test(table: Subject, column: Profile) -> Iterator[Option]:
    """Where each row is a unit of its own, or may be, a flag can tell failures from removals."""
    if "time" not in table.layout.positions or 1 < table.units.n_unique() < len(table.units):
        return
    if "unit" in table.layout.positions and table.units.n_unique() == 1:
        return
    one, other = sorted(column.words.values(), reverse=True)
    for failed, removed in ((one, other), (other, one)):
        if likely_meaning(failed) in (None, "failure") and likely_meaning(removed) in (None, "end"):
            yield Option(
                f"It is a life test, in which {quoted([failed])} failed",
                {"kind": "life", "values": {column.name: {"failure": [failed], "end": [removed]}}},
            )


def _saying(table: Subject, column: Profile, meanings: Mapping[str, Meaning]) -> Option:
    """The answer that some words mean these things, and that the column's others are failures."""
    values: dict[str, list[str]] = {}
    for word in column.words.values():
        values.setdefault(meanings.get(word, "failure"), []).append(word)
    labels = LABELS[table.layout.kind]
    parts = [f"{quoted(values[m], 'or')} is {label}" for m, label in labels.items() if m in values]
    setting: dict[str, list[str] | str] = {m: values[m] for m in labels if m in values}
    is_a_type = column.topic in ("row_type", "unknown") and ANY_OTHER not in column.words
    if column.position in table.layout.positions.values() or not is_a_type:
        # New modes and remarks come with every row, and are not each to be a question.
        setting.pop("failure", None)
        setting["otherwise"] = "failure"
    return Option(sentence("; ".join(parts)), {"values": {column.name: setting}})


def quoted(words: Sequence[str], joint: str = "and") -> str:
    """Some cells, in a sentence."""
    return listed([f'"{shortened(w, 40)}"' if w else "an empty cell" for w in words], 6, joint)
