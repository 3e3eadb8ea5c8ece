"""Email that is owed. A message is queued with its assessment, so neither can exist alone."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from relgrowth.warehouse.connection import Connection, now

State = Literal["pending", "sent", "refused", "superseded"]


@dataclass(frozen=True)
class Letter:
    """A message, and the recipients who have not had it yet."""

    message_id: str
    assessment: int
    digest: bool
    subjects: tuple[str, ...]
    """The stages whose closing it announces or, of a digest, the programs' folders."""
    queued_at: datetime
    recipients: tuple[str, ...]
    attempts: int
    next_try: datetime
    fault: str | None
    problems: bool = False
    """It tells of the problems in the data, and not of the status."""


def queue(
    db: Connection,
    message_id: str,
    assessment: int,
    recipients: Sequence[str],
    subjects: Sequence[str] = (),
    *,
    digest: bool = False,
    problems: bool = False,
) -> None:
    """Queue a message. It takes over from any of its sort that is unsent, to spare a flood."""
    older = [
        stage
        for letter in pending(db)
        if not (digest or problems or letter.digest)
        for stage in letter.subjects
    ]
    news = json.dumps(list(dict.fromkeys([*older, *subjects])))
    _supersede(db, digest=digest, problems=problems)
    moment = now()
    db.executemany(
        "INSERT INTO outbox VALUES (?, ?, ?, ?, ?, ?, 'pending', 0, ?, NULL, ?)",
        [
            (message_id, to, assessment, digest, news, moment, moment, problems)
            for to in dict.fromkeys(recipients)
        ],
    )


def drop_problems(db: Connection) -> None:
    """Problems that were mended before their message went out need no message."""
    _supersede(db, digest=False, problems=True)


def _supersede(db: Connection, *, digest: bool, problems: bool) -> None:
    sort = "state = 'pending' AND digest = ? AND problems = ?"
    db.execute(f"UPDATE outbox SET state = 'superseded' WHERE {sort}", [digest, problems])


def last_told(db: Connection, *, problems: bool = False) -> int:
    """The last assessment whose status, or whose problems, were queued; or 0."""
    query = "SELECT coalesce(max(assessment), 0) FROM outbox WHERE NOT digest AND problems = ?"
    return int(db.execute(query, [problems]).fetchall()[0][0])


def pending(db: Connection) -> list[Letter]:
    """The messages still to send, oldest first."""
    query = """
        SELECT message_id, assessment, digest, subjects, queued_at,
            list(recipient ORDER BY recipient), max(attempts), min(next_try), max(fault),
            problems
        FROM outbox WHERE state = 'pending' GROUP BY ALL ORDER BY queued_at
    """
    return [
        Letter(identifier, number, digest, tuple(json.loads(subjects)), queued, tuple(to), *rest)
        for identifier, number, digest, subjects, queued, to, *rest in db.execute(query).fetchall()
    ]


def last_digest_queued(db: Connection) -> datetime | None:
    """When the latest digest was queued, whatever has become of it."""
    last: datetime | None = db.execute("SELECT max(queued_at) FROM outbox WHERE digest").fetchall()[
        0
    ][0]
    return last


def record(
    db: Connection,
    message_id: str,
    recipient: str,
    state: State,
    fault: str | None,
    next_try: datetime,
) -> None:
    """Note what came of one attempt. A message that was superseded meanwhile is not retried."""
    db.execute(
        """
        UPDATE outbox SET state = ?, fault = ?, next_try = ?, attempts = attempts + 1
        WHERE message_id = ? AND recipient = ? AND (state = 'pending' OR ? <> 'pending')
        """,
        [state, fault, next_try, message_id, recipient, state],
    )


def readdress(db: Connection, letter: Letter, recipients: Sequence[str]) -> list[str]:
    """Owe a message to those of `recipients` whom it was not queued for, and return them."""
    query = "SELECT recipient FROM outbox WHERE message_id = ?"
    known = {to for (to,) in db.execute(query, [letter.message_id]).fetchall()}
    new = [to for to in dict.fromkeys(recipients) if to not in known]
    for to in new:
        db.execute(
            """
            INSERT INTO outbox SELECT * REPLACE (? AS recipient, 'pending' AS state)
            FROM outbox WHERE message_id = ? LIMIT 1
            """,
            [to, letter.message_id],
        )
    return new


def unsent(db: Connection) -> list[tuple[str, State, str | None]]:
    """The recipient, state and fault of what is queued, and of the last message's refusals."""
    query = """
        SELECT recipient, state, fault FROM outbox
        QUALIFY state = 'pending'
            OR state = 'refused' AND queued_at = max(queued_at) OVER (PARTITION BY digest, problems)
        ORDER BY queued_at, recipient
    """
    return db.execute(query).fetchall()
