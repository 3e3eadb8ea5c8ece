"""A message made to be looked at or tried. It goes through no outbox."""

from collections.abc import Sequence
from email.message import EmailMessage

from pydantic import ValidationError

from relgrowth.schemas.config.delivery import EmailSettings
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.assess.history import news
from relgrowth.tasks.deliver import step as deliver_step
from relgrowth.tasks.program import stored_status
from relgrowth.tasks.program.settings import Settings
from relgrowth.warehouse.connection import now
from relgrowth.warehouse.outbox import Letter


def addressed(
    folder: ProgramFolder, settings: Settings, to: Sequence[str] | None, *, sending: bool
) -> EmailSettings:
    """The program's `[email]`, with other recipients if any are given. A preview needs none."""
    if settings.config.email is None and not sending:
        email = EmailSettings(to=("nobody@example.org",))
    else:
        email = deliver_step.email_of(folder, settings)
    try:
        return EmailSettings.model_validate(
            email.model_dump(by_alias=True) | {"to": to or email.to}
        )
    except ValidationError:
        raise RelgrowthError("Each --to takes one address, such as pm@example.org.") from None


def message(
    folders: Sequence[ProgramFolder],
    settings: Settings,
    email: EmailSettings,
    *,
    digest: bool,
    marked: bool,
) -> EmailMessage:
    """The email of the first program's latest assessment, or the digest of them all."""
    status = stored_status.status(folders[0])
    subjects = tuple(str(folder.path) for folder in folders) if digest else status.stages_closed
    letter = Letter(
        news.message_id(email),
        status.assessment or 0,
        digest,
        subjects,
        now(),
        email.to,
        0,
        now(),
        None,
    )
    return deliver_step.compose(folders[0], settings, email, letter, "[Test] " if marked else "")
