"""Who may use the HTTP intake and the pages."""

import hmac
import os
from dataclasses import dataclass, field
from typing import Annotated, Literal

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from relgrowth.flows.runtime import same_site
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.triggers import handover
from relgrowth.triggers.guesses import Guesses
from relgrowth.triggers.sessions import Session, Sessions

NO_SCRIPT = {
    "Content-Security-Policy": "script-src 'none'; object-src 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
}
"""The headers of any page that a program's folder has a hand in. A script there would run as one
of the intake's own pages, and could read and post to every other program."""

Role = Literal["change", "view"]

_BEARER = HTTPBearer(auto_error=False)
_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]


@dataclass(frozen=True)
class Tokens:
    """The one that may do anything, and the one that may only read. Neither is ever shown."""

    change: str | None = field(default=None, repr=False)
    view: str | None = field(default=None, repr=False)

    @classmethod
    def from_environment(cls) -> "Tokens":
        change, view = (
            os.environ.get(name, "").strip() or None
            for name in ("RELGROWTH_TOKEN", "RELGROWTH_VIEW_TOKEN")
        )
        if view and change in (None, view):
            raise RelgrowthError(
                "RELGROWTH_VIEW_TOKEN is for those who may only read. Set RELGROWTH_TOKEN too, to "
                "another secret, or they could change everything."
            )
        return cls(change, view)


class Access:
    """Admits a request by its bearer token, or by the cookie of a browser that has signed in.

    Beside the tokens, there is the key that `run` finds in a program's folder, which is made from
    `secret`. Others may be able to read it there, so it starts that program's run and no more.
    """

    def __init__(self, tokens: Tokens, secret: str) -> None:
        self.sessions = Sessions()
        self._tokens, self._secret, self._guesses = tokens, secret, Guesses()
        self._without_cookie = {
            "change": Session(may_change=True),
            "view": Session(may_change=False),
        }

    @property
    def has_tokens(self) -> bool:
        """If not, everyone on this machine may do everything, and nobody signs in."""
        return self._tokens.change is not None

    async def guard(self, request: Request, bearer: _Bearer) -> None:
        """The check of every route for programs but the health check.

        These take no form key, so a cookie is good for reading them and no more.
        """
        program = request.path_params.get("program")
        if self.has_tokens and bearer and request.scope["path"] == f"/programs/{program}/run":
            own = handover.key(self._secret, str(program))
            if hmac.compare_digest(_bytes(bearer), own.encode()):
                return
        reads = request.method in ("GET", "HEAD")
        session = await self.admit(request, by_cookie=reads)
        if not (reads or session.may_change):
            raise HTTPException(403, "That token can only read. Send the server's RELGROWTH_TOKEN.")

    async def admit(self, request: Request, *, by_cookie: bool = True) -> Session:
        """What a request may do. One that may do nothing is refused."""
        if not self.has_tokens:
            _refuse_other_sites(request)
            return self._without_cookie["change"]
        if (bearer := await _BEARER(request)) and (
            role := await self.role_of(_bytes(bearer), request)
        ):
            return self._without_cookie[role]
        if by_cookie and (session := self.sessions.find(request.cookies.get(cookie_name(request)))):
            return session
        advice = "Send the header Authorization: Bearer, with the server's RELGROWTH_TOKEN."
        raise HTTPException(401, advice, {"WWW-Authenticate": "Bearer"})

    async def role_of(self, offered: bytes, request: Request) -> Role | None:
        """Which token this is, if either. An address that has sent wrong ones has to wait."""
        tokens: dict[Role, str | None] = {"change": self._tokens.change, "view": self._tokens.view}
        async with self._guesses.turn(request.client.host if request.client else "") as record:
            for role, token in tokens.items():
                if token and hmac.compare_digest(offered, token.encode()):
                    return role
            record.add_wrong()
        return None


def cookie_name(request: Request) -> str:
    """A browser keeps one cookie of a name for a whole host, which may run several services."""
    _, port = request.scope.get("server") or (None, None)
    return f"relgrowth_{port}"


def _bytes(bearer: HTTPAuthorizationCredentials) -> bytes:
    return bearer.credentials.encode("latin-1", "replace")


def _refuse_other_sites(request: Request) -> None:
    """With no token, a web page open on this machine could otherwise post logs or read reports."""
    host, origin = request.headers.get("host", "localhost"), request.headers.get("origin")
    if not (same_site.is_local_name(host) and same_site.is_own_origin(origin, host)):
        raise HTTPException(403, "To be reached under another name or site, set RELGROWTH_TOKEN.")
