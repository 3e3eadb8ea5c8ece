"""How every page is answered: with strict headers, and with a page even when it is refused."""

import logging
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi.routing import APIRoute
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from relgrowth.schemas.errors import RelgrowthError, TransientError, explain
from relgrowth.tasks.program.branding import Look
from relgrowth.triggers.pages.site import bar, html, site_of

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
        "base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TITLES = {
    403: "That is not allowed",
    404: "There is no such page",
    413: "That is too large",
    500: "Something went wrong",
    503: "Try again in a moment",
}

_log = logging.getLogger(__name__)


def router(prefix: str = "") -> APIRouter:
    """A group of pages. They are for people, so the OpenAPI page leaves them out."""
    return APIRouter(prefix=prefix, route_class=_Page, include_in_schema=False)


def path_of(request: Request) -> str:
    """The address that was asked for, without the host."""
    path: str = request.scope.get("raw_path", b"/").decode("latin-1")
    return f"{path}?{request.url.query}" if request.url.query else path


def refusal(request: Request, code: int, message: str) -> Response:
    """A page that says what went wrong. It names a program only to someone who may see it."""
    context = {"title": _TITLES.get(code, "That could not be done"), "message": message}
    if visit := getattr(request.state, "visit", None):
        with suppress(RelgrowthError, OSError):
            page: Response = visit.page("refusal", "", code, **context)
            return page
    session = getattr(request.state, "session", None)
    return html("refusal", Look(), code, **bar(site_of(request), session), **context)


class _Page(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                response = await handle(request)
            except Exception as error:
                code, message = _explained(error)
                if code == 401:
                    response = _to_sign_in(request)
                else:
                    response = await run_in_threadpool(refusal, request, code, message)
            for name, value in HEADERS.items():
                response.headers.setdefault(name, value)
            return response

        return answer


def _to_sign_in(request: Request) -> Response:
    here = path_of(request)
    back = f"?{urlencode({'next': here})}" if request.method == "GET" and here != "/" else ""
    return RedirectResponse(f"/login{back}", 303)


def _explained(error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, error.detail
    if isinstance(error, RequestValidationError):
        return 400, "The address is incomplete, or has a part that cannot be read."
    if isinstance(error, ClientDisconnect | ConnectionAbortedError):
        return 503, "The service is stopping, or the form was cut off."
    if isinstance(error, RelgrowthError):
        return 503 if isinstance(error, TransientError) else 400, str(error)
    if isinstance(error, OSError):
        return 503, explain(error)
    _log.warning("A page failed (%s: %s); --verbose shows where.", type(error).__name__, error)
    _log.debug("A defect of relgrowth.", exc_info=True)
    return 500, "That is a defect of relgrowth, not of the data. The log of serve says more."
