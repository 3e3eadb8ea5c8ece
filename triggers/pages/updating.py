"""After a change: wait for its assessment, and then show it."""

import asyncio
import time
from concurrent.futures import Future

from fastapi import Response

from relgrowth.tasks.program.pending import pending
from relgrowth.triggers import agenda
from relgrowth.triggers.pages import answers
from relgrowth.triggers.pages.site import Visit, Visiting

routes = answers.router("/programs/{program}")

_PATIENCE = 20.0
"""Seconds. A proxy gives up on an answer after a minute or so."""


async def then_show(visit: Visit) -> Response:
    """Have the program brought up to date. If that takes long, a page waits in the meantime."""
    done: Future[None] = Future()
    began = time.monotonic()
    visit.site.dispatcher.updates.put(agenda.Request(visit.folder, began, waiters=[done]))
    while not done.done() and time.monotonic() - began < _PATIENCE:
        await asyncio.sleep(0.05)
    # If the run failed, the program's page says why.
    return visit.redirect("" if done.done() else "updating")


@routes.get("/updating")
def waiting(visit: Visiting) -> Response:
    found = pending(visit.folder, visit.settings)
    if visit.site.dispatcher.faults.get(visit.folder) or not (found.files or found.behind):
        return visit.redirect()
    page = visit.page("updating", "")
    page.headers["Refresh"] = "3"
    return page
