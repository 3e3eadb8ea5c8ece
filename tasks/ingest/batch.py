"""Files read one after another into changes of a ledger, in memory."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

import polars as pl

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.kinds import KINDS, Kind
from relgrowth.schemas.ledger import Delivery, FileReading
from relgrowth.schemas.records import Frames, Ledger, Revision, no_versions, under_present_names
from relgrowth.schemas.status.data import Notice
from relgrowth.tasks.ingest.read import FileRows, read_file, refused
from relgrowth.tasks.program import inbox
from relgrowth.tasks.program.inbox import LogFile
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.saves.revise import all_rows, lose, revise

_NEVER_LOGS = {".pdf", ".doc", ".docx", ".odt", ".rtf", ".md", ".ppt", ".pptx", ".html", ".toml"}
_NEVER_LOGS |= {".png", ".jpg", ".jpeg", ".gif", ".svg", ".heic", ".tif", ".tiff", ".mp4", ".mov"}


@dataclass(frozen=True)
class Entry:
    """One thing that happened to a file, and what it changes."""

    delivery: Delivery
    bad_rows: pl.DataFrame
    changes: dict[Kind, Revision]


@dataclass
class Batch:
    """Reads files against their live versions. Each entry takes the next revision."""

    config: ProgramConfig
    settings: str = ""
    revision: int = 0

    def read(
        self,
        file: LogFile,
        digest: str,
        found: FileRows,
        last: Delivery | None = None,
        live: Frames | None = None,
    ) -> Entry:
        """Take in a file: a new log, or the one that `last` and `live` are of."""
        number = self.revision + 1
        # Bytes that were only renamed, or out of reach for a while, do not arrive anew.
        arrival = last.arrival if last and last.sha256 == digest else number
        delivery = Delivery(
            number, file.name, digest, file.size, file.modified_ns, arrival, "", FileReading(),
            log=last.log if last else number,
            renamed=bool(last and (last.renamed or last.file != file.name)),
        )  # fmt: skip
        return self._enter(delivery, found, live or no_versions(), None)

    def read_again(self, last: Delivery, content: bytes | str, live: Frames) -> Entry:
        """Read stored bytes under settings that have changed."""
        return self._enter(last, outcome(last.file, content, self.config), live, last.arrival)

    def unopened(self, last: Delivery, fault: str) -> Entry:
        """Note that a file cannot be opened now. All that it said holds."""
        self.revision += 1
        delivery = replace(last, revision=self.revision, left_in=None, fault=fault)
        return Entry(delivery, quarantine.join([]), {})

    def left(self, last: Delivery, lost: Frames) -> Entry:
        """Note that a file has left the inbox. `lost` are the rows that go missing with it."""
        self.revision += 1
        delivery = replace(last, revision=self.revision, left_in=self.revision, fault=None)
        changes = {kind: lose(kind, rows, self.revision, last.log) for kind, rows in lost.items()}
        return Entry(delivery, quarantine.join([]), changes)

    def _enter(
        self, delivery: Delivery, found: FileRows, live: Frames, first_arrival: int | None
    ) -> Entry:
        self.revision += 1
        number, rows = self.revision, rows_of(found)
        changes = {
            kind: revise(
                kind,
                live[kind],
                rows[kind],
                found.bad_rows,
                number,
                delivery.log,
                first_arrival=first_arrival,
            )
            for kind in KINDS
            if rows[kind].height or live[kind].height
        }
        delivery = replace(
            delivery, revision=number, read_in=number, settings=self.settings, reading=found.reading
        )
        return Entry(delivery, found.bad_rows, changes)


def outcome(name: str, content: bytes | str, config: ProgramConfig) -> FileRows:
    """What a file of the inbox gives. `content` is its bytes, or why they could not be had."""
    if inbox.is_ignored(name, config.logs):
        return FileRows({}, quarantine.join([]), FileReading(form="ignored"))
    if not may_be_a_log(name, config):
        notice = Notice(message=f"{name}: passed over, as not a log.")
        return FileRows({}, quarantine.join([]), FileReading(form="not a log", notices=(notice,)))
    if isinstance(content, str):
        return refused(name, content)
    return read_file(name, content, config)


def may_be_a_log(name: str, config: ProgramConfig) -> bool:
    """Whether a file of this name is read at all."""
    suffix = PurePosixPath(name).suffix.lower()
    return suffix not in _NEVER_LOGS and not inbox.is_ignored(name, config.logs)


def rows_of(found: FileRows) -> Frames:
    """All the rows of a file that could be read, whether or not they count."""
    return all_rows(found.rows, found.left_out, found.bad_rows)


def in_memory(files: Iterable[LogFile], config: ProgramConfig) -> Ledger:
    """The ledger of files that are read once and stored nowhere."""
    return _with_new(Ledger((), no_versions(), quarantine.join([])), files, config)


def with_new_file(ledger: Ledger, file: LogFile, config: ProgramConfig) -> Ledger:
    """What a ledger would be if a file arrived as a new log. Nothing is stored."""
    return _with_new(ledger, [file], config)


def reread(ledger: Ledger, stored: Mapping[str, bytes | str], config: ProgramConfig) -> Ledger:
    """What a ledger would be under other settings. `stored` has its files, by their digests."""
    batch, entries = Batch(config, revision=last_revision(ledger)), []
    for last in ledger.deliveries:
        live = {kind: rows.filter(log=last.log) for kind, rows in ledger.versions.items()}
        entries.append(batch.read_again(last, stored[last.sha256], live))
    return after(ledger, entries)


def _with_new(ledger: Ledger, files: Iterable[LogFile], config: ProgramConfig) -> Ledger:
    batch, entries = Batch(config, revision=last_revision(ledger)), []
    for file in files:
        digest, content = file.content()
        entries.append(batch.read(file, digest, outcome(file.name, content, config)))
    return after(ledger, entries)


def last_revision(ledger: Ledger) -> int:
    """The number of the last thing that happened in a ledger."""
    numbers = [each.revision for each in ledger.deliveries]
    return max([0, *numbers, *(each.revision for each in ledger.withdrawals)])


def after(ledger: Ledger, entries: Sequence[Entry]) -> Ledger:
    """The ledger with some entries in it, at most one for each log."""
    before = {delivery.log: delivery for delivery in ledger.deliveries}
    latest = before | {entry.delivery.log: entry.delivery for entry in entries}
    deliveries = tuple(sorted(latest.values(), key=lambda delivery: delivery.arrival))
    versions, past = {}, dict(ledger.past)
    for kind, rows in ledger.versions.items():
        changes = [entry.changes[kind] for entry in entries if kind in entry.changes]
        if changes and rows.height:
            retired = pl.concat([change.retired for change in changes]).implode()
            past[kind] = pl.concat([past[kind], rows.filter(pl.col("version").is_in(retired))])
            rows = rows.filter(~pl.col("version").is_in(retired))
            rows = rows.update(pl.concat(c.moved for c in changes), "version", include_nulls=True)
        versions[kind] = pl.concat([rows, *(change.added for change in changes)])

    read = [entry for entry in entries if entry.delivery.read_in == entry.delivery.revision]
    names = {before[e.delivery.log].file: e.delivery.log for e in read if e.delivery.log in before}
    is_old = pl.col("file").is_in(list(names))
    was_bad = ledger.bad_rows.filter(is_old).select("file", "cells").drop_nulls().iter_rows()
    is_bad = {(entry.delivery.log, cells) for entry in read for cells in entry.bad_rows["cells"]}
    return replace(
        ledger,
        deliveries=deliveries,
        versions=under_present_names(versions, deliveries),
        bad_rows=quarantine.join([ledger.bad_rows.filter(~is_old), *(e.bad_rows for e in read)]),
        past=past,
        mended=(ledger.mended | {(names[file], cells) for file, cells in was_bad}) - is_bad,
    )
