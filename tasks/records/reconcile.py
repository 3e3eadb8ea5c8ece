"""From the rows of all the files to one row for each record.

This is worked out afresh for every assessment, so a doubt that a later file resolves clears by
itself, in whatever order the files came.
"""

import polars as pl

from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.schemas.records import Ledger, Records
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import faults, overlaps, quarantine
from relgrowth.tasks.records.copies.forks import corrected_twice, forks
from relgrowth.tasks.records.copies.losses import settle_losses
from relgrowth.tasks.records.copies.merge import merge
from relgrowth.tasks.records.copies.voices import Voices
from relgrowth.tasks.records.in_force import in_force
from relgrowth.tasks.records.record_keys import WITHDRAWAL_KEY, Keyed, keyed

_WORKING = ("own", "voice", "silent_since", "dropped")


def reconcile(ledger: Ledger, *, has_measures: bool = False) -> Records:
    """The records that count, the rows in quarantine, and what the reader should be told.

    With a `[[measure]]`, any column of a failure may decide a count, so copies must agree on all.
    """
    ledger = in_force(ledger)
    found = keyed(ledger)
    counted, bad, not_withdrawn = {}, [], {}
    notices: list[Notice] = []
    for kind in KINDS:
        rows = found.rows[kind]
        shared = found.voices.is_shared.get(kind, pl.Series(dtype=pl.Boolean))
        if keys := [d.key for d in ledger.withdrawals if d.scope == "record" and d.kind == kind]:
            stays = rows.select(~WITHDRAWAL_KEY.is_in(keys)).to_series()
            rows, shared = rows.filter(stays), shared.filter(stays)
        not_withdrawn[kind] = rows
        if kind in found.twins:
            notices += corrected_twice(rows.join(found.twins[kind], on="version"))
        if kind == "failures":
            notices += overlaps.two_histories(_counting(rows))
        if shared.any():
            several = rows.filter(shared).sort("arrival", "version")
            merged, conflicts, told = _as_one(
                kind, several, found, has_measures and kind == "failures"
            )
            rows = pl.concat([rows.filter(~shared), merged])
            bad.append(conflicts)
            notices += told
        counted[kind] = _counting(rows).drop(_WORKING)
        notices += overlaps.missing(kind, counted[kind])
    notices += forks(not_withdrawn, found.voices)
    own = faults.of_files(ledger, counted, found.voices)
    return Records(
        counted,
        quarantine.join([own.bad_rows, *bad]),
        (*own.notices, *notices),
        deliveries=own.deliveries,
    )


def _counting(rows: pl.DataFrame) -> pl.DataFrame:
    if not (rows["left_out"].any() or rows["dropped"].count()):
        return rows
    return rows.filter(~pl.col("left_out"), pl.col("dropped").is_null())


def _as_one(
    kind: Kind, rows: pl.DataFrame, found: Keyed, all_matter: bool
) -> tuple[pl.DataFrame, pl.DataFrame, list[Notice]]:
    """One row for each of the records that have several, their conflicts, and any notices."""
    past, voices = found.past[kind], found.voices
    rows, conflicts = _conflicts(kind, _without_bystanders(rows, voices))
    rows, notices = settle_losses(rows, voices)
    merged, differences = merge(kind, rows, past, voices, all_matter=all_matter)
    return merged, conflicts, [*notices, *overlaps.shared(kind, rows), *differences]


def _without_bystanders(rows: pl.DataFrame, voices: Voices) -> pl.DataFrame:
    """With no id, a row that is left out may be a repair at the same hour, and no re-scoring.

    So it has a say only against the copies of its own file.
    """
    nameless = pl.col("id").is_null() if "id" in rows else pl.lit(True)
    if (left_out := rows.filter("left_out", nameless)).is_empty():
        return rows
    pairs = left_out.join(rows.filter(~pl.col("left_out")), on="record")
    sides = pairs.select("voice", "voice_right").unique()
    apart = pl.Series([not voices.are_copies(*two) for two in sides.iter_rows()], dtype=pl.Boolean)
    bystanders = pairs.join(sides.filter(apart), on=sides.columns)
    return rows.join(bystanders, on="version", how="anti", maintain_order="left")


def _conflicts(kind: Kind, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """An id that another file gives a different time may be another rig's numbering."""
    if kind not in ("failures", "life"):
        return rows, quarantine.join([])
    column = "time" if kind == "failures" else "life"
    group: list[str | pl.Expr] = ["record", pl.col(column).is_null()]
    idle = pl.col("left_out") | pl.col("dropped").is_not_null()
    first = {f"first_{c}": pl.col(c).first().over(group) for c in ("place", "file", "row", column)}
    rows = rows.sort(idle, maintain_order=True).with_columns(**first).sort("arrival", "version")
    clash = pl.col("place") != pl.col("first_place")
    if kind == "life":
        clash &= pl.col("life") != pl.col("first_life")
    reason = pl.format(
        "{} has another {} in {}, row {}. If this is a correction, make it there or withdraw "
        "that row; if it is another failure, give it its own id or unit.",
        quarantine.quoted(pl.col("id")),
        pl.when(pl.col(column).is_null()).then(pl.lit("date")).otherwise(pl.lit(column)),
        "first_file",
        "first_row",
    )
    bad_rows = quarantine.bad_rows(rows.filter(clash, ~idle), "id", reason)
    return rows.filter(~clash).drop(first), bad_rows
