"""The ingest step: what is new in the inbox goes into the warehouse, all of it or none."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.ledger import Delivery, Withdrawal
from relgrowth.schemas.records import Frames
from relgrowth.tasks.ingest.batch import Entry
from relgrowth.tasks.ingest.follow import follow
from relgrowth.tasks.program import inbox
from relgrowth.tasks.program.settings import Settings
from relgrowth.tasks.records.saves.renames import History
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
        found = inbox.scan(folder.inbox)
        fresh = inbox.changed(found, known)
        ready = [file for file in fresh if not file.is_restless(settle)]
        # A new name that is still being written may be where a file that has vanished went.
        unsettled = {file.name for file in fresh} - {file.name for file in ready} - known.keys()
        vanished = [] if unsettled else inbox.vanished(folder.inbox, found, known)
        follow(_Warehouse(db), ready, vanished, settings.config, settings.for_reading)
        _settle_missing(db, settings, files.revision(db) + 1)
    return Ingested(tuple(file.name for file in ready), waiting=len(ready) < len(fresh))


@dataclass(frozen=True)
class _Warehouse:
    """The warehouse as a `Store`."""

    db: Connection

    def revision(self) -> int:
        return files.revision(self.db)

    def deliveries(self) -> Sequence[Delivery]:
        return files.deliveries(self.db)

    def withdrawals(self) -> Sequence[Withdrawal]:
        return withdrawals.in_force(self.db, self.revision())

    def live(self, log: int | None = None) -> Frames:
        return versions.live(self.db, log)

    def history(self, log: int) -> History:
        return History(versions.retired(self.db, log), files.digests(self.db, log))

    def content(self, digest: str) -> bytes | str:
        return contents.read(self.db, digest)

    def keep(self, digest: str, content: bytes | str) -> None:
        contents.keep(self.db, digest, content)

    def save(self, entries: Sequence[Entry]) -> None:
        if not entries:
            return
        files.add_deliveries(self.db, [entry.delivery for entry in entries])
        numbered = (e.bad_rows.with_columns(revision=e.delivery.revision) for e in entries)
        versions.add_bad_rows(self.db, pl.concat(numbered))
        for kind in {kind for entry in entries for kind in entry.changes}:
            changes = {e.delivery.revision: e.changes[kind] for e in entries if kind in e.changes}
            versions.apply(self.db, kind, changes)


def _settle_missing(db: Connection, settings: Settings, revision: int) -> None:
    """Record the standing answer as a decision, so that it holds if the setting is taken out."""
    answer = settings.config.logs.missing_rows
    if answer != "ask" and (names := withdrawals.files_with_unsettled_rows(db)):
        what = f"the rows that had gone from {', '.join(names)}"
        reason = f'[logs] missing_rows = "{answer}"'
        keeps = answer == "keep"
        withdrawals.add(
            db, Withdrawal(revision, "missing", what, reason, keeps=keeps, by_setting=True)
        )
