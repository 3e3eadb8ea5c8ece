"""Who may use the HTTP intake."""

import hmac
from collections.abc import Callable
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from relgrowth.flows.runtime import same_site
from relgrowth.triggers import handover

NO_SCRIPT = {
    "Content-Security-Policy": "script-src 'none'; object-src 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
}
"""The headers of any page that a program's folder has a hand in. A script there would run as one
of the intake's own pages, and could read and post to every other program."""

_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def guard(token: str | None, secret: str) -> Callable[[Request, _Bearer], None]:
    """The check of every route but the health check.

    Beside the token, there is the key that `run` finds in a program's folder, which is made from
    `secret`. Others may be able to read it there, so it starts that program's run and no more.
    """

    def check(request: Request, bearer: _Bearer) -> None:
        if token is None:
            _refuse_other_sites(request)
            return
        keys, program = [token], request.path_params.get("program")
        if request.method == "POST" and request.scope["path"] == f"/programs/{program}/run":
            keys.append(handover.key(secret, str(program)))
        offered = (bearer.credentials if bearer else "").encode("latin-1", "replace")
        if not any([hmac.compare_digest(offered, key.encode()) for key in keys]):  # noqa: C419
            advice = "Send the header Authorization: Bearer, with the server's RELGROWTH_TOKEN."
            raise HTTPException(401, advice, {"WWW-Authenticate": "Bearer"})

    return check


def _refuse_other_sites(request: Request) -> None:
    """With no token, a web page open on this machine could otherwise post logs or read reports."""
    host, origin = request.headers.get("host", "localhost"), request.headers.get("origin")
    if not (same_site.is_local_name(host) and same_site.is_own_origin(origin, host)):
        raise HTTPException(403, "To be reached under another name or site, set RELGROWTH_TOKEN.")
