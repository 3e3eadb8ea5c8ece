"""Which rows, of all the files, are one record. A corrected row takes its old copies with it."""

from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.schemas.records import VALUES, Frames, Ledger
from relgrowth.tasks.records.copies.facts import Fact, standing_rows
from relgrowth.tasks.records.copies.voices import Voices, voice_numbers
from relgrowth.tasks.records.identity import id_key, keys_of, repeated

WITHDRAWAL_KEY = pl.concat_str("record", "place", separator="\t")
"""With the place, so that withdrawing one side of a conflict leaves the other."""

_PLACE = Fact(("place",), pl.col("place"), pl.lit(True), strict=True)


@dataclass(frozen=True)
class Keyed:
    """A ledger's rows, each with its `record`, its `voice`, and `silent_since` (see `story`)."""

    rows: Frames
    past: Frames
    """Their earlier versions."""
    voices: Voices
    twins: Frames
    """The `version` of rows that were once one `link`, and that two files corrected differently."""


def keyed(ledger: Ledger) -> Keyed:
    """Give the rows of a ledger that is in force their keys."""
    rows = {kind: _with_keys(kind, _with_voices(ledger, kind)) for kind in KINDS}
    voices = Voices(ledger.deliveries, rows)
    past = {kind: _history(ledger.past[kind], rows[kind]) for kind in KINDS}
    linked = {kind: _linked(kind, rows[kind], past[kind], voices) for kind in KINDS}
    if any(linked[kind] is not rows[kind] for kind in KINDS):
        voices = Voices(ledger.deliveries, linked)
    settled = {kind: _in_latest_place(kind, linked[kind], past[kind], voices) for kind in KINDS}
    if any(settled[kind] is not rows[kind] for kind in KINDS):
        voices = Voices(ledger.deliveries, settled)
        past = {kind: _history(ledger.past[kind], settled[kind]) for kind in KINDS}
    twins = {}
    for kind in (kind for kind in KINDS if linked[kind] is not rows[kind]):
        links = settled[kind].join(linked[kind].select("version", link="record"), on="version")
        twins[kind] = links.filter(pl.col("record").n_unique().over("link") > 1)["version", "link"]
    return Keyed(settled, past, voices, twins)


def _with_voices(ledger: Ledger, kind: Kind) -> pl.DataFrame:
    posts = {log: voice for log, voice in voice_numbers(ledger.deliveries).items() if log != voice}
    left = {d.log: d.left_in for d in ledger.deliveries if d.left_in}
    log = pl.col("log")
    file_left = log.replace_strict(left, default=0) if left else pl.lit(0)
    return ledger.versions[kind].with_columns(
        voice=log.replace(posts) if posts else log,
        silent_since=pl.when("absent").then("added_in").otherwise(file_left).cast(pl.Int64),
    )


def _with_keys(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    """Add `record`, as each row's present values give it, and the same again as `own`."""
    rows = rows.with_columns(record=id_key(kind, rows))
    if rows["record"].has_nulls():
        rows = _with_slots(kind, rows)
    return rows.with_columns(own="record")


def _with_slots(kind: Kind, rows: pl.DataFrame) -> pl.DataFrame:
    slot = pl.col("place")
    if (tied := repeated(rows["place"])).any():
        # Ranked by content, so that a file sorted another way gives each row the same rank.
        content = [c for c in VALUES[kind] if c != "id"]
        last = ("left_out", pl.col("dropped").is_not_null(), "record", "missing")
        order = rows.with_row_index().filter(tied).sort(*last, *content, nulls_last=True)
        ranks = order.select(pl.int_range(pl.len()).over("log", "place")).to_series()
        rank = pl.lit(pl.zeros(rows.height, pl.Int64, eager=True).scatter(order["index"], ranks))
        slot = pl.when(rank > 0).then(pl.format("{}@{}", slot, rank)).otherwise(slot)
    rows = rows.with_columns(slot=slot)
    if rows["record"].count():
        # A row with no id is the record that another file numbers at the same place.
        numbered = rows.drop_nulls("record").sort("left_out", "arrival")
        known = numbered.unique("slot", keep="first").select("slot", known="record")
        rows = rows.join(known, on="slot", how="left", maintain_order="left")
        rows = rows.with_columns(record=pl.coalesce("record", "known")).drop("known")
    return rows.with_columns(record=pl.coalesce("record", "slot")).drop("slot")


def _history(past: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """The earlier versions of some rows: one for each edit, as it was last read."""
    added = ("record", "own", "voice", "silent_since")
    if past.is_empty():
        return pl.concat([past, rows.select(added).clear()], how="horizontal")
    now = rows.select("lineage", *added, now="arrival")
    past = past.join(now, on="lineage").filter(pl.col("arrival") != pl.col("now")).drop("now")
    return past.sort("version").unique(["lineage", "arrival"], keep="last")


def _name(kind: Kind, rows: pl.DataFrame) -> pl.Expr:
    """All that a version was known by."""
    return pl.concat_str(pl.lit(id_key(kind, rows)).fill_null(""), "place", separator="\t")


def _linked(kind: Kind, rows: pl.DataFrame, past: pl.DataFrame, voices: Voices) -> pl.DataFrame:
    """Where an edit changed what a row is known by, join it to the copies that predate the edit.

    A copy is a row of another file that has all the old values; or, in a copy of the whole log, a
    row that has or had the old id and place.
    """
    if past.is_empty():
        return rows

    def described(frame: pl.DataFrame, *, live: bool) -> pl.DataFrame:
        return frame.select(
            "record", "voice", "lineage", "place",
            name=_name(kind, frame), values=pl.struct(*VALUES[kind]).hash(), live=live,
        )  # fmt: skip

    edited = described(rows.join(past, on="lineage", how="semi"), live=True)
    former = described(past, live=False).join(edited, on=["lineage", "name"], how="anti")
    if former.is_empty():
        return rows
    there = described(rows.join(former, on="place", how="semi"), live=True)
    pairs = former.join(pl.concat([there, former]), on="place", suffix="_2").filter(
        pl.col("voice") != pl.col("voice_2"),
        pl.col("record") != pl.col("record_2"),
        (pl.col("name") == pl.col("name_2")) | pl.col("name_2").str.starts_with("\t"),
    )
    equal = pl.col("live_2") & (pl.col("values") == pl.col("values_2"))
    pairs = pairs.with_columns(equal=equal).sort(~pl.col("equal"), "lineage", "lineage_2")
    links = [
        (one, other)
        for one, other, voice, voice_2, is_equal in pairs.select(
            "record", "record_2", "voice", "voice_2", "equal"
        ).iter_rows()
        if is_equal or voices.are_copies(voice, voice_2)
    ]
    joined = _joined(links, rows)
    return rows.with_columns(pl.col("record").replace(joined)) if joined else rows


def _joined(links: list[tuple[str, str]], rows: pl.DataFrame) -> dict[str, str]:
    """The key that each linked record takes. Two rows of one file, or two ids, stay two records."""
    own = rows.filter(pl.col("record").is_in([record for link in links for record in link]))
    ids = keys_of(own["id"]).replace("", None) if "id" in own else pl.lit(None, pl.String)
    groups = own.with_columns(id=ids).group_by("record").agg("voice", pl.col("id").drop_nulls())
    holders = {record: (set(voice), set(ids)) for record, voice, ids in groups.iter_rows()}
    parent: dict[str, str] = {}

    def root(record: str) -> str:
        while record in parent:
            record = parent[record]
        return record

    for link in links:
        one, other = map(root, link)
        (voices, numbers), (other_voices, other_numbers) = holders[one], holders[other]
        if voices.isdisjoint(other_voices) and len(numbers | other_numbers) < 2:
            parent[other] = one
            holders[one] = voices | other_voices, numbers | other_numbers
    return {record: root(record) for record in parent}


def _in_latest_place(
    kind: Kind, rows: pl.DataFrame, past: pl.DataFrame, voices: Voices
) -> pl.DataFrame:
    """A row whose time or name is superseded takes the key and place of the one that stands."""
    if rows.is_empty() or not voices.is_shared[kind].any():
        return rows
    shared = rows.filter(voices.is_shared[kind])
    # A file that gives only a date does not contradict one that gives a time.
    undated = pl.col("time").is_null() if kind == "failures" else pl.lit(False)
    topic = pl.concat_str("record", undated).alias("record")
    # Two rows of one file under one id are an export that was numbered anew, and no edit.
    moved = shared.with_columns(topic).filter(
        pl.col("place").n_unique().over("record") > 1,
        pl.col("log").n_unique().over("record") == pl.len().over("record"),
    )
    if moved.height:
        past = past.drop("record").join(moved.select("lineage", "record"), on="lineage")
        standing = standing_rows(_PLACE, moved, past, voices)
        superseded = moved.join(standing, on=["record", "place"], how="anti")
        latest = standing.unique("record", keep="last").select("record", "own", "place")
        taken = superseded.select("version", "record").join(latest, on="record").drop("record")
        rows = rows.update(taken, on="version")
    elif rows["record"].equals(rows["own"]):
        return rows
    # Linked rows that are in one place take one key. Those that are rivals stay apart.
    linked = rows.filter(voices.is_shared[kind]).sort("arrival")
    key = linked.select("version", record=pl.col("own").last().over("record", "place"))
    return rows.update(key, on="version")
