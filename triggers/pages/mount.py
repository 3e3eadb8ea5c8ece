"""Adding the pages to the intake."""

from fastapi import FastAPI, Request, Response
from fastapi.exception_handlers import http_exception_handler
from starlette.exceptions import HTTPException

from relgrowth.triggers.pages import answers, data, program, sign_in, updating, upload, what_if
from relgrowth.triggers.pages.site import Site


def mount(app: FastAPI, site: Site) -> None:
    """Serve the pages beside the routes that `app` has."""
    app.state.site = site
    for module in (sign_in, program, data, upload, updating, what_if):
        app.include_router(module.routes)
    app.exception_handler(HTTPException)(_for_whoever_asks)


async def _for_whoever_asks(request: Request, error: HTTPException) -> Response:
    """A program that is refused gets JSON. A browser gets a page, under the same status."""
    if not _is_browser(request) or error.status_code not in (401, 404):
        return await http_exception_handler(request, error)
    if error.status_code == 401:
        page = sign_in.form(answers.path_of(request), 401)
    else:
        page = answers.refusal(request, 404, "Check the address, or start from the portfolio.")
    page.headers.update(answers.HEADERS | dict(error.headers or {}))
    return page


def _is_browser(request: Request) -> bool:
    """Some HTTP libraries accept text/html by default too, but none asks for XHTML with it."""
    accepted = request.headers.get("accept", "").replace(" ", "")
    wants_a_page = accepted == "text/html" or accepted.startswith("text/html,application/xhtml+xml")
    return request.method == "GET" and wants_a_page and "authorization" not in request.headers
