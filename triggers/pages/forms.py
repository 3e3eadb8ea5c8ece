"""Reading a form: only from this site's own pages, and never more than a limit."""

import hmac
from collections.abc import AsyncGenerator, AsyncIterator
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import FormData
from starlette.formparsers import FormParser, MultiPartException, MultiPartParser

from relgrowth.flows.runtime import same_site
from relgrowth.schemas.file_limits import MEGABYTE
from relgrowth.triggers.pages.site import Visiting
from relgrowth.triggers.sessions import Session

_FIELDS = 64_000
"""The bytes that a form may have beside a file."""


class _TooLarge(Exception):
    pass


async def read(request: Request, session: Session | None, file_limit: int = 0) -> FormData:
    """A posted form. With a session, it must have that session's key. Close it afterwards."""
    _refuse_other_sites(request)
    body = request.stream()

    async def limited() -> AsyncGenerator[bytes, None]:
        size = 0
        async for chunk in body:
            if (size := size + len(chunk)) > file_limit + _FIELDS:
                raise _TooLarge
            yield chunk

    try:
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            form = await MultiPartParser(request.headers, limited(), max_files=1).parse()
        else:
            form = await FormParser(request.headers, limited()).parse()
    except MultiPartException:
        raise HTTPException(400, "The form could not be read. Send one file at a time.") from None
    except _TooLarge:
        if not file_limit:
            raise HTTPException(413, "The form has too much text. Shorten it.") from None
        async for _ in body:  # A browser shows no answer until it has sent everything.
            pass
        raise too_large(file_limit) from None
    if session and not hmac.compare_digest(text(form, "key").encode(), session.form_key.encode()):
        await form.close()
        raise HTTPException(403, "The form is out of date. Go back, reload it, and send it again.")
    return form


def too_large(limit: int) -> HTTPException:
    """The refusal of a file."""
    return HTTPException(
        413,
        f"The file is larger than the limit of {limit / MEGABYTE:g} MB, and none of it was kept. "
        "Split the log into several files, or save it in the program's inbox.",
    )


def text(form: FormData, name: str) -> str:
    """A field, without the spaces around it; empty if it is not there."""
    value = form.get(name)
    return value.strip() if isinstance(value, str) else ""


def require_may_change(visit: Visiting) -> None:
    """Refuse a viewer."""
    if not visit.session.may_change:
        raise HTTPException(
            403, "You are signed in to read only. Sign out, and in again with the other token."
        )


def _refuse_other_sites(request: Request) -> None:
    """Browsers say where a request is from: in Sec-Fetch-Site under TLS, and always in Origin."""
    if fetched_from := request.headers.get("sec-fetch-site"):
        own = fetched_from in ("same-origin", "none")
    else:
        own = same_site.is_own_origin(
            request.headers.get("origin"), request.headers.get("host", "")
        )
    if not own:
        raise HTTPException(403, "That form came from another site, so nothing was done.")


async def _change(visit: Visiting) -> AsyncIterator[FormData]:
    require_may_change(visit)
    form = await read(visit.request, visit.session)
    try:
        yield form
    finally:
        await form.close()


Change = Annotated[FormData, Depends(_change)]
"""The form of a request that changes a program."""
