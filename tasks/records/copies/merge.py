"""One row for a record that several files hold, and what is said where they differ."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import PurePosixPath

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.copies.facts import OTHER, Fact, facts_of, standing_rows
from relgrowth.tasks.records.copies.voices import Voices
from relgrowth.tasks.records.identity import SOURCE, content_of
from relgrowth.wording.numbers import count, listed, plural

WITHDRAW_THE_OLD = (
    'withdraw the file that is out of date (relgrowth withdraw DIR FILE --reason "..."). '
    "With analyze, leave it out."
)

_DIFFER = pl.col("value").n_unique().over("record") > 1
_IN_THE_INBOX = pl.col("silent_since") == 0


def merge(
    kind: Kind, rows: pl.DataFrame, past: pl.DataFrame, voices: Voices, *, all_matter: bool
) -> tuple[pl.DataFrame, list[Notice]]:
    """Each fact is taken from the file whose word on it stands.

    With `all_matter`, the status is provisional whatever fact the copies disagree on.
    """
    varied = rows.filter(content_of(kind).n_unique().over("record") > 1)
    if varied.is_empty():
        return _shown(rows.with_columns(overruled=False), voices), []
    past = past.join(varied, on="record", how="semi")
    # A file with no column for scoring still scores, if a filter has ever left the row out.
    filtered = pl.concat(frame.filter("left_out")["record"] for frame in (varied, past)).implode()
    varied, past = (
        frame.with_columns(filtered=pl.col("record").is_in(filtered)) for frame in (varied, past)
    )

    chosen, notices, overruled = [], [], [rows["version"].clear()]
    both_edited = None
    for fact in facts_of(kind):
        differs = pl.struct(*fact.columns).hash().n_unique().over("record") > 1
        if (open_rows := varied.filter(differs)).is_empty():
            continue
        rivals = standing_rows(fact, open_rows, past, voices)
        if fact is OTHER:
            both_edited = rivals.filter("edited").filter(_DIFFER)
        elif "left_out" in fact.columns and both_edited is not None:
            # Hardware became Software in one file and Operator in another: both have re-scored.
            more = both_edited.filter(fact.stated).with_columns(value=fact.value)
            rivals = pl.concat([rivals, more.drop_nulls("value")]).sort("turn")
        winners, told = _decide(kind, fact, rivals, voices, all_matter)
        chosen.append(winners.select("record", *fact.columns))
        notices += told
        stated = open_rows.filter(fact.stated).select("record", "version", own=fact.value)
        beside = stated.join(winners.select("record", "value"), on="record")
        overruled.append(beside.filter(pl.col("own").ne_missing(pl.col("value")))["version"])

    rows = rows.with_columns(overruled=pl.col("version").is_in(pl.concat(overruled).implode()))
    merged = _shown(rows, voices)
    for values in chosen:
        merged = merged.update(values, on="record", include_nulls=True)
    if not any(notice.provisional for notice in notices):
        notices += _passed_over(rows, voices)
    return merged, notices


def _shown(rows: pl.DataFrame, voices: Voices) -> pl.DataFrame:
    """The row that a record is named by: if it can be, one of the live log, with its values."""
    order = sorted(rows["voice"].unique(), key=voices.standing)
    standing = pl.col("voice").replace_strict(order, range(len(order)))
    ranked = rows.sort("missing", _IN_THE_INBOX, ~pl.col("overruled"), standing, "arrival")
    return ranked.unique("record", keep="last").drop("overruled")


def _decide(
    kind: Kind, fact: Fact, rivals: pl.DataFrame, voices: Voices, all_matter: bool
) -> tuple[pl.DataFrame, list[Notice]]:
    """The row that each record takes a fact from, and what is to be said of any rivals."""
    stake = fact.stake
    if stake and stake.outdated is not None:
        rivals = rivals.filter(~stake.outdated | pl.col("record").is_last_distinct())
    latest = rivals.unique("record", keep="last")
    if (disputed := rivals.filter(_DIFFER)).is_empty():
        return latest, []
    if kind == "failures" and fact.columns == ("description",):
        return latest, list(_two_descriptions(disputed))
    if stake is None or stake.among_copies_only:
        disputed = _between_copies(disputed, voices)
    if stake is None:
        return latest, list(_minor(fact, disputed, all_matter))
    if kind == "stages":  # With no name or end, they may be other stages: `overlaps` says that.
        disputed = disputed.filter(pl.col("stage").is_not_null() | pl.col("end").is_not_null())
    if disputed.is_empty():
        return latest, []
    cautious = disputed.sort(*stake.caution, "turn").unique("record", keep="last")
    gone = sorted(voices[v].name for v in disputed["voice"].unique() if not voices.is_present(v))
    left = f" {listed(gone)} {plural(len(gone), 'has', 'have')} left the inbox." if gone else ""
    apart = " If they are different stages, give each its own name." if kind == "stages" else ""
    message = (
        f"{quarantine.where(disputed)}: the files disagree on {stake.matter}, and meanwhile "
        f"{stake.meanwhile}.{left}{apart} Make the rows agree, or {WITHDRAW_THE_OLD}"
    )
    winners = pl.concat([latest.join(cautious, on="record", how="anti"), cautious])
    return winners, [Notice(message=message, provisional=True)]


def _between_copies(disputed: pl.DataFrame, voices: Voices) -> pl.DataFrame:
    """The disputes between copies of one log, or files of one name in different folders."""

    def akin(one: int, other: int) -> bool:
        names = {PurePosixPath(voices[voice].name).name for voice in (one, other)}
        return len(names) == 1 or voices.are_copies(one, other)

    pairs = [pair for pair in combinations(sorted(disputed["voice"].unique()), 2) if akin(*pair)]
    kin = pl.DataFrame(pairs, schema={"voice": pl.Int64, "voice_right": pl.Int64}, orient="row")
    sides = disputed.select("record", "voice", "value")
    differing = sides.join(sides, on="record").filter(pl.col("value") != pl.col("value_right"))
    return disputed.join(differing.join(kin, on=kin.columns), on="record", how="semi")


def _two_descriptions(disputed: pl.DataFrame) -> Iterator[Notice]:
    if (unlike := disputed.filter(pl.col("id").is_null().any().over("record"))).height:
        message = (
            f"{quarantine.where(unlike)}: the same unit and time, but different descriptions. "
            "They count as one failure. Give them ids, or make the descriptions agree."
        )
        yield Notice(message=message, provisional=True)


def _minor(fact: Fact, disputed: pl.DataFrame, provisional: bool) -> Iterator[Notice]:
    if (present := disputed.filter(_IN_THE_INBOX).filter(_DIFFER)).height:
        what = "the lab's own columns" if fact is OTHER else f'"{fact.columns[0]}"'
        message = (
            f"{quarantine.where(present)}: the files differ in {what}, and "
            f"{quarantine.files(present.unique('record', keep='last'))} is followed. Make the rows "
            f"agree, or {WITHDRAW_THE_OLD}"
        )
        yield Notice(message=message, provisional=provisional)


def _passed_over(rows: pl.DataFrame, voices: Voices) -> Iterator[Notice]:
    """Someone who edits an old copy should know that it is not the one that counts."""
    old = rows.filter("overruled", _IN_THE_INBOX, pl.col("file") == SOURCE)
    copies = [voice for voice in old["voice"].unique() if voices.copies_of(voice)]
    if (old := old.filter(pl.col("voice").is_in(copies))).height:
        message = (
            f"{quarantine.where(old)}: {count(old.height, 'row')} that another file has in a "
            "later version, which is the one used."
        )
        yield Notice(message=message)
