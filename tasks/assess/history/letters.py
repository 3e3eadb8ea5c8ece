"""Who is emailed after an assessment: `to` hears the news, and `lab` the problems in the data."""

from collections import Counter

from relgrowth.schemas.config.delivery import EmailSettings
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.assess.history import news
from relgrowth.warehouse import assessments, outbox
from relgrowth.warehouse.connection import Connection


def queue(db: Connection, email: EmailSettings, status: Status, previous: Status | None) -> None:
    """Queue what is owed for an assessment that has just been stored."""
    number = status.assessment or 0

    def stored(earlier: int) -> Status | None:
        if not earlier or (previous and previous.assessment == earlier):
            return previous if earlier else None
        return Status.model_validate_json(assessments.status_json(db, earlier))

    last_report, last_alert = outbox.last_told(db), outbox.last_told(db, problems=True)
    known = stored(max(last_report, assessments.last_final(db, before=number)))
    is_reported = is_news(status, previous, known, email)
    if is_reported:
        outbox.queue(db, news.message_id(email), number, email.to, status.stages_closed)
    if not _problems(status):
        outbox.drop_problems(db)
    elif email.lab or not is_reported:
        heard = stored(last_alert if email.lab else max(last_alert, last_report))
        if is_alert(status, previous, heard, email):
            outbox.queue(db, news.message_id(email), number, email.for_problems, problems=True)


def is_news(
    status: Status, previous: Status | None, known: Status | None, email: EmailSettings
) -> bool:
    """Whether `to` gets the report. `known` is the last status that was final or was sent to them.

    A change counts only once the data are sound, so a slip and its correction make no news.
    """
    occasions = news.of(status, previous).occasions - {"change"}
    if not status.provisional:
        occasions |= news.of(status, known).occasions & {"change"}
    if email.lab:
        occasions -= {"quarantine"}
    return bool(occasions & set(email.when))


def is_alert(
    status: Status, previous: Status | None, heard: Status | None, email: EmailSettings
) -> bool:
    """Whether the problems are emailed. `heard` is the last status that their reader was sent.

    With no `lab`, they go to `to` in place of the news of a change that rests on them.
    """
    is_new = bool(_problems(status) - (_problems(previous) & _problems(heard)))
    holds_back_news = "change" in news.of(status, previous).occasions & set(email.when)
    return is_new and (bool(email.lab) or holds_back_news)


def _problems(status: Status | None) -> Counter[tuple[str | None, str]]:
    """Without their files and rows, so that sorting or renaming a log makes none of them new."""
    if status is None:
        return Counter()
    return Counter(
        [(fault.value, fault.reason) for fault in status.quarantine]
        + [(None, notice.message) for notice in status.data.notices if notice.provisional]
    )
