"""Files read one after another into changes of a ledger, in memory."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath

import polars as pl

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.schemas.ledger import Delivery, FileReading
from relgrowth.schemas.records import ROWS, Frames, Ledger, Revision, no_versions
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.ingest.read import FileRows, read_file, refused
from relgrowth.tasks.program import inbox
from relgrowth.tasks.program.inbox import LogFile
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.revise import revise

_NEVER_LOGS = {".pdf", ".doc", ".docx", ".odt", ".rtf", ".md", ".ppt", ".pptx", ".html", ".toml"}
_NEVER_LOGS |= {".png", ".jpg", ".jpeg", ".gif", ".svg", ".heic", ".tif", ".tiff", ".mp4", ".mov"}


@dataclass(frozen=True)
class Entry:
    """One reading of a file, and what it changes."""

    delivery: Delivery
    bad_rows: pl.DataFrame
    changes: dict[Kind, Revision]


@dataclass
class Batch:
    """Reads files against their live versions. Each reading takes the next revision."""

    config: ProgramConfig
    settings: str = ""
    revision: int = 0
    entries: list[Entry] = field(default_factory=list)

    def read(self, file: LogFile, digest: str, content: bytes | str, live: Frames) -> Entry:
        """Take in a file that has arrived."""
        number = self.revision + 1
        first = Delivery(
            number, file.name, digest, file.size, file.modified_ns, number, "", FileReading()
        )
        return self._enter(first, content, live, None)

    def read_again(self, last: Delivery, content: bytes | str, live: Frames) -> Entry:
        """Read stored bytes under settings that have changed."""
        return self._enter(last, content, live, last.arrival)

    def _enter(
        self, delivery: Delivery, content: bytes | str, live: Frames, first_arrival: int | None
    ) -> Entry:
        self.revision += 1
        found = outcome(delivery.file, content, self.config)
        changes = {
            kind: revise(
                kind,
                live[kind],
                found.rows.get(kind, ROWS[kind].to_frame()),
                found.bad_rows,
                self.revision,
                first_arrival=first_arrival,
            )
            for kind in KINDS
            if kind in found.rows or live[kind].height
        }
        delivery = replace(
            delivery, revision=self.revision, settings=self.settings, reading=found.reading
        )
        self.entries.append(Entry(delivery, found.bad_rows, changes))
        return self.entries[-1]


def outcome(name: str, content: bytes | str, config: ProgramConfig) -> FileRows:
    """What a file of the inbox gives. `content` is its bytes, or why they could not be had."""
    suffix = PurePosixPath(name).suffix.lower()
    if inbox.is_ignored(name, config.logs):
        return FileRows({}, quarantine.join([]), FileReading(form="ignored"))
    if suffix in _NEVER_LOGS:
        notice = Notice(message=f"{name}: passed over, as not a log.")
        return FileRows({}, quarantine.join([]), FileReading(form="not a log", notices=(notice,)))
    if isinstance(content, str):
        return refused(name, content)
    return read_file(name, content, config)


def in_memory(files: Iterable[LogFile], config: ProgramConfig) -> Ledger:
    """The ledger of files that are read once and stored nowhere."""
    batch, empty = Batch(config), no_versions()
    for file in files:
        batch.read(file, *file.content(), empty)
    return _after(Ledger((), empty, quarantine.join([])), batch.entries)


def with_new_file(ledger: Ledger, file: LogFile, config: ProgramConfig) -> Ledger:
    """What a ledger would be if a file arrived under a new name. Nothing is stored."""
    batch = Batch(config, revision=_last_revision(ledger))
    return _after(ledger, [batch.read(file, *file.content(), no_versions())])


def reread(ledger: Ledger, stored: Mapping[str, bytes | str], config: ProgramConfig) -> Ledger:
    """What a ledger would be under other settings. `stored` has its files, by their digests."""
    batch = Batch(config, revision=_last_revision(ledger))
    for last in ledger.deliveries:
        live = {kind: rows.filter(file=last.file) for kind, rows in ledger.versions.items()}
        batch.read_again(last, stored[last.sha256], live)
    return _after(ledger, batch.entries)


def _last_revision(ledger: Ledger) -> int:
    numbers = [each.revision for each in ledger.deliveries]
    return max([0, *numbers, *(each.revision for each in ledger.withdrawals)])


def _after(ledger: Ledger, entries: list[Entry]) -> Ledger:
    """The ledger with some readings in it, at most one of each file."""
    versions = {}
    for kind, rows in ledger.versions.items():
        changes = [entry.changes[kind] for entry in entries if kind in entry.changes]
        if changes and rows.height:
            retired = pl.concat(change.retired for change in changes)
            rows = rows.filter(~pl.col("version").is_in(retired.implode()))
        versions[kind] = pl.concat([rows, *(change.added for change in changes)])
    deliveries = {d.file: d for d in (*ledger.deliveries, *(e.delivery for e in entries))}
    others = ledger.bad_rows.filter(~pl.col("file").is_in([e.delivery.file for e in entries]))
    bad_rows = quarantine.join([others, *(entry.bad_rows for entry in entries)])
    return replace(
        ledger, deliveries=tuple(deliveries.values()), versions=versions, bad_rows=bad_rows
    )
