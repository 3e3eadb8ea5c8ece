"""The slides of a stored assessment."""

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program import settings
from relgrowth.tasks.review.compare import compare
from relgrowth.tasks.review.slides import deck


def slides(folder: ProgramFolder, status: Status, since: str | None) -> bytes:
    """The .pptx file, in the program's present look. `since` names an earlier assessment."""
    comparison = compare(folder.path, since, status.assessment) if since else None
    if comparison and comparison.after.assessment != status.assessment:
        raise RelgrowthError(
            f"Assessment {comparison.after.assessment} came after assessment {status.assessment}. "
            "Slides say what has changed since an earlier one."
        )
    return deck.render(status, settings.of_program(folder, unattended=True).look, comparison)
