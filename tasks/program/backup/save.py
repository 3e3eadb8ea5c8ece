"""Making a backup. Runs wait for it, and posts are still taken."""

import os
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from relgrowth.schemas import allowed_paths, operating_system
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import locks
from relgrowth.tasks.program.backup import archive
from relgrowth.tasks.program.backup.archive import Entry
from relgrowth.warehouse import connection, copies


@dataclass(frozen=True)
class Saved:
    """A backup that has been written, and read back."""

    path: Path
    files: int
    assessments: int
    left_out: tuple[str, ...]
    """A sentence for each file that it lacks."""


def save(folder: ProgramFolder, to: Path) -> Saved:
    """Write a backup to a file, or into a folder under a dated name.

    An earlier backup of the same name is replaced only once the new one has been verified.
    """
    if to.is_dir():
        to /= f"{folder.name}-{datetime.now(UTC):%Y%m%dT%H%M%SZ}.zip"
    if to.exists() and not archive.is_backup(to):
        raise RelgrowthError(f"{to} exists, and is not a backup. Give another name.")
    if to.resolve().is_relative_to(folder.path / "inbox"):
        raise RelgrowthError(f"{to} would be taken for a log. Give a place outside the inbox.")
    to.parent.mkdir(parents=True, exist_ok=True)
    partial = to.with_name(f".{to.name}.{os.urandom(4).hex()}.part")
    left_out: list[str] = []
    try:
        # Backups are often made by root, who must not be led to pack up the machine's secrets.
        with allowed_paths.enforced(), partial.open("xb") as file:
            with zipfile.ZipFile(
                file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False
            ) as zipped:
                assessments = _pack(folder, zipped, to.parent, left_out)
            file.flush()
            operating_system.flush_to_drive(file.fileno())
        with archive.verified(partial) as (_, entries):
            pass
        operating_system.replace(partial, to)
        operating_system.sync_folder(to.parent)
    finally:
        partial.unlink(missing_ok=True)
    return Saved(to, len(entries), assessments, tuple(left_out))


def _pack(folder: ProgramFolder, zipped: zipfile.ZipFile, room: Path, left_out: list[str]) -> int:
    """Returns the number of assessments. The warehouse goes first, so no log of its is missed."""
    entries, assessments = [], 0
    with ExitStack() as stack:
        if operating_system.may_write_in(folder.path):
            stack.enter_context(locks.held(folder, "run"))
        if folder.warehouse.exists():
            with tempfile.TemporaryDirectory(".part", ".", room) as scratch:
                copy = Path(scratch, archive.WAREHOUSE)
                with connection.locked(folder):
                    assessments = copies.copy(folder.warehouse, copy).assessments
                entries.append(_add(zipped, copy, archive.WAREHOUSE))
        for name in _names(folder, left_out):
            try:
                entries.append(_add(zipped, folder.path / name, name))
            except (FileNotFoundError, PermissionError) as error:
                left_out.append(f"{name} is not in the backup: {error.strerror}.")
    archive.finish(zipped, entries)
    return assessments


def _add(zipped: zipfile.ZipFile, path: Path, name: str) -> Entry:
    with path.open("rb") as source:
        # Dated before it is read, so that a file that grows meanwhile counts as newer.
        entry = Entry(name, "", os.fstat(source.fileno()).st_mtime_ns)
        info = zipfile.ZipInfo.from_file(path, entry.member, strict_timestamps=False)
        info.compress_type = zipped.compression
        with zipped.open(info, "w", force_zip64=True) as target:
            return Entry(name, archive.pour(source, target), entry.modified_ns)


def _names(folder: ProgramFolder, left_out: list[str]) -> Iterator[str]:
    """The paths of the files, but for the warehouse and earlier backups."""
    seen: set[str] = set()

    def unlisted(error: OSError) -> None:
        left_out.append(f"{error.filename} is not in the backup: {error.strerror}.")

    def wanted(path: Path) -> bool:
        name = path.relative_to(folder.path).as_posix()
        if name == archive.WAREHOUSE or not archive.is_kept(name):
            return False
        if why := allowed_paths.refusal(path, folder.path):
            left_out.append(f"{name} is not in the backup: it {why}")
        return not why

    for parent, folders, names in os.walk(folder.path, onerror=unlisted, followlinks=True):
        if (real := os.path.realpath(parent)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if wanted(Path(parent, name)))
        for path in filter(wanted, (Path(parent, name) for name in sorted(names))):
            if not (path.suffix == ".zip" and os.access(path, os.R_OK) and archive.is_backup(path)):
                yield path.relative_to(folder.path).as_posix()
