"""Uploads that wait for their sender to confirm them, outside any program's folder."""

import secrets
import shutil
import tempfile
import threading
import time
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO

from relgrowth.schemas.folder import ProgramFolder

_LIFETIME = 3600
_MOST = 50


@dataclass
class Upload:
    """A file as it was sent, under the name that it had."""

    folder: ProgramFolder
    name: str
    path: Path
    came: float = field(default_factory=time.monotonic)
    confirmed: bool = False
    lock: threading.Lock = field(default_factory=threading.Lock)


class WaitingUploads:
    """The latest few, for an hour each, in a private folder that goes when `serve` ends."""

    def __init__(self) -> None:
        self._uploads: dict[str, Upload] = {}
        self._lock = threading.Lock()

    @cached_property
    def _folder(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="relgrowth-", ignore_cleanup_errors=True)

    def add(self, folder: ProgramFolder, name: str, content: IO[bytes]) -> str:
        """Keep a file, and return the key to find it by."""
        key = secrets.token_hex(16)
        with self._lock:
            self._drop_old(_MOST - 1)
            upload = self._uploads[key] = Upload(folder, name, Path(self._folder.name, key))
        upload.path.parent.mkdir(mode=0o700, exist_ok=True)  # The system may have tidied it away.
        with upload.path.open("xb") as file:
            shutil.copyfileobj(content, file)
        return key

    def find(self, folder: ProgramFolder, key: str) -> Upload | None:
        """An upload to this program, if it is still kept."""
        with self._lock:
            self._drop_old(_MOST)
            upload = self._uploads.get(key)
        return upload if upload and upload.folder == folder else None

    def _drop_old(self, most: int) -> None:
        for key, upload in list(self._uploads.items()):
            if len(self._uploads) > most or time.monotonic() - upload.came > _LIFETIME:
                self._uploads.pop(key).path.unlink(missing_ok=True)
