"""The files that were delivered."""

from collections.abc import Sequence
from dataclasses import fields

from relgrowth.schemas.ledger import Delivery, FileReading
from relgrowth.warehouse.connection import Connection, now

LATEST = """
    SELECT * FROM deliveries WHERE revision <= $revision
    QUALIFY revision = max(revision) OVER (PARTITION BY log)
"""
"""The last entry of each log, at a revision."""

_EVER = 1 << 62
_FIELDS = [field.name for field in fields(Delivery)]


def revision(db: Connection) -> int:
    """The number of the last thing that happened to the records."""
    query = """
        SELECT coalesce(max(revision), 0) FROM (
            SELECT revision FROM deliveries
            UNION ALL SELECT coalesce(undone_in, revision) FROM withdrawal_log
        )
    """
    return int(db.execute(query).fetchall()[0][0])


def deliveries(db: Connection, at: int = _EVER) -> tuple[Delivery, ...]:
    """The last entry of each log, in order of arrival."""
    query = f"SELECT {', '.join(_FIELDS)} FROM ({LATEST}) ORDER BY arrival"
    found = db.execute(query, {"revision": at}).fetchall()
    rows = [dict(zip(_FIELDS, row, strict=True)) for row in found]
    readings = {
        text: FileReading.model_validate_json(text) for text in {r["reading"] for r in rows}
    }
    for row in rows:
        row["reading"] = readings[row["reading"]]
    return tuple(Delivery(**row) for row in rows)


def add_deliveries(db: Connection, new: Sequence[Delivery]) -> None:
    """Record what happened to some files."""
    rows = [[*(vars(d) | {"reading": d.reading.model_dump_json()}).values(), now()] for d in new]
    columns, places = ", ".join(_FIELDS), "?, " * len(_FIELDS)
    db.executemany(f"INSERT INTO deliveries ({columns}, read_at) VALUES ({places}?)", rows)


def last_before_news(db: Connection, since: int) -> int:
    """The last revision, from `since` on, up to which stored bytes were only read again."""
    query = """
        SELECT min(revision) - 1 FROM (
            SELECT revision FROM files
            UNION ALL SELECT revision FROM withdrawal_log WHERE NOT by_setting
        ) WHERE revision > ?
    """
    (last,) = db.execute(query, [since]).fetchall()[0]
    return revision(db) if last is None else int(last)


def digests(db: Connection, log: int) -> set[str]:
    """The digests of all the saves of a log."""
    rows = db.execute("SELECT sha256 FROM deliveries WHERE log = ?", [log]).fetchall()
    return {digest for (digest,) in rows}


def every_version(db: Connection) -> list[tuple[int, str, str]]:
    """The revision, name and digest of everything that ever arrived."""
    return db.execute("SELECT revision, file, sha256 FROM files ORDER BY revision").fetchall()
