"""From the rows of all the files to one row for each record.

This is worked out afresh for every assessment, so a doubt that a later file resolves clears by
itself, in whatever order the files came.
"""

import polars as pl

from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.schemas.ledger import POSTED
from relgrowth.schemas.records import VALUES, Ledger, Records
from relgrowth.tasks.records import overlaps, quarantine
from relgrowth.tasks.records.identity import SOURCE, id_key, repeated
from relgrowth.tasks.records.in_force import in_force

WITHDRAWAL_KEY = pl.concat_str("record", "place", separator="\t")
"""With the place, so that withdrawing one side of a conflict leaves the other."""


def reconcile(ledger: Ledger) -> Records:
    """The records that count, the rows in quarantine, and what the reader should be told."""
    ledger = in_force(ledger)
    notices = [notice for delivery in ledger.deliveries for notice in delivery.reading.notices]
    counted, bad = {}, [_not_posted_again(ledger)]
    for kind in KINDS:
        rows = with_record_keys(kind, ledger.versions[kind])
        if keys := [d.key for d in ledger.withdrawals if d.scope == "record" and d.kind == kind]:
            rows = rows.filter(~WITHDRAWAL_KEY.is_in(keys))
        if kind == "failures":
            notices += overlaps.two_histories(rows)
        if (shared := repeated(rows["record"])).any():
            agreed, conflicts = _conflicts(kind, rows.filter(shared).sort("arrival", "version"))
            bad.append(conflicts)
            notices += overlaps.shared(kind, agreed)
            rows = pl.concat([rows.filter(~shared), _latest(kind, agreed)])
        notices += overlaps.missing(kind, rows)
        counted[kind] = rows
    return Records(counted, quarantine.join(bad), tuple(notices))


def with_record_keys(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    """Add `record`, which is the same for all the rows of one record."""
    if rows.is_empty():
        return rows.with_columns(record=pl.lit(None, pl.String))
    rows = _without_stale_copies(rows.with_columns(record=id_key(kind, rows)))
    rows = _revised_by_post(rows)
    if not rows["record"].has_nulls():
        return rows
    slot = pl.col("place")
    if (tied := repeated(rows["place"])).any():
        # Ranked by content, so that a file sorted another way gives each row the same rank.
        content = [c for c in VALUES[kind] if c != "id"]
        order = (
            rows.with_row_index().filter(tied).sort("record", "missing", *content, nulls_last=True)
        )
        ranks = order.select(pl.int_range(pl.len()).over("file", "place")).to_series()
        rank = pl.lit(pl.zeros(rows.height, pl.Int64, eager=True).scatter(order["index"], ranks))
        slot = pl.when(rank > 0).then(pl.format("{}@{}", slot, rank)).otherwise(slot)
    rows = rows.with_columns(slot=slot)
    if rows["record"].count():
        # A row with no id is the record that another file numbers at the same place.
        numbered = rows.drop_nulls("record").sort("arrival").unique("slot", keep="first")
        rows = rows.join(numbered.select("slot", known="record"), on="slot", how="left")
        rows = rows.with_columns(record=pl.coalesce("record", "known")).drop("known")
    return rows.with_columns(record=pl.coalesce("record", "slot")).drop("slot")


def _without_stale_copies(rows: pl.DataFrame) -> pl.DataFrame:
    """When a row's time is corrected, an older copy in another file is not a second record."""
    edited = rows.filter(pl.col("was") != pl.col("place"))
    if edited.is_empty():
        return rows
    copies = rows.join(
        edited.select("record", place="was", editor="file", edit="version", edited_in="arrival"),
        on=["place", "record"],
        nulls_equal=True,
    ).filter((pl.col("file") != pl.col("editor")) & (pl.col("arrival") < pl.col("edited_in")))
    # Of rows that tie, only as many go as were edited.
    turn = pl.col("version").rank("dense").over("file", "place", "editor")
    stale = copies.filter(turn <= pl.col("edit").n_unique().over("file", "place", "editor"))
    return rows.join(stale, on="version", how="anti")


def _revised_by_post(rows: pl.DataFrame) -> pl.DataFrame:
    """Posts under one name share one numbering, so a later one may move a record."""
    posted = rows["file"].str.starts_with(f"{POSTED}/") & rows["record"].is_not_null()
    if not posted.any():
        return rows
    latest = pl.col("place").sort_by("arrival").last().over(SOURCE, "record")
    return pl.concat([rows.filter(~posted), rows.filter(posted).with_columns(place=latest)])


def _conflicts(kind: Kind, rows: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """An id that another file gives a different time may be another rig's numbering."""
    if kind not in ("failures", "life"):
        return rows, quarantine.join([])
    column = "time" if kind == "failures" else "life"
    group: list[str | pl.Expr] = ["record", pl.col(column).is_null()]
    first = {f"first_{c}": pl.col(c).first().over(group) for c in ("place", "file", "row", column)}
    rows = rows.with_columns(**first)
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
    return rows.filter(~clash).drop(first), quarantine.bad_rows(rows.filter(clash), "id", reason)


def _latest(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    """The latest version counts. For a column that its file lacks, an earlier file speaks."""
    values = [
        pl.col(c)
        .sort_by(pl.col("given").str.contains(f",{c},", literal=True), maintain_order=True)
        .last()
        for c in VALUES[kind]
        if c not in ("id", "time")
    ]
    values += [pl.col(c).drop_nulls().last() for c in ("id", "time") if c in VALUES[kind]]
    if kind == "stages":  # A stage's extent and status are one statement, not to be mixed.
        values = [value for value in values if value.meta.output_name() == "failures"]
    named = {value.meta.output_name() for value in values}
    rest = pl.exclude(*named, "missing").last()
    latest = rows.group_by("record").agg(*values, pl.col("missing").all(), rest)
    return latest.select(rows.columns)


def _not_posted_again(ledger: Ledger) -> pl.DataFrame:
    """A post cannot be edited, so its bad row clears when a later post gets that id right."""
    bad = ledger.bad_rows
    if not (bad["file"].str.starts_with(f"{POSTED}/") & bad["id"].is_not_null()).any():
        return bad
    good = pl.concat(
        rows.select(source=SOURCE, id=id_key(kind, rows), later="file")
        for kind, rows in ledger.versions.items()
    )
    last = good.group_by("source", "id").agg(pl.col("later").max())
    bad = bad.with_columns(source=SOURCE).join(last, on=["source", "id"], how="left")
    return bad.filter(~(pl.col("later") > pl.col("file")).fill_null(False)).drop("source", "later")
