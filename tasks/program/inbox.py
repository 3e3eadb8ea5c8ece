"""The files of an inbox, and which of them are new. This is all that an idle run needs."""

import hashlib
import os
import re
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from relgrowth.schemas import allowed_paths, file_limits
from relgrowth.schemas.config.logs import LogSettings, matches_file
from relgrowth.schemas.errors import TransientError
from relgrowth.schemas.ledger import Delivery, is_post, source_of
from relgrowth.tasks.program.still_writing import is_restless

LOG_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".jsonl")

_SCRATCH = re.compile(
    r"[.~].*|.*~|#.*#|[0-9a-f]{8}|thumbs\.db|desktop\.ini"
    r"|.*\.(tmp|temp|part|partial|filepart|crdownload|download|swp|swx|bak|lock|lnk)",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class LogFile:
    """A file to read, under the name that messages call it by."""

    name: str
    path: Path
    size: int
    modified_ns: int
    touched: float
    refusal: str | None = None
    """Why it is a link that must not be followed."""

    def content(self) -> tuple[str, bytes | str]:
        """Its digest, and its bytes or the reason why they cannot be had."""
        if self.refusal:
            return "unread:outside", self.refusal
        try:
            if self.size > file_limits.FILE_BYTES:
                size, most = (
                    self.size // file_limits.MEGABYTE,
                    file_limits.FILE_BYTES // file_limits.MEGABYTE,
                )
                fault = f"It is {size:,} MB; the limit is {most} MB. Split it into several files."
                return f"unread:{self.size}", fault
            data = self.path.read_bytes()
        except FileNotFoundError:
            if self.path.is_symlink():
                return "unread:link", "It is a link to nothing. Mend the link, or withdraw it."
            raise TransientError(f"{self.name} went away while it was being read.") from None
        except OSError as error:
            return f"unread:{error.errno}", f"It cannot be opened ({error.strerror}). Mend that."
        return hashlib.sha256(data).hexdigest(), data

    def is_restless(self, settle: float) -> bool:
        """Whether it may still be being written, having rested for less than `settle` seconds."""
        if self.refusal or is_post(self.name):
            return False
        return is_restless(self.path, time.time() - self.touched, settle)


def is_scratch(name: str) -> bool:
    """Whether a name is that of an editor's lock, a temporary file, or a hidden one."""
    return _SCRATCH.fullmatch(name) is not None


def is_ignored(name: str, logs: LogSettings) -> bool:
    """Whether `[logs] ignore` lists a file."""
    return any(matches_file(source_of(name), pattern) for pattern in logs.ignore)


def log_file(path: Path, name: str) -> LogFile:
    """A file as it is now."""
    stat = path.stat() if path.exists() else path.lstat()
    printable = name.encode("utf-8", "backslashreplace").decode()
    touched = max(stat.st_mtime, stat.st_ctime)
    return LogFile(printable, path, stat.st_size, stat.st_mtime_ns, touched)


def scan(inbox: Path) -> list[LogFile]:
    """The files in a folder and below it, in their order of arrival."""
    found: list[LogFile] = []
    seen = set()

    def fail(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise TransientError(f"{error.filename} cannot be listed: {error.strerror}.")

    for folder, folders, names in os.walk(inbox, onerror=fail, followlinks=True):
        if (real := os.path.realpath(folder)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        prefix = "".join(f"{part}/" for part in Path(folder).relative_to(inbox).parts)
        logs = [name for name in names if not is_scratch(name)]
        barred = _barred_links(Path(folder), [*folders, *logs], prefix, inbox.parent)
        found += barred.values()
        folders[:] = [name for name in folders if name not in barred]
        for name in (name for name in logs if name not in barred):
            path = Path(folder, name)
            if path.is_file() or not path.exists():
                try:
                    found.append(log_file(path, prefix + name))
                except FileNotFoundError:
                    continue
    return in_order(found)


def _barred_links(folder: Path, names: list[str], prefix: str, program: Path) -> dict[str, LogFile]:
    """The links that lead where the program may not go. Each is a file that cannot be read."""
    barred = {}
    for name in names if allowed_paths.in_force() else ():
        path = folder / name
        # A Windows junction is a folder and no symlink, so every folder is looked at.
        if (path.is_symlink() or path.is_dir()) and (why := allowed_paths.refusal(path, program)):
            after = " Then withdraw this entry." if os.path.isdir(path) else ""  # noqa: PTH112
            printable = (prefix + name).encode("utf-8", "backslashreplace").decode()
            with suppress(FileNotFoundError):
                made = path.lstat()
                fault = f"It is a link that {why}{after}"
                barred[name] = LogFile(printable, path, 0, made.st_mtime_ns, made.st_mtime, fault)
    return barred


def in_order(files: Iterable[LogFile]) -> list[LogFile]:
    """By modification time, then by name."""
    return sorted(files, key=lambda file: (file.modified_ns, file.name))


def changed(files: Iterable[LogFile], known: Mapping[str, Delivery]) -> list[LogFile]:
    """The files that are not as they were last found under their name."""
    return [file for file in files if _differs(file, known.get(file.name))]


def vanished(
    inbox: Path, files: Iterable[LogFile], known: Mapping[str, Delivery]
) -> list[Delivery]:
    """The known files that have left since the last look. A share that is down has lost none."""
    if not inbox.is_dir():
        return []
    names = {file.name for file in files}
    return [
        last
        for name, last in known.items()
        # An editor that saves by renaming leaves an instant with no file, so look once more.
        if not (name in names or last.left_in or is_post(name) or _is_there(inbox / name))
    ]


def is_failed_read(digest: str) -> bool:
    """Whether a digest says only that a file could not be opened, and nothing of its contents."""
    mark, _, why = digest.partition(":")
    return mark == "unread" and not (why.isdigit() and int(why) > file_limits.FILE_BYTES)


def _is_there(path: Path) -> bool:
    """By its exact name, since on some disks a file that was renamed in case alone still opens."""
    try:
        return path.name in os.listdir(path.parent) and path.is_file()  # noqa: PTH208
    except OSError:
        return False


def _differs(file: LogFile, last: Delivery | None) -> bool:
    if last is None or last.left_in:
        return True
    untouched = (file.size, file.modified_ns) == (last.size, last.modified_ns)
    # Posts are many and are written once, so they are spared the reading.
    if is_post(file.name) and untouched and not is_failed_read(last.sha256):
        return False
    digest = file.content()[0]
    if is_failed_read(digest):
        # The reader is told once that there may be a newer save, and only if there may be one.
        return not (untouched or last.fault is not None or is_failed_read(last.sha256))
    return digest != last.sha256 or last.fault is not None
