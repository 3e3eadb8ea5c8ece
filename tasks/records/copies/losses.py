"""A row has gone from one file, and another file still has it. Was it moved, or deleted?"""

from enum import IntEnum
from typing import NamedTuple

import polars as pl

from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.copies.merge import WITHDRAW_THE_OLD
from relgrowth.tasks.records.copies.voices import Voices


class _Loss(IntEnum):
    """What a loss amounts to, beside one file that has the row. The highest of them holds."""

    STANDS = 0
    DISPUTED = 1
    NONE = 2


class _Case(NamedTuple):
    voice: int
    """The one that lost the row."""
    added_in: int
    dropped: str | None
    holder: int
    holder_absent: bool
    """The row has gone from the holder too, and it was decided to keep it."""
    whole: bool
    """All that the holder took from this file at one time has gone from it in one save."""


def settle_losses(rows: pl.DataFrame, voices: Voices) -> tuple[pl.DataFrame, list[Notice]]:
    """The rows of shared records, less those that were deleted on purpose, and any question.

    `missing` stays only where it is to be asked about. A copy does not hide a deletion.
    """
    is_lost = pl.col("missing") | pl.col("dropped").is_not_null()
    if (lost := rows.filter(is_lost)).is_empty():
        return rows, []
    holders = rows.filter(~is_lost).select(
        "record", holder="voice", holder_absent="absent", taken_in="arrival"
    )
    whole = is_lost.all() & (pl.col("added_in").n_unique() == 1)
    pairs = (
        rows.filter(pl.col("voice").is_in(lost["voice"].unique().implode()))
        .join(holders, on="record")
        .filter(pl.col("voice") != pl.col("holder"))
        .with_columns(whole=whole.over("voice", "holder", "taken_in"))
        .filter(is_lost)
    )
    cases = pairs.select(_Case._fields).unique()
    verdicts = [int(_judge(_Case(*case), voices)) for case in cases.iter_rows()]
    cases = cases.with_columns(loss=pl.Series(verdicts, dtype=pl.Int64))
    judged = pairs.join(cases, on=_Case._fields, nulls_equal=True)
    lost = lost.join(judged.group_by("version").agg(pl.col("loss").max()), "version", how="left")
    stands = lost.filter(pl.col("loss").fill_null(_Loss.STANDS) == _Loss.STANDS)

    rows = rows.join(stands.drop_nulls("dropped"), on="record", how="anti")
    disputed = rows.join(lost.filter(pl.col("loss") == _Loss.DISPUTED), on="record", how="semi")
    rows = rows.filter(pl.col("dropped").is_null()).with_columns(
        missing=pl.col("version").is_in(stands["version"].implode())
    )
    if disputed.is_empty():
        return rows, []
    message = (
        f"{quarantine.where(disputed.filter(~is_lost))}: still here, but deleted from "
        f"{quarantine.files(disputed.filter(is_lost))}, and meanwhile counted. Delete or withdraw "
        f"each row here too, or {WITHDRAW_THE_OLD}"
    )
    return rows, [Notice(message=message, provisional=True)]


def _judge(case: _Case, voices: Voices) -> _Loss:
    loser, holder = case.voice, case.holder
    holder_left_in = voices[holder].left_in
    if holder_left_in is not None and holder_left_in < case.added_in:
        return _Loss.STANDS
    if case.whole and not voices.overlap_now(loser, holder):
        return _Loss.NONE  # The rows were moved, as into an archive.
    holder_leads = holder_left_in is None and voices.leads(holder, loser)
    still_in_use = holder_leads and voices[holder].saved_in > case.added_in
    if case.dropped is None:
        outlived = holder_left_in is None and not voices.is_present(loser)
        was_kept = case.holder_absent and holder_leads
        return _Loss.NONE if was_kept or still_in_use or outlived else _Loss.STANDS
    # A standing rule must not drop the live log's rows because a backup of it was overwritten.
    if not case.holder_absent and (still_in_use or (holder_leads and case.dropped == "setting")):
        return _Loss.DISPUTED if voices.is_present(loser) else _Loss.NONE
    return _Loss.STANDS
