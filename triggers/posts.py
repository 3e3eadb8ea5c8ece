"""Posted logs on disk. Each post is a file of its own, so none can overwrite another."""

import hashlib
import os
import re
import threading
import time
import uuid
from datetime import UTC, datetime, timedelta
from pathlib import Path, PurePosixPath
from types import TracebackType
from typing import Self

from relgrowth.schemas import operating_system
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.ledger import POSTED
from relgrowth.tasks.program.inbox import LOG_SUFFIXES, is_scratch

_STAMP = "%Y%m%dT%H%M%S.%fZ"
_POST = re.compile(r"(\d{8}T\d{6}\.\d{6}Z)-([0-9a-f]{16})(?:-([0-9a-f]{16}))?(\.replace)?\.\w+")
_UNSAFE = re.compile(r'[\\/:*?"<>|]|\.\.|^\s|^(con|prn|aux|nul|com\d|lpt\d)\.', re.IGNORECASE)
_NAME_BYTES = 120
_NAMING = threading.Lock()


class KeyReused(RelgrowthError):
    """An idempotency key came again with other bytes."""


def check_name(name: str) -> None:
    """Refuse a name that could leave the inbox, or that the pipeline would pass over."""
    if not name.isprintable() or _UNSAFE.search(name) or is_scratch(name):
        raise RelgrowthError(
            "The file name must be plain, such as failures.csv: no folder, no dot or ~ at the "
            'start, and none of \\ : * ? " < > |.'
        )
    if len(name.encode()) > _NAME_BYTES:
        raise RelgrowthError(f"The file name is longer than {_NAME_BYTES} bytes. Shorten it.")
    if PurePosixPath(name).suffix.lower() not in LOG_SUFFIXES:
        raise RelgrowthError(f"The file name must end in one of {', '.join(LOG_SUFFIXES)}.")


def find(folder: ProgramFolder, name: str, post: str) -> str | None:
    """The inbox's name for a post, if there is such a post."""
    check_name(name)
    file = f"{POSTED}/{name}/{post}"
    return file if _POST.fullmatch(post) and (folder.inbox / file).is_file() else None


def clear_unfinished(folder: ProgramFolder) -> None:
    """Remove what a crash left of posts that were never acknowledged."""
    for path in folder.file(f"inbox/{POSTED}").glob(".*.part"):
        path.unlink(missing_ok=True)


class Incoming:
    """A body on its way to disk, under a hidden name until it is whole."""

    def __init__(self, folder: ProgramFolder) -> None:
        self.size = 0
        self._folder, self._posted = folder, folder.file(f"inbox/{POSTED}")
        self._posted.mkdir(parents=True, exist_ok=True)
        self._path = self._posted / f".{uuid.uuid4().hex}.part"
        self._file = self._path.open("wb")
        self._digest = hashlib.sha256()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        try:
            self._file.close()
        finally:
            self._path.unlink(missing_ok=True)

    def write(self, chunk: bytes) -> None:
        """Add to the body."""
        self.size += len(chunk)
        self._digest.update(chunk)
        self._file.write(chunk)

    def keep(self, name: str, *, replace: bool, key: str | None) -> tuple[str, str, bool]:
        """Make the post durable. Returns its name, its id, and whether it repeats an earlier one.

        On a disk that ignores case, the name is spelled as in the first post that had it.
        """
        self._file.flush()
        operating_system.flush_to_drive(self._file.fileno())
        self._file.close()
        content = self._digest.hexdigest()[:16]
        keyed = hashlib.sha256(key.encode()).hexdigest()[:16] if key else None
        home = self._folder.file(f"inbox/{POSTED}/{name}")
        with _NAMING:
            home.mkdir(exist_ok=True)
            earlier = [m for other in sorted(os.listdir(home)) if (m := _POST.fullmatch(other))]  # noqa: PTH208
            repeated = _repeated(earlier, content, keyed, replace)
            if not repeated:
                moment = _after(earlier[-1][1] if earlier else None)
                parts = "-".join(filter(None, [moment.strftime(_STAMP), content, keyed]))
                post = f"{parts}{'.replace' if replace else ''}{Path(name).suffix.lower()}"
                # Posts arrive in the order of their names, whichever body was finished first.
                os.utime(self._path, (time.time(), moment.timestamp()))
                operating_system.replace(self._path, home / post)
        for parent in (home, self._posted, self._posted.parent):
            operating_system.sync_folder(parent)
        return operating_system.name_on_disk(home), repeated or post, bool(repeated)


def _repeated(
    earlier: list[re.Match[str]], content: str, key: str | None, replace: bool
) -> str | None:
    if key:
        same = next((post for post in earlier if post[3] == key), None)
        if same and (same[2], bool(same[4])) != (content, replace):
            raise KeyReused("This Idempotency-Key came before with another body. Use a new key.")
        return same and same[0]
    for post in reversed(earlier):
        if post[2] == content and (post[4] or not replace):
            return post[0]
        if post[4]:  # What a replacing post has displaced may be posted anew.
            break
    return None


def _after(stamp: str | None) -> datetime:
    """Now, or just after the last post if the clock has been set back."""
    now = datetime.now(UTC)
    if stamp is None:
        return now
    return max(
        now, datetime.strptime(stamp, _STAMP).replace(tzinfo=UTC) + timedelta(microseconds=1)
    )
