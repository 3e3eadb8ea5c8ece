"""Which files a program may lead the service to.

A program's settings name files, and its folder can hold links. Whoever writes to that folder could
thus have the service read or overwrite anything that the service can. So a path must end inside
the program's folder, or in a place that the operator has listed.
"""

import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from relgrowth.schemas.errors import RelgrowthError

VARIABLE = "RELGROWTH_ALLOWED_PATHS"
_IN_A_WORKER = "PREFECT__FLOW_RUN_ID"
"""Prefect sets this in the process of every run that a worker starts."""


def in_force() -> bool:
    """Whether programs are held to their folders.

    They are under `serve` and on workers, and wherever the variable is set. Otherwise a person is
    running a command on a folder of their own choice, with their own rights.
    """
    return VARIABLE in os.environ or _IN_A_WORKER in os.environ


@contextmanager
def enforced() -> Iterator[None]:
    """Hold programs to their folders during a block, in every thread."""
    was_set = VARIABLE in os.environ
    os.environ.setdefault(VARIABLE, os.pathsep)  # Windows has no empty variables.
    try:
        yield
    finally:
        if not was_set:
            del os.environ[VARIABLE]


def refusal(path: Path, program: Path) -> str | None:
    """Why the program in a folder may not use a path, as the rest of a sentence; or None."""
    if not in_force() or "\0" in str(path):  # No file has such a name.
        return None
    roots = [Path(os.path.realpath(root)) for root in (str(program), *_listed_for(program.name))]
    # Only to look at a path on another Windows machine would send it the service's login.
    is_remote = path.drive.startswith("\\\\") and path.drive not in {r.drive for r in roots}
    real = path if is_remote else Path(os.path.realpath(path))
    if not any(real.is_relative_to(root) for root in roots):
        return (
            "leads out of the program's folder. Put a copy there instead, or have the operator "
            f"list the place in {VARIABLE}."
        )
    with suppress(OSError):
        if stat.S_IFMT(real.stat().st_mode) not in (stat.S_IFREG, stat.S_IFDIR):
            return "is a pipe or a device, which could be waited on for ever. Remove it."
    return None


def checked(path: Path, program: Path) -> Path:
    """The path, if the program in that folder may use it."""
    if reason := refusal(path, program):
        raise RelgrowthError(f"{path} {reason}")
    return path


def _listed_for(name: str) -> Iterator[str]:
    """An entry is a folder for all the programs or, written NAME=FOLDER, for one alone."""
    for entry in filter(None, os.environ.get(VARIABLE, "").split(os.pathsep)):
        named = re.fullmatch(r"([^/\\]+)=(.+)", entry)
        if named is None or named[1] == name:
            yield named[2] if named else entry
