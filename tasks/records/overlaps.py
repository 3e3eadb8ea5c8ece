"""What the reader is told where files overlap, or a file has lost rows."""

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import Role, has_role
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.identity import keys_of
from relgrowth.wording.numbers import count, listed, shortened

_MOST_NAMED = 8
_NEVER_OVERTAKEN: tuple[Role, ...] = ("use", "start", "end")
_NOUNS = {"failures": "failure", "actions": "action", "stages": "stage", "usage": "reading"}


def shared(kind: Kind, rows: pl.DataFrame) -> list[Notice]:
    """Of rows that have nothing but their values to show that they are one record."""
    rows = rows.filter(~pl.col("left_out"))
    if kind == "stages":
        return _overwritten(rows.filter(pl.col("stage").is_null(), pl.col("end").is_null()))
    if kind not in ("failures", "life"):
        return []
    copies = rows.filter(pl.col("silent_since") == 0, pl.col("id").is_null().any().over("record"))
    if (again := copies.filter(~pl.col("record").is_first_distinct())).is_empty():
        return []
    message = (
        f"{quarantine.where(again)}: {count(again.height, 'row')} that another file "
        "has too, with no id to tell them apart. Each counts once; if they are different "
        "failures, give them ids."
    )
    return [Notice(message=message)]


def _overwritten(stages: pl.DataFrame) -> list[Notice]:
    """Stages with no name or end are known only by their order in their files."""
    closed = pl.col("status").fill_null("closed") == "closed"
    lost = ~pl.col("record").is_last_distinct() & closed
    differs = pl.any_horizontal(
        (pl.col(c) != pl.col(c).last().over("record")).fill_null(False)
        for c in ("duration", "trials", "failures")
    )
    otherwise = (
        "files give other values for what is taken as one stage. If that is a correction, make it "
        "in both or withdraw the older file; if not, give each its own name."
    )
    alike = (
        "these stages have no name or end to tell them apart, so equal rows count once. If they "
        "are different stages, name them."
    )
    marked = stages.with_columns(lost=lost, differs=differs)
    cases = ((pl.col("differs"), otherwise, True), (~pl.col("differs"), alike, False))
    return [
        Notice(message=f"{quarantine.where(rows)}: {message}", provisional=provisional)
        for case, message, provisional in cases
        if (rows := marked.filter((pl.col("lost") & case).any().over("record"))).height
    ]


def two_histories(failures: pl.DataFrame) -> list[Notice]:
    """Gaps add up from zero in each file, so two files must tell one history, not two parts."""
    gaps = failures.drop_nulls("gap")
    if gaps.select(pl.struct("file", "sheet").n_unique()).item() < 2:
        return []
    gaps = gaps.with_columns(clock=keys_of(gaps["unit"]))
    longest = pl.len().over("clock", "file", "sheet").max().over("clock")
    strays = gaps.filter(pl.col("record").n_unique().over("clock") > longest)
    if strays.is_empty():
        return []
    message = (
        f"{quarantine.files(strays)}: more than one table gives gaps for "
        "one clock, and each adds up from zero. Keep the whole history in one, or give times."
    )
    return [Notice(message=message, provisional=True)]


def missing(kind: Kind, rows: pl.DataFrame) -> list[Notice]:
    """Of rows that count although they have gone from their files."""
    if not rows["missing"].any():
        return []
    gone = pl.col("missing")
    if kind == "usage":
        gone &= ~overtaken(rows)
    if (lost := rows.filter(gone)).is_empty():
        return []
    # Their row numbers are now those of other rows, so their ids are given too.
    ids = sorted(lost["id"].drop_nulls()) if "id" in lost and lost.height <= _MOST_NAMED else []
    named = f" ({listed([shortened(name, 30) for name in ids])})" if ids else ""
    message = (
        f"{quarantine.where(lost)}: {count(lost.height, _NOUNS.get(kind, 'life test'))}{named} "
        "that the file no longer has, still counted. To settle this, run "
        '"relgrowth withdraw --missing" with or without --keep, or set [logs] missing_rows to '
        '"withdraw" or "keep".'
    )
    return [Notice(message=message, provisional=True)]


def overtaken(readings: pl.DataFrame) -> pl.Expr:
    """The missing readings that add no test time, since their units have higher ones."""
    gone = pl.col("missing")
    highest = pl.col("reading").filter(~gone).max().over(pl.lit(keys_of(readings["unit"])))
    is_lower = pl.col("reading") <= highest.fill_null(0)
    # A period's use, or the start of a watch, matters however low it is.
    return gone & is_lower.fill_null(False) & ~pl.any_horizontal(map(has_role, _NEVER_OVERTAKEN))
