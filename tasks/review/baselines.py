"""Naming an assessment, for good."""

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.names import name_key
from relgrowth.tasks.program import locks, settings, stored_status
from relgrowth.tasks.report import step as report
from relgrowth.warehouse import baselines
from relgrowth.warehouse.baselines import Baseline
from relgrowth.warehouse.connection import now, writing

LONGEST = 80


def name(folder: ProgramFolder, label: str, which: int | str | None, by: str) -> Baseline:
    """Give an assessment a name; the latest by default. Giving it again changes nothing."""
    label, by = _checked(label, "A baseline's name"), _checked(by, "The name of who sets it")
    if stored_status.is_number(label):
        raise RelgrowthError(
            f'"{label}" would be taken for the number of an assessment. Put a word in it.'
        )
    # Under the run's lock, so that no run prunes the report between these two steps.
    with locks.held(folder, "run"):
        number = stored_status.number_of(folder, which)
        with writing(folder) as db:
            same = [each for each in baselines.every(db) if name_key(each.name) == name_key(label)]
            made = same[0] if same else Baseline(label, number, by, now().replace(microsecond=0))
            if made.assessment != number:
                raise RelgrowthError(
                    f'"{made.name}" has been the name of assessment {made.assessment} since '
                    f"{made.named_at:%Y-%m-%d}, and a baseline never moves. Choose another name."
                )
            if not same:
                baselines.add(db, made)
        report.restore_baselines(folder, settings.of_program(folder, unattended=True).look)
    return made


def _checked(text: str, what: str) -> str:
    words = " ".join(text.split())
    if not words or len(words) > LONGEST or not words.isprintable():
        raise RelgrowthError(f"{what} must be 1 to {LONGEST} characters of plain text.")
    return words
