"""Columns whose words leave no doubt about what each row is, and so need no setting."""

from collections.abc import Collection

import polars as pl

from relgrowth.schemas.config.values import Meaning
from relgrowth.tasks.ingest.cells import choices
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.layout.profiles import Profile
from relgrowth.tasks.ingest.meanings.listed import Meanings
from relgrowth.tasks.ingest.meanings.usual_words import plain_meaning
from relgrowth.tasks.records.identity import keys_of

_HOW = "its usual words say"


def added(
    meanings: Meanings, body: Grid, layout: Layout, rows: pl.DataFrame, settled: Collection[int]
) -> Meanings:
    """With what such columns of a failure log say. Settings speak for the `settled` columns."""
    for position, header in enumerate(layout.headers):
        if position in settled or position in meanings.columns:
            continue
        column = Profile(position, header, body.column(position))
        if position == layout.positions.get("relevant"):
            words = {k: "pending" for k, w in column.words.items() if plain_meaning(w) == "pending"}
        elif position in layout.positions.values():
            continue
        elif "failed" in header.meanings or column.topic in ("row_type", "outcome", "unknown"):
            words = dict(_plain_words(column, has_units="unit" in layout.positions))
        else:
            continue
        if not words:
            continue
        said = column.keys.replace_strict(words, default=None, return_dtype=pl.String)
        if "count" in layout.positions and _several_end_at_once(said, body, layout):
            continue
        if {"start", "end"}.isdisjoint(words.values()) or _bounds_each_unit(said, rows):
            meanings = meanings.with_column(position, said, _HOW)
    return meanings


def _plain_words(column: Profile, *, has_units: bool) -> dict[str, Meaning]:
    """The meaning of every word of a column; or nothing, if one of them has no plain meaning."""
    words = {key: plain_meaning(word) for key, word in column.words.items()}
    if words.keys() == {"s", "f", "e"}:
        words["s"] = "start"
    # With no units, yes and no under "Failed" are more likely a life test.
    if has_units and "failed" in column.header.firm and None in words.values():
        spellings = pl.Series(list(column.words.values()), dtype=pl.String)
        failed = choices.parse(spellings, "life", "failed", negative=column.header.is_negative)
        said: dict[bool | None, Meaning] = {True: "failure", False: "end"}
        words = {
            k: m or said.get(f) for (k, m), f in zip(words.items(), failed.values, strict=True)
        }
    scores = {"scored_out", "pending"}.intersection(words.values())
    if scores and column.topic != "row_type":
        return {}  # A ticket whose status is "Pending" may have been scored long ago.
    if scores and "" in words:
        words[""] = "pending"
    plain = {key: meaning for key, meaning in words.items() if meaning}
    return plain if len(plain) == len(words) else {}


def _several_end_at_once(said: pl.Series, body: Grid, layout: Layout) -> bool:
    """A row such as "5, Censored" stands for five units, which a life test can count."""
    counts = body.column(layout.positions["count"]).cast(pl.Float64, strict=False)
    return bool(((said == "end") & (counts > 1)).any())


def _bounds_each_unit(said: pl.Series, rows: pl.DataFrame) -> bool:
    """Whether only a start follows an end, and only an end comes before a start.

    If each row is a unit of its own, the table may as well be a life test, which is a question.
    """
    when = rows["time"] if rows["time"].count() else rows["date"]
    what, unit = pl.col("said"), keys_of(rows["unit"])
    turn = what.replace_strict({"end": 1, "start": 2}, default=0)
    ordered = pl.DataFrame({"unit": unit, "when": when, "said": said}).drop_nulls("when")
    ordered = ordered.filter(what != "reading").sort("unit", "when", turn)
    after, before = what.shift(-1).over("unit"), what.shift().over("unit")
    stray = ((what == "end") & (after != "start")) | ((what == "start") & (before != "end"))
    one_row_each = 1 < unit.n_unique() == len(unit) and (said == "failure").any()
    return not one_row_each and not ordered.select(stray.any()).item()
