"""A file saved again, against what it held before: what is new, edited, or gone."""

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import VALUES, VERSIONS, Revision
from relgrowth.tasks.records.identity import id_key, keys_of, repeated

VERSIONS_IN_A_REVISION = 1 << 24
"""A version's number is its revision's times this, plus its place in that revision."""

_PAIRS = pl.Schema({"old": pl.UInt32(), "new": pl.UInt32()})
# What an edit in place changes, such that the row is no longer known by its place.
_MOVES = {
    "failures": "time",
    "actions": "mode",
    "stages": "stage",
    "usage": "reading",
    "life": "life",
}


def revise(
    kind: Kind,
    old: pl.DataFrame,
    new: pl.DataFrame,
    bad_rows: pl.DataFrame,
    revision: int,
    *,
    first_arrival: int | None = None,
) -> Revision:
    """What a new reading of a file changes among its live versions, `old`.

    `first_arrival` is given where the bytes are the same and only the settings differ. A row that
    such a reading no longer gives was never there, so it is retired and not missed.
    """
    again = first_arrival is not None
    old, new = old.sort("sheet", "row").with_row_index("old"), new.with_row_index("new")
    same, edits = _match(kind, old, new, again)
    old_same, new_same = old[same["old"]], new[same["new"]]
    moved = (old_same["row"] != new_same["row"]) | old_same["sheet"].ne_missing(new_same["sheet"])
    back = old_same["missing"]

    gone = _without(old, "old", same, edits).filter(~pl.col("missing"))
    gone = _not_held(kind, gone, bad_rows.filter(pl.col("cells").is_null()) if again else bad_rows)
    before = old[edits["old"]]
    arrival = pl.lit(first_arrival or revision, pl.Int64)
    added = pl.concat(
        [
            _without(new, "new", same, edits).with_columns(arrival=arrival, missing=False),
            new[edits["new"]].with_columns(
                lineage=before["lineage"],
                was=before["was"].clear(before.height)
                if again
                else before["was"].fill_null(before["place"]),
                arrival=before["arrival"] if again else arrival,
                missing=False,
            ),
            old_same.filter(back).with_columns(
                new_same.filter(back).select("sheet", "row"), missing=False
            ),
            gone.clear() if again else gone.with_columns(missing=True),
        ],
        how="diagonal",
    )
    number = pl.int_range(pl.len(), dtype=pl.Int64) + revision * VERSIONS_IN_A_REVISION
    added = added.with_columns(
        version=number,
        lineage=pl.coalesce("lineage", number),
        added_in=revision,
        retired_in=None,
    )
    return Revision(
        added=added.select(VERSIONS[kind].names()).cast(VERSIONS[kind]),
        retired=pl.concat([before["version"], old_same["version"].filter(back), gone["version"]]),
        moved=new_same.select(old_same["version"], "sheet", "row").filter(moved & ~back),
    )


def _without(rows: pl.DataFrame, side: str, *pairs: pl.DataFrame) -> pl.DataFrame:
    taken = pl.concat([found[side] for found in pairs])
    return rows.filter(~pl.col(side).is_in(taken.implode())) if len(taken) else rows


def _not_held(kind: Kind, gone: pl.DataFrame, bad_rows: pl.DataFrame) -> pl.DataFrame:
    """A row that is there but cannot be read now has not gone: its last good values hold."""
    refused = bad_rows.filter(pl.col("cells").is_null())
    gone = gone.filter(~id_key(kind, gone).is_in(bad_rows["id"].implode()).fill_null(False))
    if refused["sheet"].has_nulls():
        return gone.clear()
    gone = gone.join(refused, on="sheet", how="anti")
    return gone.join(bad_rows, on=["sheet", "row"], how="anti", nulls_equal=True)


def _match(
    kind: Kind, old: pl.DataFrame, new: pl.DataFrame, again: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The positions of the unchanged rows, and of the edited ones."""
    if old.is_empty() or new.is_empty():
        return _PAIRS.to_frame(), _PAIRS.to_frame()
    content = [*VALUES[kind], "other", "given"]
    # Where rows tie, one that is in the file is matched before one that had gone from it.
    old_first = old.sort("missing", maintain_order=True) if old["missing"].any() else old
    same = _pair(
        old_first, new, old_first.select(content).hash_rows(), new.select(content).hash_rows()
    )
    left, right = _without(old_first, "old", same), _without(new, "new", same)
    edits = _pair(left, right, id_key(kind, left), id_key(kind, right))
    rewritten = kind == "failures" and not again and same.is_empty()
    if rewritten and _numbered_anew(old[edits["old"]], new[edits["new"]]):
        return same, edits.clear()

    left, right = _without(left, "old", edits), _without(right, "new", edits)
    found = _pair(left, right, left["place"], right["place"])
    two_ids = (
        id_key(kind, old[found["old"]]).is_not_null()
        & id_key(kind, new[found["new"]]).is_not_null()
    )
    edits = pl.concat([edits, found.filter(~two_ids)])

    left, right = (
        _without(left, "old", edits).filter(~pl.col("missing")),
        _without(right, "new", edits),
    )
    if left.is_empty() or right.is_empty():
        return same, edits
    if again:
        found = left.join(right, on=["sheet", "row"], nulls_equal=True).select("old", "new")
    else:
        anchors = pl.concat([same, edits]).join(
            old.filter(~pl.col("missing")), on="old", how="semi"
        )
        found = _in_place(kind, left, right, anchors)
    return same, pl.concat([edits, found.unique("old").unique("new")])


def _numbered_anew(old: pl.DataFrame, new: pl.DataFrame) -> bool:
    """Whether rows that share their ids are other failures, as when each export numbers from 1."""
    if old.is_empty() or (old["place"] == new["place"]).any():
        return False
    compared = [old[c] == new[c] for c in ("date", "mode", "description")]
    told = [alike for alike in compared if alike.count()]
    if any(alike.all() for alike in told):
        return False
    later = pl.select(pl.lit(new["time"]).min() > pl.lit(old["time"]).max()).item()
    return len(told) > 1 or (old.height > 1 and bool(later or told))


def _pair(
    old: pl.DataFrame, new: pl.DataFrame, old_key: pl.Series, new_key: pl.Series
) -> pl.DataFrame:
    """Rows with equal keys, the first with the first and the second with the second."""

    def keyed(rows: pl.DataFrame, side: str, key: pl.Series) -> pl.DataFrame:
        turn = pl.int_range(pl.len()).over("key") if repeated(key).any() else pl.lit(0, pl.Int64)
        return rows.select(side, key=key).with_columns(turn=turn)

    pairs = keyed(old, "old", old_key).join(keyed(new, "new", new_key), on=["key", "turn"])
    return pairs.select("old", "new").sort("new")


def _in_place(
    kind: Kind, old: pl.DataFrame, new: pl.DataFrame, anchors: pl.DataFrame
) -> pl.DataFrame:
    """Rows that stand where other rows stood, between the same unchanged neighbors.

    Taking a deletion or a rolling export for an edit would lose a failure, so a doubtful pair is
    left unmatched: both rows then count, and the user is asked.
    """
    moves = _MOVES[kind]
    block = ["sheet", "after"]

    def placed(rows: pl.DataFrame, side: str) -> pl.DataFrame:
        near = anchors.select(at=side, after="new").sort("at")
        rows = rows.sort(side).join_asof(near, left_on=side, right_on="at")
        order = (
            pl.col(moves)
            if kind != "failures"
            else pl.coalesce("time", pl.col("date").to_physical())
        )
        return rows.with_columns(
            turn=pl.int_range(pl.len()).over(block),
            size=pl.len().over(block),
            low=order.min().over(block),
            high=order.max().over(block),
            own=keys_of(rows["id"]) if "id" in rows else pl.lit(""),
        )

    pairs = placed(old, "old").join(
        placed(new, "new"), on=[*block, "turn", "own"], nulls_equal=True, suffix="_new"
    )
    rest = [column for column in VALUES[kind] if column not in (moves, "gap")]
    alike = pl.all_horizontal(pl.col(c).eq_missing(pl.col(f"{c}_new")) for c in rest)
    later = pl.col("low_new") > pl.col("high") if kind != "actions" else pl.lit(False)
    if kind == "stages":
        edit = alike
    elif anchors.is_empty():
        edit = alike & ~later
    else:
        edit = ((pl.col("size") == 1) | ~later) & ((pl.col("size") == pl.col("size_new")) | alike)
    if kind == "failures":
        edit |= pl.col("gap").is_not_null() & pl.col("gap_new").is_not_null()
    return pairs.filter(edit | (pl.col("own") != "")).select("old", "new")
