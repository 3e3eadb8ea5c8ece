"""What became of a file's rows."""

from typing import Literal

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.base import Part
from relgrowth.schemas.status.data import Quarantined
from relgrowth.warehouse import assessments, files, views
from relgrowth.warehouse.connection import reading

_MOST = 1000


class Receipt(Part):
    """The fate of a post. `rows` and `quarantine` are known once it is assessed."""

    file: str
    """Its name in the inbox and in the reports."""
    state: Literal["waiting", "assessed"] = "waiting"
    assessment: int | None = None
    """The first that saw it."""
    rows: int | None = None
    """The rows that could be read. One that repeats a record revises it, and is not added."""
    quarantine: tuple[Quarantined, ...] = ()
    """Its faults that are in quarantine now, up to 1,000."""
    notices: tuple[str, ...] = ()


def receipt(folder: ProgramFolder, file: str) -> Receipt:
    """The receipt of a file that is in the inbox."""
    if not folder.warehouse.exists():
        return Receipt(file=file)
    with reading(folder, patience=10) as db:
        delivery = next((each for each in files.deliveries(db) if each.file == file), None)
        number = assessments.first_to_see(db, delivery.arrival) if delivery else None
        if delivery is None or number is None:
            return Receipt(file=file)
        faults = views.quarantine_of(db, file).head(_MOST)
    return Receipt(
        file=file,
        state="assessed",
        assessment=number,
        rows=sum(table.rows for table in delivery.reading.tables),
        quarantine=tuple(Quarantined(**row) for row in faults.iter_rows(named=True)),
        notices=tuple(notice.message for notice in delivery.reading.notices),
    )
