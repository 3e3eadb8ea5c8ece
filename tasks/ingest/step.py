"""The ingest step: what is new in the inbox goes into the warehouse, all of it or none."""

from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.ledger import Delivery, Withdrawal
from relgrowth.schemas.records import no_versions
from relgrowth.tasks.ingest.batch import Batch, Entry
from relgrowth.tasks.program import inbox
from relgrowth.tasks.program.settings import Settings
from relgrowth.warehouse import contents, files, versions, withdrawals
from relgrowth.warehouse.connection import Connection, writing


@dataclass(frozen=True)
class Ingested:
    """What an ingest did."""

    files: tuple[str, ...]
    waiting: bool
    """A file was left for later, because it is still being written."""


def ingest(folder: ProgramFolder, settings: Settings, settle: float = 0.0) -> Ingested:
    """Store the new and changed files. One touched in the last `settle` seconds is left."""
    with writing(folder) as db:
        known = {delivery.file: delivery for delivery in files.deliveries(db)}
        fresh = inbox.changed(inbox.scan(folder.inbox), known)
        ready = [file for file in fresh if not file.is_restless(settle)]
        batch = Batch(settings.config, settings.for_reading, files.revision(db))

        stale = [last for last in known.values() if last.settings != settings.for_reading]
        _save(db, [_read_again(db, batch, last) for last in stale])

        entries, empty = [], no_versions()
        for file in ready:
            digest, content = file.content()
            contents.keep(db, digest, content)
            live = versions.of_file(db, file.name) if file.name in known else empty
            entries.append(batch.read(file, digest, content, live))
        _save(db, entries)
        _settle_missing(db, settings, batch.revision + 1)
    return Ingested(tuple(file.name for file in ready), waiting=len(ready) < len(fresh))


def _read_again(db: Connection, batch: Batch, last: Delivery) -> Entry:
    return batch.read_again(last, contents.read(db, last.sha256), versions.of_file(db, last.file))


def _save(db: Connection, entries: Iterable[Entry]) -> None:
    entries = list(entries)
    if not entries:
        return
    files.add_deliveries(db, [entry.delivery for entry in entries])
    numbered = (e.bad_rows.with_columns(revision=e.delivery.revision) for e in entries)
    versions.add_bad_rows(db, pl.concat(numbered))
    for kind in {kind for entry in entries for kind in entry.changes}:
        versions.apply(
            db, kind, {e.delivery.revision: e.changes[kind] for e in entries if kind in e.changes}
        )


def _settle_missing(db: Connection, settings: Settings, revision: int) -> None:
    """Record the standing answer as a decision, so that it holds if the setting is taken out."""
    answer = settings.config.logs.missing_rows
    if answer != "ask" and (names := withdrawals.files_with_unsettled_rows(db)):
        what = f"the rows that had gone from {', '.join(names)}"
        reason = f'[logs] missing_rows = "{answer}"'
        withdrawals.add(db, Withdrawal(revision, "missing", what, reason, keeps=answer == "keep"))
