"""The meanings that `[values]` gives a table's rows, and a question for each word it lacks."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import polars as pl

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.config.values import ColumnValues, Meaning
from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.ledger import BY_VALUES
from relgrowth.schemas.names import name_key
from relgrowth.tasks.ingest.cells import choices
from relgrowth.tasks.ingest.cells.parsed import NOTHING, nulls
from relgrowth.tasks.ingest.formats.grid import Grid
from relgrowth.tasks.ingest.layout.columns import Layout
from relgrowth.tasks.ingest.layout.profiles import Profile
from relgrowth.tasks.ingest.meanings.usual_words import likely_meaning, plain_meaning
from relgrowth.tasks.program.questions import Doubt, Option
from relgrowth.wording.numbers import count, shortened

LABELS: dict[Kind, dict[Meaning, str]] = {
    "failures": {
        "failure": "a failure",
        "pending": "not scored yet, and counted until it is",
        "scored_out": "an incident that is shown but not counted",
        "ignore": "neither a failure nor test time",
        "reading": "test time with no failure",
        "end": "the end of a unit's observation",
        "start": "the start of a unit's observation",
        "fix": "a fix of the row's mode",
    },
    "actions": {
        "open": "a fix that is not in yet",
        "closed": "a fix that is in",
        "rejected": "a fix that will not be made",
        "ignore": "no fix at all",
    },
    "usage": {
        "reading": "a reading",
        "end": "the end of a unit's observation",
        "start": "the start of a unit's observation",
        "ignore": "no test time",
    },
    "life": {
        "failure": "a failure",
        "end": "a removal with no failure",
        "pending": "not scored yet, and counted until it is",
        "scored_out": "a failure that is not counted, so a removal",
        "ignore": "no part of the test",
    },
}
"""The meanings that a row of each kind of log can have. The first flatters least."""

OWN_COLUMN: dict[Kind, str] = {"failures": "relevant", "actions": "status", "life": "failed"}
"""The column whose usual words say the same things."""

# Where two columns speak of one row, the earlier of these holds.
_PRECEDENCE = ["ignore", "start", "end", "reading", "fix", "scored_out", "pending", "failure"]
_PRECEDENCE += ["rejected", "open", "closed"]
_WORDS_AT_A_TIME = 10


@dataclass(frozen=True)
class Meanings:
    """What some columns say that each row is."""

    of_rows: pl.Series
    """A `Meaning`, or null where nothing is said."""
    columns: Mapping[int, str] = field(default_factory=dict)
    """The positions of those columns, and how each was understood."""
    unlisted: tuple[tuple[Profile, pl.Series], ...] = ()
    """Each column under `[values]`, with the rows whose words it does not list."""

    def among(self, *meanings: str) -> pl.Series:
        """Which rows have one of these meanings."""
        return self.of_rows.is_in(list(meanings)).fill_null(False)

    def with_column(self, position: int, said: pl.Series, how: str) -> "Meanings":
        """With what one more column says."""
        if self.columns:
            order = pl.Enum(_PRECEDENCE)
            both = pl.DataFrame({"old": self.of_rows, "new": said}).cast(order)
            first = both.select(pl.min_horizontal(pl.all().to_physical())).to_series()
            said = pl.Series(_PRECEDENCE).gather(first)
        return replace(self, of_rows=said, columns={**self.columns, position: how})


def listed_columns(layout: Layout, settings: FileSettings) -> dict[int, ColumnValues]:
    """The `[values]` that are meant for this table, by the position of their columns.

    Both failures and fixes may have a "Status", so a table of fix statuses leaves failures alone.
    """
    positions = layout.positions | {name_key(h.text): i for i, h in enumerate(layout.headers)}
    found = {}
    for header, values in settings.values.items() if layout.kind in LABELS else ():
        meanings = {*values.meanings.values(), values.otherwise} - {"ignore", None}
        if name_key(header) in positions and (not meanings or meanings & {*LABELS[layout.kind]}):
            found[positions[name_key(header)]] = values
    return found


def read(body: Grid, layout: Layout, settings: FileSettings) -> Meanings:
    """Apply `[values]`. A word that it lacks is meanwhile read in the way that flatters least."""
    meanings, unlisted = Meanings(nulls(body.rows, pl.String)), []
    for position, values in listed_columns(layout, settings).items():
        column = Profile(position, layout.headers[position], body.column(position))
        known = {w: m for w, m in values.meanings.items() if m in LABELS[layout.kind]}
        said = column.keys.replace_strict(known, default=values.otherwise, return_dtype=pl.String)
        if said.has_nulls() and _has_usual_words(layout, position):
            said = said.fill_null(_usual(column, layout.kind))
        unlisted.append((column, said.is_null()))
        meanwhile = next(iter(LABELS[layout.kind]))
        meanings = meanings.with_column(position, said.fill_null(meanwhile), BY_VALUES)
    return replace(meanings, unlisted=tuple(unlisted))


def questions(body: Grid, kind: Kind, meanings: Meanings, wanted: pl.Series) -> Iterator[Doubt]:
    """Ask about the unlisted words, but not in rows that are out of the count in any case."""
    in_play = wanted & ~meanings.among("ignore", "start", "end", "fix", "scored_out")
    for column, unknown in meanings.unlisted:
        yield from word_questions(body, kind, column, unknown & in_play)


def word_questions(body: Grid, kind: Kind, column: Profile, unknown: pl.Series) -> Iterator[Doubt]:
    """A question for each of the commonest words in the `unknown` rows of a column."""
    if not unknown.any():
        return
    cells = pl.DataFrame({"key": column.keys, "cell": column.cells, "row": body.rows})
    words = cells.filter(unknown).group_by("key", maintain_order=True)
    found = words.agg(pl.col("cell").first(), pl.col("row").head(4), size=pl.len())
    found = found.sort("size", descending=True, maintain_order=True).head(_WORDS_AT_A_TIME)
    for _, cell, rows, size in found.iter_rows():
        word = cell or ""
        labels = sorted(LABELS[kind].items(), key=lambda pair: pair[0] != likely_meaning(word))
        options = [
            Option(
                f"It is {label}",
                {"values": {column.name: {meaning: [word]}}},
                safe=meaning in ("failure", "pending") and meaning == plain_meaning(word),
            )
            for meaning, label in labels
        ]
        says = f'says "{shortened(word, 60)}"' if word else "is empty"
        text = f'Column "{column.name}" {says} in {count(size, "row")}. What is such a row?'
        yield Doubt("unlisted_word", text, options, column.name, word, rows)


def _has_usual_words(layout: Layout, position: int) -> bool:
    return layout.kind == "actions" or position == layout.positions.get(
        OWN_COLUMN.get(layout.kind, "")
    )


def _usual(column: Profile, kind: Kind) -> pl.Series:
    """What the kind's own column makes of the words, so that those need no listing."""
    own = choices.parse(column.cells, kind, OWN_COLUMN[kind], negative=column.header.is_negative)
    blank = column.cells.str.to_lowercase().is_in(NOTHING).fill_null(True)
    if kind == "actions":
        return own.values.set(blank & own.values.is_null(), "open")
    no = "end" if kind == "life" else "scored_out"
    said = own.values.replace_strict({True: "failure", False: no}, default=None)
    if kind == "life":
        return said
    return said.set(column.cells.is_null(), "failure").set(
        blank & column.cells.is_not_null(), "pending"
    )
