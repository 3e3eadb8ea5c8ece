"""The backup's form: an ordinary zip file of the folder, with a list of what it must hold."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path, PurePath
from typing import IO

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.version import VERSION

WAREHOUSE = "warehouse.duckdb"
SET_ASIDE = ".replaced"
"""The folder in which a restore keeps what it displaces."""

_LIST = ".relgrowth-backup.json"
_FORMAT = 1


@dataclass(frozen=True)
class Entry:
    """A file of the program's."""

    name: str
    """Its path from the program's folder."""
    sha256: str
    modified_ns: int
    """Logs arrive in the order of these times, which zip itself rounds to two seconds."""

    @property
    def member(self) -> str:
        """Its name in the zip file, which can hold only valid text."""
        return self.name.encode("utf-8", "backslashreplace").decode()


def is_kept(name: str) -> bool:
    """Whether a path from the program's folder is of the kind that a backup holds."""
    path = PurePath(name)
    if path.anchor or not path.parts or ".." in path.parts:
        return False
    of_the_moment = path.name.startswith("~$") or (path.name[0], path.suffix) == (".", ".part")
    own = (".relgrowth", SET_ASIDE, f"{WAREHOUSE}.", ".new.duckdb")
    return not (of_the_moment or name.startswith(own))


def pour(source: IO[bytes], target: IO[bytes] | None = None) -> str:
    """Read a file to its end, into another if one is given, and return its SHA-256."""
    digest = hashlib.sha256()
    while chunk := source.read(1 << 20):
        digest.update(chunk)
        if target:
            target.write(chunk)
    return digest.hexdigest()


def finish(archive: zipfile.ZipFile, entries: list[Entry]) -> None:
    """Add the list of the files."""
    listed = {"format": _FORMAT, "release": VERSION, "files": [asdict(e) for e in entries]}
    archive.writestr(_LIST, json.dumps(listed, indent=1))


def is_backup(path: Path) -> bool:
    """Whether a file is one of relgrowth's backups."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _LIST in archive.namelist()
    except zipfile.BadZipFile:
        return False


@contextmanager
def verified(path: Path) -> Iterator[tuple[zipfile.ZipFile, list[Entry]]]:
    """A backup and its files, once each has been read and found to be what was written."""
    if not is_backup(path):
        raise RelgrowthError(
            f"{path} is cut short, or was not made by relgrowth backup. Use another backup. A copy "
            "of another kind can be unpacked by hand, into an empty folder."
        )
    with zipfile.ZipFile(path) as archive:
        try:
            listed = json.loads(archive.read(_LIST))
            if listed["format"] > _FORMAT:
                raise RelgrowthError(f"{path} is from release {listed['release']}. Upgrade first.")
            entries = [
                Entry(f["name"], f["sha256"], int(f["modified_ns"])) for f in listed["files"]
            ]
            for entry in entries:
                with archive.open(entry.member) as file:
                    if not is_kept(entry.name) or pour(file) != entry.sha256:
                        raise ValueError(f"{entry.member} is not what was saved")
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            LookupError,
            TypeError,
            ValueError,
        ) as why:
            raise RelgrowthError(f"{path} is damaged ({why}). Use another backup.") from None
        yield archive, entries
