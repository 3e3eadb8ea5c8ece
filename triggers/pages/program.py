"""The portfolio, a program's reports with their history, and what can be saved from them."""

from dataclasses import replace
from typing import Literal

from fastapi import HTTPException, Request, Response
from fastapi.responses import HTMLResponse

from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program import stored_status
from relgrowth.tasks.report import page, portfolio, portfolio_entries
from relgrowth.tasks.review import baselines, chart_files, comparison_words, history
from relgrowth.tasks.review.compare import compare
from relgrowth.tasks.review.slides.deck import MEDIA_TYPE
from relgrowth.tasks.review.slides.stored import slides
from relgrowth.triggers import access
from relgrowth.triggers.pages import answers, forms
from relgrowth.triggers.pages.forms import Change
from relgrowth.triggers.pages.site import Admitted, Visit, Visiting, bar, html, plain, site_of
from relgrowth.wording.addresses import assessment_path, program_path
from relgrowth.wording.terms import Terms

routes = answers.router()

_PROGRAM = "/programs/{program}"
_ASSESSMENT = _PROGRAM + "/assessments/{which}"
_MEDIA = {"png": "image/png", "svg": "image/svg+xml"}


@routes.get("/")
def home(request: Request, session: Admitted) -> Response:
    site = site_of(request)
    folders = list(site.programs.values())
    entries = portfolio_entries.entries(folders, dict(site.dispatcher.faults), lambda _: None)
    rows = portfolio.rows(
        [replace(e, link=program_path(f.name)) for e, f in zip(entries, folders, strict=True)]
    )
    look = portfolio_entries.look_of_all(folders)
    return html("home", look, rows=rows, tally=portfolio.tally(rows), **bar(site, session))


@routes.get(_PROGRAM + "/")
def latest(visit: Visiting, before: int | None = None) -> Response:
    try:
        status = stored_status.status(visit.folder)
    except RelgrowthError as error:
        if visit.folder.report(None, ".json").exists():
            raise
        reason = str(error) if isinstance(error, TransientError) else None
        return visit.page("not_assessed", "report", reason=reason)
    return _report(visit, status, before)


@routes.get(_ASSESSMENT + "/")
def assessment(visit: Visiting, which: str, before: int | None = None) -> Response:
    return _report(visit, stored(visit, which), before)


@routes.get(_ASSESSMENT + "/report")
def published(visit: Visiting, which: str) -> Response:
    """The file in `reports/`, which the program's own templates may have made."""
    status = stored(visit, which)
    try:
        report = visit.folder.report(status.assessment, ".html").read_bytes()
    except FileNotFoundError:
        report = page.render(status, visit.settings.look).encode()
    return HTMLResponse(report, headers=access.NO_SCRIPT)


@routes.get(_ASSESSMENT + "/charts/{name}.{form}")
def chart(visit: Visiting, which: str, name: str, form: Literal["png", "svg"]) -> Response:
    status = stored(visit, which)
    try:
        drawn = chart_files.draw(status, visit.settings.look, form, [name])[name]
    except RelgrowthError as error:
        raise HTTPException(404, str(error)) from None
    headers = visit.attachment(f"{status.assessment}-{name}.{form}")
    return Response(drawn, headers=headers, media_type=_MEDIA[form])


@routes.get(_ASSESSMENT + "/review.pptx")
def review(visit: Visiting, which: str, since: str | None = None) -> Response:
    status = stored(visit, which)
    headers = visit.attachment(f"{status.assessment}-review.pptx")
    return Response(slides(visit.folder, status, since), headers=headers, media_type=MEDIA_TYPE)


@routes.get(_PROGRAM + "/compare")
def comparison(visit: Visiting, a: str, b: str = "") -> Response:
    found = compare(visit.folder.path, a, b or None)
    terms = Terms.of(stored_status.status(visit.folder, found.after.assessment))
    return visit.page(
        "compare",
        "history",
        comparison=found,
        terms=terms,
        words=comparison_words,
        history=history.of(visit.folder),
    )


@routes.post(_PROGRAM + "/baselines")
def name_baseline(visit: Visiting, form: Change) -> Response:
    name, which, by = (forms.text(form, field) for field in ("name", "assessment", "by"))
    made = baselines.name(visit.folder, name, which or None, by)
    return visit.redirect(f"assessments/{made.assessment}/#history")


def stored(visit: Visit, which: str) -> Status:
    """The assessment that a part of an address names."""
    try:
        return stored_status.status(visit.folder, stored_status.number_of(visit.folder, which))
    except TransientError:
        raise
    except RelgrowthError as error:
        raise HTTPException(404, str(error)) from None


def _report(visit: Visit, status: Status, before: int | None) -> Response:
    try:
        past = history.of(visit.folder, before)
    except TransientError:  # The report can be read while a SQL client holds the warehouse.
        past = None
    here = assessment_path(visit.folder.name, status.assessment or 0)
    context = visit.context("report") | {"history": past, "here": here}
    look = plain(visit.settings.look)
    return HTMLResponse(
        page.within("pages/report.html.j2", status, look, f"{here}charts/", context)
    )
