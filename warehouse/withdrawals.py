"""Decisions to leave something out of the count."""

from dataclasses import astuple

from relgrowth.schemas.kinds import KINDS
from relgrowth.schemas.ledger import Withdrawal
from relgrowth.warehouse.connection import Connection, now


def in_force(db: Connection, at: int) -> tuple[Withdrawal, ...]:
    """Those made and not undone by a revision, oldest first."""
    query = """
        SELECT * EXCLUDE (made_at, undone_in) FROM withdrawal_log
        WHERE revision <= $at AND (undone_in IS NULL OR undone_in > $at) ORDER BY revision
    """
    return tuple(Withdrawal(*row) for row in db.execute(query, {"at": at}).fetchall())


def add(db: Connection, decision: Withdrawal) -> None:
    """Record a decision."""
    values = [*astuple(decision), now()]
    columns, places = ", ".join(vars(decision)), ", ".join("?" * len(values))
    db.execute(f"INSERT INTO withdrawal_log ({columns}, made_at) VALUES ({places})", values)


def undo(db: Connection, number: int, revision: int) -> None:
    """End a decision from `revision` on."""
    db.execute("UPDATE withdrawal_log SET undone_in = ? WHERE revision = ?", [revision, number])


def files_with_unsettled_rows(db: Connection) -> list[str]:
    """The files from which rows have gone since the last decision on such rows."""
    gone = " UNION ALL ".join(
        f"SELECT log, added_in FROM {kind}_versions "
        "WHERE missing AND NOT left_out AND retired_in IS NULL"
        for kind in KINDS
    )
    query = f"""
        SELECT arg_max(file, revision) AS file FROM deliveries WHERE log IN (
            SELECT log FROM ({gone}) AS gone WHERE NOT EXISTS (
                SELECT 1 FROM withdrawal_log AS w
                WHERE scope = 'missing' AND undone_in IS NULL AND w.revision > gone.added_in
                    AND coalesce(w.log, gone.log) = gone.log
            )
        ) GROUP BY log ORDER BY file
    """
    return [file for (file,) in db.execute(query).fetchall()]
