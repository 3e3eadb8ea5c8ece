"""Prefect's own database. It holds the record of runs, and nothing that a program needs."""

import logging
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from relgrowth.schemas.errors import RelgrowthError

_CHECKED_IN_A_MOMENT = 50_000_000
_log = logging.getLogger(__name__)


def set_aside_if_damaged(path: Path, *, ours: bool, thorough: bool) -> None:
    """Move a damaged database away, so that the server makes a new one.

    One that is not `ours` may hold the user's other work, and is only named. A large one is read
    through only if `thorough`.
    """
    if not path.is_file() or not _is_damaged(path, thorough):
        return
    if not ours:
        raise RelgrowthError(
            f"{path}, Prefect's database in your PREFECT_HOME, is damaged. No program needs what "
            "it holds. Move it away, or unset PREFECT_HOME."
        )
    aside = f"damaged-{datetime.now(UTC):%Y%m%dT%H%M%SZ}-{path.name}"
    for suffix in ("-wal", "-shm", ""):
        if (part := path.with_name(path.name + suffix)).exists():
            part.replace(path.with_name(aside + suffix))
    _log.warning(
        "Prefect's database was damaged, and is now %s. Its record of past runs starts afresh; "
        "the programs have lost nothing.",
        path.with_name(aside),
    )


def _is_damaged(path: Path, thorough: bool) -> bool:
    try:
        with closing(sqlite3.connect(path)) as db:
            db.execute("SELECT count(*) FROM sqlite_master").fetchall()
            if thorough or path.stat().st_size < _CHECKED_IN_A_MOMENT:
                return db.execute("PRAGMA quick_check(1)").fetchall() != [("ok",)]
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
    return False
