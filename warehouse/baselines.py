"""Names that were given to assessments."""

from dataclasses import astuple, dataclass
from datetime import datetime

from relgrowth.warehouse.connection import Connection


@dataclass(frozen=True)
class Baseline:
    """A name for an assessment, with who gave it and when, in UTC."""

    name: str
    assessment: int
    named_by: str
    named_at: datetime


def every(db: Connection) -> list[Baseline]:
    """All of them, in the order of their assessments."""
    query = "SELECT * FROM baseline_log ORDER BY assessment, named_at, name"
    return [Baseline(*row) for row in db.execute(query).fetchall()]


def add(db: Connection, baseline: Baseline) -> None:
    """Record a name."""
    db.execute("INSERT INTO baseline_log VALUES (?, ?, ?, ?)", astuple(baseline))
