"""Two copies of one log, each with rows that the other never had."""

from collections.abc import Iterator

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import Frames
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.copies.merge import WITHDRAW_THE_OLD
from relgrowth.tasks.records.copies.voices import Voices
from relgrowth.tasks.records.span import CLOCKS

_KINDS: tuple[Kind, ...] = ("failures", "usage")


def forks(rows: Frames, voices: Voices) -> Iterator[Notice]:
    """All such rows count. But one may have been corrected or deleted before the copy was seen."""
    present = [voice for voice in voices if voices.is_present(voice)]
    for copy in present:
        others = [v for v in voices.copies_of(copy) if voices.is_present(v)]
        others = [v for v in others if voices.leads(v, copy)]
        if not others or any(voices.has_all_of(other, copy) for other in others):
            continue
        log = max(others, key=voices.standing)
        spans = voices.span(log), voices.span(copy)
        is_rolling = spans[0].starts_after(spans[1]) or spans[1].starts_after(spans[0])
        if is_rolling or voices.has_all_of(copy, log):
            continue
        for kind in _KINDS:
            if (strays := _doubtful(kind, rows[kind], log, copy)).height:
                message = (
                    f"{quarantine.where(strays)}: {voices[copy].name} and {voices[log].name} are "
                    "copies of one log, but only one of them has each of these rows. All count, "
                    "though one may have been corrected or deleted in the other file. Make the "
                    f"files agree, or {WITHDRAW_THE_OLD}"
                )
                yield Notice(message=message, provisional=True)


def corrected_twice(rows: pl.DataFrame) -> Iterator[Notice]:
    """Rows that share a `link` were one, and no id now says so. Each counts."""
    apart = rows.filter(pl.col("dropped").is_null())
    if (apart := apart.filter(pl.col("record").n_unique().over("link") > 1)).height:
        message = (
            f"{quarantine.where(apart)}: these were copies of one row, which the files now give "
            f"differently, and meanwhile each counts. Make the rows agree, or {WITHDRAW_THE_OLD}"
        )
        yield Notice(message=message, provisional=True)


def _doubtful(kind: Kind, rows: pl.DataFrame, log: int, copy: int) -> pl.DataFrame:
    both = rows.filter(pl.col("voice").is_in([log, copy]))
    both = both.with_columns(alone=pl.col("voice").n_unique().over("record") == 1)
    stray = pl.col("alone") & ~pl.col("absent") & ~pl.col("left_out")
    strays = both.filter(stray)
    if strays["voice"].n_unique() < 2:
        return strays.clear()
    if kind == "usage" or strays["id"].has_nulls():
        return strays
    # Rows with ids that were added to the end of each copy are plainly new ones.
    amid = pl.any_horizontal(
        pl.col(clock) < pl.col(clock).filter(~pl.col("alone")).max() for clock in CLOCKS[kind]
    )
    return both.filter(stray & amid)
