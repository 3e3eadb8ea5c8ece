"""The data page: every open question and quarantined row, and the rows that have gone."""

import math

from fastapi import HTTPException, Response
from fastapi.concurrency import run_in_threadpool

from relgrowth.tasks.program import stored_status
from relgrowth.tasks.records import withdraw
from relgrowth.tasks.review import cures, missing_rows
from relgrowth.triggers.pages import answers, forms, updating
from relgrowth.triggers.pages.forms import Change
from relgrowth.triggers.pages.site import Visit, Visiting
from relgrowth.wording.numbers import one_line

routes = answers.router("/programs/{program}")

_FAULTS_ON_A_PAGE = 100
_LONGEST_REASON = 200


@routes.get("/data")
def show(visit: Visiting, page: int = 1) -> Response:
    status = stored_status.status(visit.folder)
    pages = max(math.ceil(len(status.quarantine) / _FAULTS_ON_A_PAGE), 1)
    page = min(max(page, 1), pages)
    return visit.page(
        "data",
        "data",
        status=status,
        faults=status.quarantine[(page - 1) * _FAULTS_ON_A_PAGE : page * _FAULTS_ON_A_PAGE],
        page=page,
        pages=pages,
        gone=missing_rows.of(visit.folder),
        longest_reason=_LONGEST_REASON,
        cures=cures,
    )


@routes.post("/missing")
async def settle(visit: Visiting, form: Change) -> Response:
    decision, reason = forms.text(form, "decision"), one_line(forms.text(form, "reason")).strip()
    if decision not in ("keep", "withdraw"):
        raise HTTPException(400, "Choose whether the rows are kept or withdrawn.")
    if not 0 < len(reason) <= _LONGEST_REASON:
        raise HTTPException(400, f"Give the reason, in at most {_LONGEST_REASON} characters.")
    shown = forms.text(form, "rows")
    await run_in_threadpool(_decide, visit, shown, decision == "keep", reason)
    return await updating.then_show(visit)


def _decide(visit: Visit, shown: str, keep: bool, reason: str) -> None:
    gone = next((each for each in missing_rows.of(visit.folder) if each.key == shown), None)
    if gone is None:
        raise HTTPException(
            409,
            "Those rows have been settled or have changed since the page was shown, so nothing was "
            "done. Look at the data page again.",
        )
    withdraw.withdraw(visit.folder, withdraw.Target(gone.file, missing=True, keep=keep), reason)
