"""Locks that the operating system releases when their process dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from filelock import FileLock, Timeout

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder


@contextmanager
def held(folder: ProgramFolder, job: Literal["run", "mail"]) -> Iterator[None]:
    """Wait until no other thread or process is doing this job for the program."""
    with FileLock(folder.state / f"{job}.lock"):
        yield


def of_serving(folder: ProgramFolder) -> FileLock:
    """The lock that a program's one `serve` holds."""
    return FileLock(folder.state / "serve.lock")


def is_served(folder: ProgramFolder) -> bool:
    """Whether a `serve` has the program now."""
    try:
        if folder.state.exists():
            with of_serving(folder).acquire(blocking=False):
                pass
    except Timeout:
        return True
    except (RelgrowthError, OSError):
        pass
    return False
