"""Cells that hold one of a few words: yes or no, a class, a status."""

import re
from dataclasses import replace

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.names import name_key
from relgrowth.tasks.ingest.cells.parsed import NOTHING, BadCell, Parsed, convert, nulls

_YES = "yes y true t x 1 1.0 ✓ ✔ ☑ ja oui wahr vrai si sí"
_NO = "no n false 0 0.0 ✗ ✘ ☐ nein non falsch faux"
_FLAGS = {
    "relevant": {
        True: f"{_YES} relevant r chargeable",
        False: f"{_NO} f notrelevant nonrelevant irrelevant nr nonchargeable",
    },
    "complete": {True: f"{_YES} complete", False: f"{_NO} f incomplete"},
    "failed": {
        True: f"{_YES} f fail failed failure",
        False: f"{_NO} s c suspended suspension censored removed removal survived running ok pass "
        "passed runout",
    },
}
_CLASSES = {"A": "a", "BC": "bc", "BD": "bd"}
_STATUSES: dict[Kind, dict[str, str]] = {
    "actions": {
        "open": "open planned pending proposed delayed deferred approved assigned new scheduled "
        "inprogress inwork ongoing underreview investigating onhold notimplemented reopened "
        "no n false",
        "closed": "closed done implemented complete completed verified fixed installed "
        "incorporated resolved applied in yes y true x",
        "rejected": "rejected cancelled canceled declined wontfix nofix noaction withdrawn",
    },
    "stages": {
        "open": f"open running inprogress ongoing active current started {_NO}",
        "closed": f"closed done complete completed finished ended {_YES}",
        "planned": "planned future notstarted scheduled pending upcoming",
    },
}


def parse(text: pl.Series, kind: Kind, column: str, *, negative: bool = False) -> Parsed:
    """A column of flags, classes or statuses. Under a `negative` header, yes and no swap."""
    flag = column in _FLAGS
    words = _FLAGS[column] if flag else _CLASSES if column == "class" else _STATUSES[kind]
    meanings: dict[str, object] = {
        word: meaning for meaning, spellings in words.items() for word in spellings.split()
    }
    *firsts, last = ("yes", "no") if flag else map(str, words)
    choices = f"{', '.join(firsts)} or {last}"
    seen = {cell.lower() for cell in text.drop_nulls().unique()}
    if flag and seen & {"✓", "✔"}:
        meanings["x"] = False  # Beside ticks it is a cross; otherwise it is the tick.
    if column == "failed" and negative:
        meanings |= {word: not meanings[word] for word in f"{_YES} {_NO}".split()}
    elif column == "failed" and "t" in seen:
        meanings["f"] = False  # Beside T it is "false"; otherwise it is "failure".

    def one(cell: str) -> object:
        word = re.sub(r"[-_'’]|\.$", "", name_key(cell))
        if word in meanings:
            return meanings[word]
        if cell.lower() in NOTHING:
            return None
        raise BadCell(f"is not understood. Write {choices}")

    parsed = convert(text, nulls(text, pl.Boolean if flag else pl.String), one, choices)
    if parsed.values.count() or not parsed.faults:
        return parsed
    cure = f"; or, to ignore the column, put in program.toml: [columns] {column} = false"
    return replace(parsed, faults={cell: fault + cure for cell, fault in parsed.faults.items()})
