"""Copying a warehouse whole, and telling what one copy has that another lacks.

Nothing here migrates a warehouse: a backup made before an upgrade must suit the old release.
"""

import shutil
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from relgrowth.warehouse import damage, files, migrations
from relgrowth.warehouse.connection import connect, explained, log_of


@dataclass(frozen=True)
class History:
    """What has happened in a warehouse."""

    assessments: int
    revision: int
    events: frozenset[object]
    """Each assessment and each reading of a file, in a form that tells one past from another."""
    rows: int

    def goes_beyond(self, other: "History") -> bool:
        """Whether anything would be lost if the other took its place."""
        if (self.events, self.revision) == (other.events, other.revision):
            return self.rows > other.rows
        return not self.events <= other.events or self.revision > other.revision


def copy(path: Path, to: Path) -> History:
    """Copy a warehouse as one file, and read the copy through. Hold its lock meanwhile."""
    # The open connection keeps out a SQL client that would write.
    with explained(path), closing(connect(path, read_only=True)):
        if log_of(path).exists():
            shutil.copyfile(log_of(path), log_of(to))
        shutil.copyfile(path, to)
    with explained(path):
        with closing(connect(to, called=path)) as db:
            db.execute("CHECKPOINT")
        return history(to, called=path)


def history(path: Path, called: Path | None = None) -> History:
    """Read every value of a warehouse, so that DuckDB tests every checksum.

    Errors name it `called`, if that is given.
    """
    name = called or path
    with explained(name), closing(connect(path, read_only=True)) as db:
        migrations.is_current(db, str(name))
        if damage.lacks_assessments(db):
            raise damage.damaged(name, ": some of its assessments are missing")
        rows = 0
        for (table,) in db.execute("SELECT table_name FROM duckdb_tables()").fetchall():
            quoted = table.replace('"', '""')
            query = f'SELECT count(*), bit_xor(hash(COLUMNS(*))) FROM "{quoted}"'
            count = db.execute(query).fetchall()[0][0]
            rows += 0 if table == "outbox" else count  # A digest that was sent since is no loss.
        assessed = db.execute("SELECT number, made_at FROM assessment_log").fetchall()
        read = db.execute("SELECT revision, file, sha256 FROM deliveries").fetchall()
        return History(len(assessed), files.revision(db), frozenset([*assessed, *read]), rows)
