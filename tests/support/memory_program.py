"""A program with a real inbox, whose logs are kept in memory and not in a warehouse.

It runs the product's own code for following the inbox and reconciling the files, and leaves out
DuckDB and the analyses, which take most of a run's time.
"""

import errno
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl
import pytest

from relgrowth.schemas.config import load
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.records import Ledger, Records, no_versions
from relgrowth.schemas.status.data import Quarantined
from relgrowth.tasks.assess.status import account
from relgrowth.tasks.ingest import batch
from relgrowth.tasks.ingest.follow import follow
from relgrowth.tasks.program import inbox
from relgrowth.tasks.records import quarantine, withdraw
from relgrowth.tasks.records.reconcile import reconcile
from relgrowth.tasks.records.saves.renames import History
from relgrowth.warehouse import files, versions
from relgrowth.warehouse.connection import reading
from support.programs import Program


@contextmanager
def unopenable(path):
    """As when another program holds the file. Permissions would not stop a test run by root."""
    read_bytes = Path.read_bytes

    def refuse(self):
        if self == path:
            raise PermissionError(errno.EACCES, "Permission denied")
        return read_bytes(self)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "read_bytes", refuse)
        yield


class MemoryStore:
    def __init__(self):
        self.ledger = Ledger((), no_versions(), quarantine.join([]))
        self.contents, self.digests = {}, defaultdict(set)

    def revision(self):
        return batch.last_revision(self.ledger)

    def deliveries(self):
        return self.ledger.deliveries

    def withdrawals(self):
        return self.ledger.withdrawals

    def live(self, log=None):
        return _of_log(self.ledger.versions, log) if log else self.ledger.versions

    def history(self, log):
        return History(_of_log(self.ledger.past, log), self.digests[log])

    def content(self, digest):
        return self.contents[digest]

    def keep(self, digest, content):
        self.contents[digest] = content

    def save(self, entries):
        if entries:
            self.ledger = batch.after(self.ledger, entries)
        for entry in entries:
            self.digests[entry.delivery.log].add(entry.delivery.sha256)


def _of_log(frames, log):
    return {kind: rows.filter(log=log) for kind, rows in frames.items()}


@dataclass
class Outcome:
    """What a status would say of the data. `time` is known only if the records were placed."""

    records: Records
    notices: tuple
    sources: list
    time: float | None = None

    @classmethod
    def of(cls, ledger, config, placed=True):
        if not placed:
            records = reconcile(ledger)
            return cls(records, records.notices, [each.file for each in records.deliveries])
        books = account(ledger, config)
        sources = [each.file for each in books.data.sources]
        return cls(books.records, books.data.notices, sources, books.snapshot.time)

    @property
    def quarantine(self):
        return [Quarantined(**row).describe() for row in self.records.bad_rows.to_dicts()]

    @property
    def asked(self):
        """The messages that make it provisional."""
        return [notice.message for notice in self.notices if notice.provisional] + self.quarantine

    @property
    def provisional(self):
        return bool(self.asked)

    @property
    def told(self):
        return "\n".join([notice.message for notice in self.notices] + self.quarantine)

    def rows(self, *columns, kind="failures"):
        """The sorted values of the records that count."""
        rows = self.records.rows[kind]
        rows = rows.filter("relevant") if kind == "failures" else rows
        found = rows.select(columns or "time").sort(pl.all()).rows()
        return [row[0] if len(row) == 1 else row for row in found]


class _Inbox(Program):
    """What a lab does to its files."""

    def rename(self, old, new):
        (self.folder.inbox / new).parent.mkdir(parents=True, exist_ok=True)
        (self.folder.inbox / old).replace(self.folder.inbox / new)
        return self

    def delete(self, name):
        (self.folder.inbox / name).unlink()
        return self

    def write(self, name, text):
        """Save a CSV file. A semicolon with a space after it ends a line."""
        return self.save(name, text.replace("; ", "\n") + "\n")

    @property
    def config(self):
        return load.parse(self.folder.config.read_text("utf-8"), ProgramConfig, "program.toml")

    def read_once(self):
        """What `analyze` makes of the inbox as it is."""
        ledger = batch.in_memory(inbox.scan(self.folder.inbox), self.config)
        return Outcome.of(ledger, self.config)


class MemoryProgram(_Inbox):
    def __post_init__(self):
        super().__post_init__()
        self.store = MemoryStore()

    def run(self, placed=False):
        """With `placed`, the records are also put on the timeline and checked across logs."""
        known = {delivery.file: delivery for delivery in self.store.deliveries()}
        found, config = inbox.scan(self.folder.inbox), self.config
        gone = inbox.vanished(self.folder.inbox, found, known)
        follow(self.store, inbox.changed(found, known), gone, config, config.model_dump_json())
        return Outcome.of(self.store.ledger, config, placed)

    def withdraw(self, file=None, **target):
        ledger, number = self.store.ledger, self.store.revision() + 1
        decision = withdraw.decide(ledger, withdraw.Target(file, **target), "Test", number)
        self.store.ledger = replace(ledger, withdrawals=(*ledger.withdrawals, decision))
        return self


class StoredProgram(_Inbox):
    """The same, on the real warehouse and with every analysis."""

    def run(self, placed=True):
        status = self.assess()
        with reading(self.folder) as db:
            ledger = versions.ledger(db, files.revision(db))
        outcome = Outcome.of(ledger, self.config)
        assert (status.failures, status.time) == (len(outcome.rows()), outcome.time)
        assert status.provisional == outcome.provisional
        return outcome

    def withdraw(self, file=None, **target):
        withdraw.withdraw(self.folder, withdraw.Target(file, **target), "Test")
        return self
