"""Following an inbox from one look to the next: saves, renames, failed reads and departures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.ledger import Delivery, Withdrawal, is_post
from relgrowth.schemas.records import Frames
from relgrowth.tasks.ingest.batch import Batch, Entry, may_be_a_log, outcome, rows_of
from relgrowth.tasks.ingest.read import FileRows
from relgrowth.tasks.program.inbox import LogFile, is_failed_read
from relgrowth.tasks.records.in_force import logs_out
from relgrowth.tasks.records.saves import renames
from relgrowth.tasks.records.saves.renames import History, Newcomer


class Store(Protocol):
    """Where the logs are kept."""

    def revision(self) -> int:
        """The number of the last thing that happened."""

    def deliveries(self) -> Sequence[Delivery]:
        """The last entry of each log."""

    def withdrawals(self) -> Sequence[Withdrawal]:
        """The decisions in force."""

    def live(self, log: int | None = None) -> Frames:
        """The live versions of one log, or of all."""

    def history(self, log: int) -> History:
        """What a log held earlier."""

    def content(self, digest: str) -> bytes | str:
        """What `keep` kept."""

    def keep(self, digest: str, content: bytes | str) -> None:
        """Keep a file's bytes, or why there are none."""

    def save(self, entries: Sequence[Entry]) -> None:
        """Store some entries, at most one for each log."""


@dataclass(frozen=True)
class _Read:
    file: LogFile
    digest: str
    found: FileRows


def follow(
    store: Store,
    changed: Sequence[LogFile],
    vanished: Sequence[Delivery],
    config: ProgramConfig,
    settings: str,
) -> None:
    """Bring a store up to date. `settings` is the digest of those that files are read under."""
    batch = Batch(config, settings, store.revision())
    stale = [last for last in store.deliveries() if last.settings != settings]
    store.save([batch.read_again(d, store.content(d.sha256), store.live(d.log)) for d in stale])

    known = {delivery.file: delivery for delivery in store.deliveries()}
    entries, reads = [], []
    for file in changed:
        digest, content = file.content()
        last = known.get(file.name)
        if last and is_failed_read(digest):
            is_news = may_be_a_log(file.name, config) and not is_failed_read(last.sha256)
            fault = str(content) if is_news else ""
            entries.append(batch.unopened(last, fault))
        else:
            store.keep(digest, content)
            reads.append(_Read(file, digest, outcome(file.name, content, config)))

    gone = {delivery.log for delivery in vanished}
    renamed = _renamed(store, reads, gone, {file.name for file in changed}, config)
    for read in reads:
        last = known.get(read.file.name) or renamed.get(read.file.name)
        live = store.live(last.log) if last else None
        entries.append(batch.read(read.file, read.digest, read.found, last, live))
    store.save(entries)
    # A new name that could not be opened may be where a file went, so that waits for one look.
    is_unclear = any(is_failed_read(read.digest) for read in reads)
    if (left := gone - {delivery.log for delivery in renamed.values()}) and not is_unclear:
        store.save(_departures(store, batch, left))


def _renamed(
    store: Store, reads: Sequence[_Read], gone: set[int], here: set[str], config: ProgramConfig
) -> dict[str, Delivery]:
    """The log that each new name continues, if any. `here` are names that are in the inbox."""
    deliveries = store.deliveries()
    known = {delivery.file for delivery in deliveries}
    # A file that had left and is back under its own name is not there to be taken over.
    logs = [d for d in deliveries if not is_post(d.file) and not (d.left_in and d.file in here)]
    new = [
        read
        for read in reads
        if read.file.name not in known
        and not (is_post(read.file.name) or is_failed_read(read.digest))
        and may_be_a_log(read.file.name, config)
    ]
    if not (new and (gone or any(log.left_in for log in logs))):
        return {}
    newcomers = [Newcomer(read.file.name, read.digest, rows_of(read.found)) for read in new]
    withdrawn = logs_out(deliveries, store.withdrawals())
    return renames.predecessors(newcomers, logs, store.live(), gone, withdrawn, store.history)


def _departures(store: Store, batch: Batch, left: set[int]) -> list[Entry]:
    deliveries = store.deliveries()
    out = logs_out(deliveries, store.withdrawals())
    counted = [d for d in deliveries if d.log not in out and not is_post(d.file)]
    present = {d.log for d in counted if not d.left_in and d.reading.tables} - left
    has_rows = {d.log for d in counted if d.reading.tables}
    live = store.live() if present and left & has_rows else None
    entries = []
    for last in (delivery for delivery in deliveries if delivery.log in left):
        lost = {}
        if live and last.log in has_rows:
            lost = dict(renames.left_behind(last.log, present, live, store.history))
        entries.append(batch.left(last, lost))
    return entries
