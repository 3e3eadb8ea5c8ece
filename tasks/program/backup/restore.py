"""Putting a backup in place. Runs and email wait for it, and it deletes nothing."""

import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from relgrowth.schemas import allowed_paths, operating_system
from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import locks
from relgrowth.tasks.program.backup import archive
from relgrowth.tasks.program.backup.archive import WAREHOUSE, Entry
from relgrowth.warehouse import connection, copies
from relgrowth.warehouse.copies import History
from relgrowth.warehouse.damage import Damaged
from relgrowth.wording.numbers import listed

IfNewer = Literal["refuse", "keep", "replace"]


@dataclass(frozen=True)
class Restored:
    """What a restore did."""

    written: int
    kept_newer: tuple[str, ...]
    set_aside: Path | None
    """The folder that holds whatever was displaced."""


def restore(backup: Path, path: Path, if_newer: IfNewer = "refuse") -> Restored:
    """Restore a program into a folder, which need not exist.

    A file that the backup lacks stays where it is, so a log that came later is read by the next
    run. `if_newer` says what to do about a file, or a warehouse, that has changed since the backup.
    """
    folder = ProgramFolder(path.resolve())
    with archive.verified(backup) as (zipped, entries), ExitStack() as stack:
        stack.enter_context(allowed_paths.enforced())
        folder.state.mkdir(parents=True, exist_ok=True)
        stack.enter_context(locks.held(folder, "run"))
        stack.enter_context(locks.held(folder, "mail"))
        stack.enter_context(connection.locked(folder))
        # All is unpacked beside its place before anything is moved, in case the disk fills.
        ready: dict[str, Path] = {}
        newer, saved = [], None
        for entry in entries:
            target = folder.file(entry.name)
            if entry.name != WAREHOUSE and _holds(target, entry):
                continue
            ready[entry.name] = stack.enter_context(_unpacked(zipped, entry, target))
            if entry.name == WAREHOUSE:
                saved = copies.history(ready[WAREHOUSE], called=backup / WAREHOUSE)
            elif not _is_report(entry.name) and _changed_since(target, entry):
                newer.append(entry.name)
        if saved and _goes_beyond(folder, saved):
            newer.insert(0, WAREHOUSE)
        if newer and if_newer == "refuse":
            raise RelgrowthError(
                f"{folder.path} has newer data than the backup, in {listed(newer)}. Nothing was "
                "changed. Add --keep-newer to restore only the rest, or --force to go back to the "
                "backup; or restore into another folder."
            )
        kept = newer if if_newer == "keep" else []
        # The reports are the warehouse's, and go or stay with it.
        with_reports = saved is not None and WAREHOUSE not in kept
        chosen = {
            name: partial
            for name, partial in ready.items()
            if name not in kept and (with_reports or not _is_report(name))
        }
        stale = _not_of_the_backup(folder, entries) if with_reports else []
        return Restored(len(chosen), tuple(kept), _put_in_place(folder, chosen, stale))


def _is_report(name: str) -> bool:
    return name.startswith(("reports/latest.", "reports/assessment-", "reports/portfolio.html"))


def _holds(path: Path, entry: Entry) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return archive.pour(file) == entry.sha256


def _changed_since(path: Path, entry: Entry) -> bool:
    return path.exists() and path.stat().st_mtime_ns >= entry.modified_ns


def _goes_beyond(folder: ProgramFolder, saved: History) -> bool:
    try:
        return folder.warehouse.exists() and copies.history(folder.warehouse).goes_beyond(saved)
    except Damaged:
        return False
    except TransientError:
        raise
    except RelgrowthError:
        return True  # It is a later release's, or not relgrowth's at all.


@contextmanager
def _unpacked(zipped: zipfile.ZipFile, entry: Entry, target: Path) -> Iterator[Path]:
    """A file under a hidden name beside its place, on the drive and read back."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{os.urandom(8).hex()}.part")
    try:
        with zipped.open(entry.member) as source, partial.open("xb") as file:
            archive.pour(source, file)
            file.flush()
            operating_system.flush_to_drive(file.fileno())
        if not _holds(partial, entry):
            raise RelgrowthError(f"{target} did not read back as written. Check the disk.")
        os.utime(partial, ns=(entry.modified_ns, entry.modified_ns))
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def _not_of_the_backup(folder: ProgramFolder, entries: list[Entry]) -> list[str]:
    """What belongs to the warehouse that is to be replaced: its log, and its later reports.

    DuckDB would replay that log onto the older warehouse.
    """
    found = [*folder.path.glob(f"{WAREHOUSE}.wal*"), *folder.reports.glob("assessment-*")]
    names = {path.relative_to(folder.path).as_posix() for path in found}
    return sorted(names - {entry.name for entry in entries})


def _put_in_place(folder: ProgramFolder, ready: dict[str, Path], stale: list[str]) -> Path | None:
    """The warehouse comes last. If this is cut short, the same restore can be run again."""
    aside = None
    if displaced := [name for name in (*stale, *ready) if folder.file(name).is_file()]:
        (home := folder.file(archive.SET_ASIDE)).mkdir(exist_ok=True)
        aside = Path(tempfile.mkdtemp("", f"{datetime.now(UTC):%Y%m%dT%H%M%SZ}-", home))
        for name in displaced:
            (aside / name).parent.mkdir(parents=True, exist_ok=True)
            with (aside / name).open("xb") as copy, folder.file(name).open("rb") as original:
                shutil.copyfileobj(original, copy)
                copy.flush()
                operating_system.flush_to_drive(copy.fileno())
    for name in stale:
        folder.file(name).unlink()
    for name in sorted(ready, key=lambda name: name == WAREHOUSE):
        operating_system.replace(ready[name], folder.file(name))
    for parent in {partial.parent for partial in ready.values()}:
        operating_system.sync_folder(parent)
    return aside
