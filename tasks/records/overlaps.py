"""What the reader is told where files overlap, or a file has lost rows."""

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.identity import SOURCE, keys_of
from relgrowth.wording.numbers import count, listed

_EXTENT = ("end", "duration", "trials")
_NOUNS = {"failures": "failure", "actions": "action", "stages": "stage", "usage": "reading"}


def shared(kind: Kind, rows: pl.DataFrame) -> list[Notice]:
    """Of rows that are one record with a row of another file."""
    if kind == "stages":
        return _overwritten(rows)
    if kind not in ("failures", "life"):
        return []
    copies = rows.filter(pl.col("id").is_null().any().over("record"))
    later = ~pl.col("record").is_first_distinct()
    notices = []
    if (again := copies.filter(later)).height:
        message = (
            f"{quarantine.where(again)}: {count(again.height, 'row')} that another file "
            "has too, with no id to tell them apart. Each counts once; if they are different "
            "failures, give them ids."
        )
        notices.append(Notice(message=message))
    if kind == "failures":
        differs = pl.col("description").drop_nulls().n_unique().over("record") > 1
        if (unlike := copies.filter(differs)).height:
            message = (
                f"{quarantine.where(unlike)}: the same unit and time, but different descriptions. "
                "They count as one failure. Give them ids, or make the descriptions agree."
            )
            notices.append(Notice(message=message, provisional=True))
    return notices


def _overwritten(stages: pl.DataFrame) -> list[Notice]:
    """A closed stage that another file tells otherwise may be corrected, or be another stage."""
    count, last_count = pl.col("failures"), pl.col("failures").drop_nulls().last().over("record")
    stated = pl.any_horizontal(
        (pl.col(c) != pl.col(c).last().over("record")).fill_null(False) for c in _EXTENT
    )
    recounted = (count != last_count).fill_null(False)
    nameless = pl.col("stage").is_null()
    placeless = nameless & pl.col("end").is_null()
    elsewhere = SOURCE.last().over("record") != SOURCE
    earlier = ~pl.col("record").is_last_distinct() & (elsewhere | placeless)
    marked = stages.with_columns(
        lost=earlier & (pl.col("status").fill_null("closed") == "closed"),
        differs=stated | recounted,
        doubtful=recounted & (nameless | stated | (count > last_count)) | stated & nameless,
        placeless=placeless,
    )
    lost, differs, doubtful = pl.col("lost"), pl.col("differs"), pl.col("doubtful")
    otherwise = (
        "files give other values for what is taken as one stage, and the latest counts. If that is "
        "a correction, make it in both or withdraw the older file; if not, give each its own name."
    )
    alike = (
        "these stages have no name or end to tell them apart, so equal rows count once. If they "
        "are different stages, name them."
    )
    cases = (
        (lost & doubtful, otherwise, True),
        (lost & differs & ~doubtful, otherwise, False),
        (lost & ~differs & pl.col("placeless"), alike, False),
    )
    return [
        Notice(message=f"{quarantine.where(rows)}: {message}", provisional=provisional)
        for case, message, provisional in cases
        if (rows := marked.filter(case.any().over("record"))).height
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
        f"{listed(sorted(strays['file'].unique()))}: more than one table gives gaps for "
        "one clock, and each adds up from zero. Keep the whole history in one, or give times."
    )
    return [Notice(message=message, provisional=True)]


def missing(kind: Kind, rows: pl.DataFrame) -> list[Notice]:
    """Of rows that count although they have gone from their files."""
    if not rows["missing"].any():
        return []
    gone = pl.col("missing")
    if kind == "usage":  # A reading that a higher one has overtaken adds no test time.
        highest = pl.col("reading").filter(~gone).max().over(pl.lit(keys_of(rows["unit"])))
        gone &= pl.col("reading") > highest.fill_null(0)
    if (lost := rows.filter(gone)).is_empty():
        return []
    message = (
        f"{quarantine.where(lost)}: {count(lost.height, _NOUNS.get(kind, 'life test'))} "
        "that the file no longer has, still counted. To settle this, run "
        '"relgrowth withdraw --missing" with or without --keep, or set [logs] missing_rows to '
        '"withdraw" or "keep".'
    )
    return [Notice(message=message, provisional=True)]
