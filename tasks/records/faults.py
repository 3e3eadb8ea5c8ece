"""Which of the faults and notices that were found in reading the files still hold."""

from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.ledger import POSTED, Delivery
from relgrowth.schemas.records import Frames, Ledger
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.copies.voices import Voices
from relgrowth.tasks.records.identity import SOURCE, id_key

_GONE = " The file has left the inbox: put it back corrected, or withdraw this."


@dataclass(frozen=True)
class OfFiles:
    """What is still to be said of single files."""

    deliveries: tuple[Delivery, ...]
    """The files in the inbox, and those that have left it but that something still rests on."""
    bad_rows: pl.DataFrame
    notices: tuple[Notice, ...]


def of_files(ledger: Ledger, counted: Frames, voices: Voices) -> OfFiles:
    """Of a file that has left the inbox, only what could change the count is still said."""
    gone = [delivery for delivery in ledger.deliveries if delivery.left_in]
    used = {log for rows in counted.values() for log in rows["log"].unique()} if gone else set()
    bad_rows = _not_posted_again(ledger, _not_mended_elsewhere(ledger, voices))
    faulty = set(bad_rows["file"].unique())
    ended = {
        delivery.file
        for delivery in gone
        if delivery.log not in used and not (delivery.file in faulty and _is_owed(delivery, voices))
    }
    deliveries = tuple(d for d in ledger.deliveries if d.file not in ended)
    has_left = pl.col("file").is_in([delivery.file for delivery in gone])
    bad_rows = bad_rows.filter(~pl.col("file").is_in(sorted(ended))).with_columns(
        reason=pl.when(has_left).then(pl.col("reason") + _GONE).otherwise("reason")
    )
    unopened = [quarantine.refusal(d.file, None, d.fault) for d in deliveries if d.fault]
    notices = tuple(
        notice
        for delivery in deliveries
        for notice in delivery.reading.notices
        if notice.provisional or not delivery.left_in
    )
    return OfFiles(deliveries, quarantine.join([bad_rows, *unopened]), notices)


def _is_owed(gone: Delivery, voices: Voices) -> bool:
    """Whether the bad rows of a file may be failures that no other file has."""
    asked = {question.key for question in gone.reading.questions}
    # Deleting a file in which no log was ever found is the plain way to say that it is none.
    is_a_log = bool(gone.reading.tables) or bool(asked - {"unknown_headers"})
    return is_a_log and not any(map(voices.is_present, voices.copies_of(gone.log)))


def _not_mended_elsewhere(ledger: Ledger, voices: Voices) -> pl.DataFrame:
    """An old copy does not bring back a bad row that has since been corrected or withdrawn."""
    bad = ledger.bad_rows
    if not ledger.mended or bad.is_empty():
        return bad
    faulty = set(bad["file"].unique())
    copies = {d.file: set(voices.copies_of(d.log)) for d in ledger.deliveries if d.file in faulty}
    old = [
        f"{file}\t{cells}"
        for file, others in copies.items()
        if others
        for log, cells in ledger.mended
        if log in others
    ]
    return bad.filter(~pl.concat_str("file", "cells", separator="\t").is_in(old).fill_null(False))


def _not_posted_again(ledger: Ledger, bad: pl.DataFrame) -> pl.DataFrame:
    """A post cannot be edited, so its bad row clears when a later post gets that id right."""
    if not (bad["file"].str.starts_with(f"{POSTED}/") & bad["id"].is_not_null()).any():
        return bad
    good = pl.concat(
        rows.select(source=SOURCE, id=id_key(kind, rows), later="file")
        for kind, rows in ledger.versions.items()
    )
    last = good.group_by("source", "id").agg(pl.col("later").max())
    bad = bad.with_columns(source=SOURCE).join(last, on=["source", "id"], how="left")
    return bad.filter(~(pl.col("later") > pl.col("file")).fill_null(False)).drop("source", "later")
