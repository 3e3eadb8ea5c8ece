"""The HTTP routes."""

import asyncio
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, FastAPI, Header, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, JSONResponse
from fastapi_offline import FastAPIOffline
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from relgrowth.schemas.errors import RelgrowthError, TransientError, explain
from relgrowth.schemas.file_limits import MEGABYTE
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.ledger import POSTED
from relgrowth.schemas.version import VERSION
from relgrowth.tasks.program import stored_status
from relgrowth.tasks.records import receipts
from relgrowth.tasks.records.receipts import Receipt
from relgrowth.tasks.report import portfolio_entries
from relgrowth.triggers import access, agenda, posts
from relgrowth.triggers.dispatch import Dispatcher
from relgrowth.triggers.pages.mount import mount
from relgrowth.triggers.pages.site import Site
from relgrowth.triggers.pages.waiting_uploads import WaitingUploads

_BURST = 0.05
_BYTES = {"schema": {"type": "string", "format": "binary"}}
_FILE_BODY: dict[str, Any] = {
    "requestBody": {"required": True, "content": {"application/octet-stream": _BYTES}}
}


class Accepted(BaseModel):
    """The post is safely on disk."""

    file: str
    receipt: str
    """The path at which to ask what became of its rows."""
    duplicate: bool
    """It repeats an earlier post, whose receipt this is, and counts once."""


class Health(BaseModel):
    """It names no program, since it needs no token."""

    status: Literal["ok"] = "ok"
    prefect: bool
    """Whether Prefect's server answers."""
    faults: int
    """How many programs have something wrong. The log and the portfolio say what."""


def application(
    programs: Mapping[str, ProgramFolder],
    dispatcher: Dispatcher,
    door: access.Access,
    limit: int,
    prefect_up: Callable[[], bool],
) -> FastAPI:
    """The intake and the pages of some programs, by their folders' names. `limit` is in bytes."""
    app = FastAPIOffline(
        title="relgrowth",
        version=VERSION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    routes = APIRouter(dependencies=[Depends(door.guard)])

    def named(program: str) -> ProgramFolder:
        if program not in programs:
            raise HTTPException(404, "No program is served under that folder name.")
        return programs[program]

    Program = Annotated[ProgramFolder, Depends(named)]

    @routes.post("/programs/{program}/logs/{file_name}", status_code=202, openapi_extra=_FILE_BODY)
    async def post_log(
        folder: Program,
        file_name: str,
        request: Request,
        response: Response,
        replace: bool = False,
        idempotency_key: Annotated[str | None, Header()] = None,
    ) -> Accepted:
        """Add a log, sent as the body. With `replace`, it displaces earlier posts of its name."""
        posts.check_name(file_name)
        with posts.Incoming(folder) as incoming:
            await _receive(request, incoming, limit)
            file_name, post, duplicate = await run_in_threadpool(
                incoming.keep, file_name, replace=replace, key=idempotency_key
            )
        dispatcher.updates.ask(folder, _BURST)
        path = response.headers["Location"] = quote(
            f"/programs/{folder.name}/logs/{file_name}/{post}"
        )
        return Accepted(file=f"{POSTED}/{file_name}/{post}", receipt=path, duplicate=duplicate)

    @routes.get("/programs/{program}/logs/{file_name}/{post}")
    def get_receipt(folder: Program, file_name: str, post: str) -> Receipt:
        """What became of a post's rows."""
        if file := posts.find(folder, file_name, post):
            return receipts.receipt(folder, file)
        raise HTTPException(404, "There is no such post.")

    @routes.get("/programs/{program}/status")
    def get_status(folder: Program) -> Response:
        """The latest assessment, as JSON."""
        return Response(_latest(folder, ".json", dispatcher), media_type="application/json")

    @routes.get("/programs/{program}/report", response_class=HTMLResponse)
    def get_report(folder: Program) -> Response:
        """The latest report."""
        return HTMLResponse(_latest(folder, ".html", dispatcher), headers=access.NO_SCRIPT)

    @routes.post("/programs/{program}/run")
    async def post_run(folder: Program, force: bool = False) -> Response:
        """Bring a program up to date and try its email; answers with the status once done."""
        for queue in (dispatcher.updates, dispatcher.mail):
            done: Future[None] = Future()
            queue.put(agenda.Request(folder, time.monotonic(), force=force, waiters=[done]))
            await _outcome(done)
        status = await run_in_threadpool(stored_status.status_json, folder)
        return Response(status, media_type="application/json")

    @routes.get("/portfolio", response_class=HTMLResponse)
    def get_portfolio() -> Response:
        """All the programs, worst first."""
        folders, faults = list(programs.values()), dispatcher.faults
        page = portfolio_entries.page(folders, faults, lambda f: quote(f"programs/{f.name}/report"))
        return HTMLResponse(page, headers=access.NO_SCRIPT)

    @app.get("/healthz")
    async def get_health() -> Health:
        """Answers while the service is up."""
        return Health(prefect=prefect_up(), faults=len(dispatcher.faults))

    app.include_router(routes)
    mount(app, Site(programs, dispatcher, door, limit, WaitingUploads()))
    for kind in (RelgrowthError, OSError, ClientDisconnect):
        app.add_exception_handler(kind, _refusal)
    return app


async def _receive(request: Request, incoming: posts.Incoming, limit: int) -> None:
    too_large = HTTPException(413, f"The limit is {limit / MEGABYTE:g} MB. Split the log.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    if request.headers.get("content-type", "").startswith("multipart/"):
        raise HTTPException(415, "Send the file itself as the body, as curl --data-binary does.")
    async for chunk in request.stream():
        if incoming.size + len(chunk) > limit:
            raise too_large
        incoming.write(chunk)
    if not incoming.size:
        raise HTTPException(400, "The body is empty. Send the file's bytes.")


async def _outcome(done: Future[None]) -> None:
    """Wait without being able to cancel: the work goes on if the client hangs up."""
    while not done.done():
        await asyncio.sleep(0.02)
    if done.cancelled():
        raise ConnectionAbortedError
    done.result()


def _latest(folder: ProgramFolder, suffix: str, dispatcher: Dispatcher) -> bytes:
    try:
        return folder.report(None, suffix).read_bytes()
    except FileNotFoundError:
        reason = dispatcher.faults.get(folder, "Ask again in a moment.")
        raise HTTPException(404, f"The program has no report yet. {reason}") from None


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, ConnectionAbortedError | ClientDisconnect):
        return JSONResponse({"detail": "The service is stopping, or the body was cut off."}, 410)
    if isinstance(error, OSError):
        return JSONResponse({"detail": f"{explain(error)} Send it again later."}, 507)
    if isinstance(error, TransientError):
        return JSONResponse({"detail": str(error)}, 503, {"Retry-After": "5"})
    return JSONResponse({"detail": str(error)}, 409 if isinstance(error, posts.KeyReused) else 400)
