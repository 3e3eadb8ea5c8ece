"""Where a fault is and what to do about it, for someone who has only a browser."""

from collections.abc import Sequence

from relgrowth.schemas.ledger import POSTED, is_post, source_of
from relgrowth.schemas.status.data import Quarantined
from relgrowth.schemas.status.questions import Question


def file_name(file: str) -> str:
    """A file as its sender knows it: a post goes by the name that it was sent under."""
    return source_of(file).removeprefix(f"{POSTED}/") if is_post(file) else file


def cure(fault: Quarantined, questions: Sequence[Question]) -> str:
    """What settles a fault, once its reason is understood."""
    for question in questions:
        here = (question.file, question.sheet) == (fault.file, fault.sheet)
        if (
            here
            and question.answers
            and fault.column in (None, question.column)
            and not fault.value
        ):
            return "Answer the question about this file, below."
    what = "the fault" if fault.row is None else "this cell" if fault.column else "this row"
    if is_post(fault.file):
        return f"Correct {what}, and upload the file again under the same name."
    return f"Correct {what} where the file lies in the program's inbox, and save it."
