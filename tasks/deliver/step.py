"""The deliver step: the outbox is sent, with longer and longer waits while that fails."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.message import EmailMessage
from pathlib import Path

from relgrowth.schemas.config.delivery import EmailSettings
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.assess.history import news
from relgrowth.tasks.deliver import digest, message, smtp
from relgrowth.tasks.program import locks, stored_status
from relgrowth.tasks.program.settings import Settings
from relgrowth.tasks.report import mail, page, portfolio, portfolio_entries
from relgrowth.warehouse import assessments, outbox
from relgrowth.warehouse.connection import now, reading, writing
from relgrowth.warehouse.outbox import Letter
from relgrowth.wording.addresses import assessment_path, program_path

_FIRST_WAIT = timedelta(seconds=5)
_LONGEST_WAIT = timedelta(hours=1)
_log = logging.getLogger(__name__)


def send_due(folder: ProgramFolder, settings: Settings, *, early: bool = False) -> None:
    """Send what is due or, if `early`, all that is queued. The outbox records what came of it."""
    with locks.held(folder, "mail"):
        with reading(folder) as db:
            due = [letter for letter in outbox.pending(db) if early or letter.next_try <= now()]
        for letter in due:
            _send(folder, settings, letter)


def queue_digest(
    folders: Sequence[ProgramFolder], settings: Settings, due: datetime | None = None
) -> None:
    """Queue one digest of some programs, in the outbox of the first and under its settings.

    One that was `due` at a set time is left out if another has been queued since that time. So a
    backlog of scheduled runs ends in one email, and a run that is repeated sends no second.
    """
    email = email_of(folders[0], settings)
    with writing(folders[0]) as db:
        last = outbox.last_digest_queued(db)
        if due and last and last.replace(tzinfo=UTC) >= due:
            _log.info("%s: a later digest stands for the one that was due.", folders[0].name)
            return
        paths, number = [str(folder.path) for folder in folders], assessments.last_number(db)
        outbox.queue(db, news.message_id(email), number, email.to, paths, digest=True)


def email_of(folder: ProgramFolder, settings: Settings) -> EmailSettings:
    """The `[email]` table, which must be there."""
    if settings.config.email is None:
        raise RelgrowthError(
            f'{folder.config}: there is no [email] table. Add one, with to = ["..."].'
        )
    return settings.config.email


def compose(
    folder: ProgramFolder,
    settings: Settings,
    email: EmailSettings,
    letter: Letter,
    prefix: str = "",
) -> EmailMessage:
    """The message that a letter stands for. `prefix` goes before its subject."""
    if letter.digest:
        others = [ProgramFolder(Path(path)) for path in letter.subjects[1:]]
        programs = [folder, *digest.consenting(others, folder, settings.config)]
        look = settings.look.shared_with(portfolio_entries.looks_of(programs[1:]))
        entries = portfolio_entries.entries(
            programs, portfolio_entries.faults_of(programs), lambda _: None
        )
        entries = [
            replace(
                entry, link=_link(email, each, entry.status.assessment if entry.status else None)
            )
            for entry, each in zip(entries, programs, strict=True)
        ]
        content = mail.digest(entries, look)
        if len(entries) == 1 and entries[0].status:
            pages = {"report.html": page.render(entries[0].status, settings.look)}
        else:
            pages = {"portfolio.html": portfolio.render(entries, look)}
    elif letter.problems:
        link = email.url and f"{email.url}{program_path(folder.name)}data"
        content = mail.problems(
            stored_status.status(folder, letter.assessment), settings.look, link
        )
        pages = {}
    else:
        status = stored_status.status(folder, letter.assessment)
        written = folder.report(letter.assessment, ".html")
        content = mail.compose(
            status, settings.look, letter.subjects, _link(email, folder, letter.assessment)
        )
        report = (
            written.read_text("utf-8") if written.exists() else page.render(status, settings.look)
        )
        pages = {written.name: report}
    content = replace(content, subject=prefix + content.subject)
    return message.build(content, email, letter.message_id, letter.queued_at, pages)


def _link(email: EmailSettings, folder: ProgramFolder, number: int | None) -> str | None:
    path = assessment_path(folder.name, number) if number else program_path(folder.name)
    return email.url and email.url + path


def _send(folder: ProgramFolder, settings: Settings, letter: Letter) -> None:
    email = settings.config.email
    if email and letter.problems:
        email = email.model_copy(update={"to": email.for_problems})
    # Whoever has been taken off the list since is not written to, and whoever was added is.
    wanted = [to for to in letter.recipients if email and to in email.to]
    if email and len(wanted) < len(letter.recipients):
        with writing(folder) as db:
            wanted += outbox.readdress(db, letter, email.to)
    refused = {}
    if email and wanted:
        refused = smtp.send(compose(folder, settings, email, letter), wanted, email, folder.path)
    with writing(folder) as db:
        for to in dict.fromkeys([*letter.recipients, *wanted]):
            refusal = refused.get(to)
            state: outbox.State = "sent" if to in wanted else "superseded"
            if refusal:
                state = "refused" if refusal.final else "pending"
            reason = refusal.reason if refusal else None
            outbox.record(db, letter.message_id, to, state, reason, _next_try(letter))
    if not email:
        _log.warning("%s: a queued email is dropped, since [email] has been removed.", folder.name)
    if sent := [to for to in wanted if to not in refused]:
        _log.info("%s: emailed %s.", folder.name, ", ".join(sent))


def _next_try(letter: Letter) -> datetime:
    return now() + min(_FIRST_WAIT * (1 << min(letter.attempts, 16)), _LONGEST_WAIT)
