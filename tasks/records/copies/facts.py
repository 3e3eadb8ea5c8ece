"""The facts that a row states, each of which a copy can change without touching the others."""

from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import PENDING, VALUES
from relgrowth.tasks.records.copies.story import BLANK, Statement, speakers
from relgrowth.tasks.records.copies.voices import Voices

_SPEAKERS = pl.Schema(
    {"story": pl.String(), "voice": pl.Int64(), "edited": pl.Boolean(), "turn": pl.Int64()}
)


@dataclass(frozen=True, eq=False)
class Stake:
    """What is done where two files disagree on a fact that moves the figures."""

    matter: str
    """As in "the files disagree on ..."."""
    meanwhile: str
    caution: tuple[pl.Expr, ...]
    """Sorted by these, the least flattering row is last."""
    outdated: pl.Expr | None = None
    """Among rivals in order of speaking, those that are an earlier state and no disagreement."""
    among_copies_only: bool = False
    """A later file that is no copy is taken as a correction."""


@dataclass(frozen=True, eq=False)
class Fact:
    """Some columns that are always taken from one and the same row."""

    columns: tuple[str, ...]
    value: pl.Expr
    """Null where the row leaves the fact open."""
    stated: pl.Expr
    """False where the file has no column for it."""
    stake: Stake | None = None
    strict: bool = False
    """A difference may mean that the rows are two records."""


def facts_of(kind: Kind) -> list[Fact]:
    """Every column of a kind is in one of these."""
    special = {"failures": _of_failures, "actions": _of_actions, "stages": _of_stages}
    facts = special.get(kind, list)()
    if kind == "life":
        stake = Stake("the outcome", "it counts as failed", (pl.col("failed"),))
        facts.append(_columns("failed", stake=stake))
    if kind == "usage":  # An unticked cell says nothing.
        facts.append(Fact(("complete",), pl.when("complete").then(1), _given("complete")))
    if kind != "failures":
        facts.append(Fact(("left_out",), pl.col("left_out"), pl.lit(True), _LEFT_OUT))
    taken = {column for fact in facts for column in fact.columns}
    facts += [_columns(column) for column in VALUES[kind] if column not in taken]
    return [OTHER, *facts]


def standing_rows(
    fact: Fact, rows: pl.DataFrame, past: pl.DataFrame, voices: Voices
) -> pl.DataFrame:
    """Of the live `rows`, those whose word on a fact stands, in the order in which they spoke.

    They gain `value`, and `edited` if their file once gave another. `past` has earlier versions.
    """
    needed = ("record", "voice", "arrival", "version", "silent_since", "value")
    rows = rows.filter(fact.stated).with_columns(value=fact.value).sort("arrival", "version")
    latest = rows.unique(["record", "voice"], keep="last", maintain_order=True)
    past = past.join(latest, on=["record", "voice"], how="semi")
    if past.height:
        past = past.filter(fact.stated)
        said = pl.concat([past.with_columns(value=fact.value).select(needed), rows.select(needed)])
    else:
        said = rows.select(needed)
    # However many records there are, few have different stories, and each story is heard once.
    number = pl.col("value").rank("dense").over("record").fill_null(BLANK)
    told = (
        said.sort("arrival", "version")
        .select(
            "record", story=pl.concat_str("arrival", "voice", number, "silent_since", separator=" ")
        )
        .group_by("record")
        .agg(pl.col("story").str.join(","))
    )
    found = [
        (story, speaker.voice, speaker.edited, turn)
        for story in told["story"].unique()
        for turn, speaker in enumerate(speakers(_parsed(story), voices, strict=fact.strict))
    ]
    heard = told.join(pl.DataFrame(found, schema=_SPEAKERS, orient="row"), on="story")
    return latest.join(heard.drop("story"), on=["record", "voice"]).sort("turn")


def _parsed(story: str) -> list[Statement]:
    return [Statement(*map(int, statement.split())) for statement in story.split(",")]


def _given(column: str) -> pl.Expr:
    return pl.col("given").str.contains(f",{column},", literal=True)


def _columns(*columns: str, stake: Stake | None = None, strict: bool = False) -> Fact:
    filled = pl.any_horizontal(pl.col(columns).is_not_null())
    stated = pl.any_horizontal(filled, *map(_given, columns))
    return Fact(columns, pl.when(filled).then(pl.struct(*columns).hash()), stated, stake, strict)


OTHER = _columns("other")
"""The lab's own columns, among them any that its scoring is written in."""
_LEFT_OUT = Stake("whether the row is left out", "it is used", (~pl.col("left_out"),))


def _of_failures() -> list[Fact]:
    counts = pl.col("relevant").fill_null(True) & ~pl.col("left_out")
    scoring = Fact(
        ("relevant", "left_out", "given"),
        value=pl.when(~(PENDING & counts)).then(counts),
        stated=_given("relevant") | PENDING | ~counts | pl.col("filtered"),
        stake=Stake("whether the failure counts", "it counts", (counts,)),
    )
    return [scoring, _columns("time"), _columns("description", strict=True)]


def _of_actions() -> list[Fact]:
    def stake(matter: str, meanwhile: str, by: pl.Expr, outdated: pl.Expr | None = None) -> Stake:
        return Stake(matter, meanwhile, (by,), outdated, among_copies_only=True)

    doubt = pl.col("status").replace_strict({"rejected": 2, "open": 1}, default=0)
    status = stake("the fix's status", "it gets the least credit", doubt, doubt == 1)
    went_in = pl.col("implemented_at")
    return [
        _columns("fef", stake=stake("the FEF", "the lowest is used", -pl.col("fef"))),
        _columns("status", stake=status),
        _columns("implemented_at", stake=stake("when it went in", "the latest is used", went_in)),
    ]


def _of_stages() -> list[Fact]:
    length = pl.coalesce("end", "duration", "trials", pl.col("end_date").to_physical())
    is_open = pl.col("status").fill_null("closed") != "closed"
    last_closed = (~is_open).last().over("record")
    went_on = is_open & (last_closed | (length <= length.last().over("record")).fill_null(True))
    # A stage's extent and status are one statement, not to be mixed.
    extent = [c for c in VALUES["stages"] if c not in ("stage", "failures", "cumulative_failures")]
    stated = pl.struct(pl.col(*extent).exclude("status"), is_open.alias("open")).hash()
    shortest = Stake("the stage's extent", "the shortest is used", (-length, is_open), went_on)
    failures = pl.col("failures")
    raised = (pl.col("silent_since") > 0) & (failures <= failures.last().over("record"))
    highest = Stake("the stage's count", "the highest is used", (failures,), went_on | raised)
    return [
        Fact(tuple(extent), stated, pl.lit(True), shortest),
        Fact(("failures",), failures, _given("failures"), highest, strict=True),
    ]
