"""Signing in and out."""

import re
from typing import Annotated

from fastapi import Query, Request, Response
from fastapi.responses import RedirectResponse

from relgrowth.tasks.program.branding import Look
from relgrowth.triggers import access, sessions
from relgrowth.triggers.pages import answers, forms
from relgrowth.triggers.pages.site import Admitted, html, site_of

routes = answers.router()

_OWN_PATH = re.compile(r"/(?!/)[\w%/.~?=&+:,*@()!'-]*", re.ASCII)


def form(back: str, code: int = 200, *, wrong: bool = False) -> Response:
    """The page. It has no program's name, logo or marking, since anyone may see it."""
    return html("sign_in", Look(), code, next=_own(back), wrong=wrong)


@routes.get("/login")
def show(request: Request, back: Annotated[str, Query(alias="next")] = "/") -> Response:
    if not site_of(request).access.has_tokens:
        return RedirectResponse(_own(back), 303)
    return form(back)


@routes.post("/login")
async def sign_in(request: Request) -> Response:
    door = site_of(request).access
    sent = await forms.read(request, None)
    await sent.close()
    back = _own(forms.text(sent, "next"))
    role = await door.role_of(forms.text(sent, "token").encode(), request)
    if role is None:
        return form(back, 401, wrong=True)
    cookie = access.cookie_name(request)
    door.sessions.end(request.cookies.get(cookie))
    response = RedirectResponse(back, 303)
    response.set_cookie(
        cookie,
        door.sessions.begin(may_change=role == "change"),
        max_age=sessions.LIFETIME,
        httponly=True,
        samesite="lax",  # Strict would not be sent with a link that is followed from an email.
        secure=request.url.scheme == "https"
        or request.headers.get("origin", "").startswith("https:"),
    )
    return response


@routes.post("/logout")
async def sign_out(request: Request, session: Admitted) -> Response:
    await (await forms.read(request, session)).close()
    cookie = access.cookie_name(request)
    site_of(request).access.sessions.end(request.cookies.get(cookie))
    response = RedirectResponse("/login", 303)
    response.delete_cookie(cookie)
    return response


def _own(path: str) -> str:
    """A link must not be able to send someone on to another site after they sign in."""
    return path if _OWN_PATH.fullmatch(path) else "/"
