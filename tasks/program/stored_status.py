"""Reading back what a program's runs have stored."""

from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.status import Status
from relgrowth.warehouse import assessments, outbox
from relgrowth.warehouse.connection import reading

_PATIENCE = 2.0


def status_json(folder: ProgramFolder, number: int | None = None) -> str:
    """An assessment as it was published; the latest by default.

    While the warehouse is busy or held by another client, the copy in `reports/` answers.
    """
    copy = folder.report(number, ".json")
    try:
        with reading(folder, _PATIENCE) if copy.exists() else reading(folder) as db:
            last = assessments.last_number(db)
            if not last:
                raise RelgrowthError(
                    f'{folder.name} has no assessment. Run: relgrowth run "{folder.path}"'
                )
            if number is not None and not 1 <= number <= last:
                raise RelgrowthError(f"{folder.name} has assessments 1 to {last}, and no {number}.")
            return assessments.status_json(db, number or last)
    except TransientError:
        if not copy.exists():
            raise
        return copy.read_text("utf-8")


def status(folder: ProgramFolder, number: int | None = None) -> Status:
    """An assessment; the latest by default."""
    return Status.model_validate_json(status_json(folder, number))


def unsent(folder: ProgramFolder) -> list[str]:
    """A sentence for each recipient who lacks an email; none if the warehouse is busy."""
    try:
        with reading(folder, _PATIENCE) as db:
            owed = outbox.unsent(db)
    except TransientError:
        return []
    words = {"pending": "is not sent yet", "refused": "was refused"}
    return [
        f"The email to {to} {words[state]}{f': {why}' if why else '.'}" for to, state, why in owed
    ]
