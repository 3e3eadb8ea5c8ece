"""Whether a file is still being written. Each sign holds a file back for a limited time only."""

import os
from pathlib import Path

from relgrowth.schemas import operating_system

_IN_MID_LINE = 5
_HELD_OPEN = 20


def is_restless(path: Path, rested: float, settle: float) -> bool:
    """One that stops in mid-line, or that a program has open to write, must rest for longer."""
    if not 0 <= rested < settle * _HELD_OPEN:
        return False
    unfinished = rested < settle * _IN_MID_LINE and not looks_finished(path)
    return rested < settle or unfinished or operating_system.is_held_by_a_writer(path)


def looks_finished(path: Path) -> bool:
    """Whether a file ends as a whole one of its form does."""
    try:
        with path.open("rb") as file:
            head = file.read(4)
            file.seek(max(0, file.seek(0, os.SEEK_END) - 1024))
            tail = file.read()
    except OSError:
        return False
    if head.startswith(b"PK"):
        return b"PK\x05\x06" in tail
    return head.startswith(b"\xd0\xcf") or tail.rstrip(b"\x00").endswith((b"\n", b"\r", b"]", b"}"))
