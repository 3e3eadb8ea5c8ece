"""Which programs may share a digest."""

import hashlib
import logging
from collections.abc import Iterable

from relgrowth.schemas import allowed_paths
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import settings

_LONGEST_CA_FILE = 2_000_000
_log = logging.getLogger(__name__)


def route(folder: ProgramFolder, config: ProgramConfig) -> tuple[object, ...] | None:
    """Everything that decides where a program's email ends up, and under which marking.

    A shared digest is sent under one program's settings. Only where these are all equal can that
    program neither misdirect nor hold up the figures of the others.
    """
    if (email := config.email) is None:
        return None
    server = (email.host, email.port_in_use, email.security, _authority(folder, email.ca_file))
    return frozenset(email.to), email.sender, server, config.report.marking


def consenting(
    others: Iterable[ProgramFolder], first: ProgramFolder, config: ProgramConfig
) -> list[ProgramFolder]:
    """Those of the other programs whose figures may go out under the settings of the first.

    This is asked at the moment of sending, since the queued digest lies in the first program's
    warehouse, and its settings may have changed since.
    """
    if not allowed_paths.in_force():
        return list(others)
    wanted, agreed = route(first, config), []
    for other in others:
        try:
            agrees = route(other, settings.of_program(other, unattended=True).config) == wanted
        except (RelgrowthError, OSError):
            agrees = False
        if agrees:
            agreed.append(other)
        else:
            why = "its [email] or its marking differs"
            _log.warning("%s: %s is left out of the digest: %s.", first.name, other.name, why)
    return agreed


def _authority(folder: ProgramFolder, ca_file: str | None) -> str | None:
    """Each program names its own copy, so the contents are compared."""
    if not ca_file:
        return None
    try:
        with folder.file(ca_file).open("rb") as file:
            return hashlib.sha256(file.read(_LONGEST_CA_FILE)).hexdigest()
    except (RelgrowthError, OSError, ValueError):
        return "unreadable"
