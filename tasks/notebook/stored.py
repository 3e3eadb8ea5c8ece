"""A program's stored assessments, for a script or a notebook. Nothing is changed."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.notebook import tables
from relgrowth.tasks.notebook.shown_status import ShownStatus
from relgrowth.tasks.notebook.tables import Library
from relgrowth.tasks.program import settings, stored_status
from relgrowth.warehouse import assessments
from relgrowth.warehouse.connection import reading

__all__ = ["history", "status"]


def status(program: str | Path, which: int | str | None = None) -> ShownStatus:
    """Load an assessment as it was published, with the same methods as one from `analyze`.

    Parameters
    ----------
    program
        The program's folder.
    which
        The assessment's number, or the name of a baseline or a closed stage. By default, the
        latest.

    Examples
    --------
    `pump` is a folder that holds the example "crow_extended", and has been run once.

    >>> first = status(pump, 1)
    >>> first.failures, round(first.projected_mtbf, 1)
    (56, 10.8)
    """
    folder = ProgramFolder.at(program)
    stored = stored_status.status(folder, stored_status.number_of(folder, which))
    report = settings.of_program(folder, unattended=True).config.report
    return ShownStatus.of(stored, report, folder.path)


def history(program: str | Path, library: Library = "polars") -> Any:
    """Load a data frame with a row for each of a program's assessments, the oldest first.

    It has the figures that each one published. Times and MTBFs are in the program's unit.

    Parameters
    ----------
    program
        The program's folder.
    library
        "polars" or "pandas".

    Examples
    --------
    `pump` is a folder that holds the example "crow_extended", and has been run once.

    >>> history(pump).select("assessment", "time", "failures").rows()
    [(1, 400.0, 56)]
    """
    folder = ProgramFolder.at(program)
    stored_status.status_json(folder)  # It says what to do where there is no assessment yet.
    with reading(folder) as db:
        return tables.frame([asdict(each) for each in assessments.history(db)], library)
