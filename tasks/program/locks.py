"""Locks that the operating system releases when their process dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from filelock import FileLock

from relgrowth.schemas.folder import ProgramFolder


@contextmanager
def held(folder: ProgramFolder, job: Literal["run", "mail"]) -> Iterator[None]:
    """Wait until no other thread or process is doing this job for the program."""
    with FileLock(folder.state / f"{job}.lock"):
        yield
