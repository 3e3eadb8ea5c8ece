"""What every page needs: the programs, who is asking, and how to answer."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, RedirectResponse

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import settings
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.program.settings import Settings
from relgrowth.tasks.report.templating import Templates
from relgrowth.triggers.access import Access
from relgrowth.triggers.dispatch import Dispatcher
from relgrowth.triggers.pages.waiting_uploads import WaitingUploads
from relgrowth.triggers.sessions import Session
from relgrowth.wording.addresses import program_path


@dataclass(frozen=True)
class Site:
    """What one `serve` has. `limit` is the largest upload, in bytes."""

    programs: Mapping[str, ProgramFolder]
    dispatcher: Dispatcher
    access: Access
    limit: int
    uploads: WaitingUploads


def site_of(request: Request) -> Site:
    """The site that a request came to."""
    site: Site = request.app.state.site
    return site


def plain(look: Look) -> Look:
    """A look without its own templates. Those come from a program's folder, and whoever can write
    there must have no hand in a page that holds a form key."""
    return replace(look, overrides=())


def html(name: str, look: Look, code: int = 200, **context: Any) -> HTMLResponse:
    """One of the templates under `pages/`."""
    return HTMLResponse(Templates(plain(look)).render(f"pages/{name}.html.j2", **context), code)


@dataclass(frozen=True)
class Visit:
    """A request for one of a program's pages, by someone who may see them."""

    request: Request
    site: Site
    session: Session
    folder: ProgramFolder

    @cached_property
    def settings(self) -> Settings:
        """The program's, or its last good ones."""
        return settings.of_program(self.folder, unattended=True)

    @property
    def home(self) -> str:
        """The path of the program's page."""
        return program_path(self.folder.name)

    def context(self, tab: str) -> dict[str, Any]:
        """What the bar at the top of each page needs."""
        return bar(self.site, self.session) | {
            "home": self.home,
            "program": self.settings.config.name,
            "tab": tab,
            "fault": self.site.dispatcher.faults.get(self.folder),
        }

    def page(self, name: str, tab: str, code: int = 200, **context: Any) -> HTMLResponse:
        """A page in the program's look."""
        return html(name, self.settings.look, code, **self.context(tab), **context)

    def redirect(self, path: str = "") -> RedirectResponse:
        """Send the browser to another of the program's pages."""
        return RedirectResponse(self.home + path, 303)

    def attachment(self, name: str) -> dict[str, str]:
        """The header that has a browser save an answer as a file."""
        file = quote(f"{self.folder.name}-{name}", safe="", errors="replace")
        return {"Content-Disposition": f"attachment; filename*=UTF-8''{file}"}


def bar(site: Site, session: Session | None) -> dict[str, Any]:
    """The same, for a page that is of no one program."""
    return {
        "may_change": bool(session and session.may_change),
        "form_key": session.form_key if session else "",
        "signed_in": bool(session and site.access.has_tokens),
        "home": None,
        "tab": None,
        "fault": None,
    }


async def _session(request: Request) -> Session:
    session: Session = await site_of(request).access.admit(request)
    request.state.session = session
    return session


Admitted = Annotated[Session, Depends(_session)]


def _visit(program: str, request: Request, session: Admitted) -> Visit:
    site = site_of(request)
    if program not in site.programs:
        raise HTTPException(404, "No program is served under that folder name.")
    request.state.visit = visit = Visit(request, site, session, site.programs[program])
    return visit


Visiting = Annotated[Visit, Depends(_visit)]
