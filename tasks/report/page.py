"""The report: one HTML file that needs nothing else, and has no script."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report.charts import by_section
from relgrowth.tasks.report.charts.engine import drawing
from relgrowth.tasks.report.headline import estimates
from relgrowth.tasks.report.headline.changed import change_lists
from relgrowth.tasks.report.headline.lead import Headline, skipped
from relgrowth.tasks.report.templating import Templates
from relgrowth.wording.states import SECOND_OPINIONS, SECTIONS
from relgrowth.wording.terms import Terms

__all__ = ["render", "within"]

# A chart is drawn at about the size at which it is seen, so that its text needs no shrinking.
_SMALL, _PHONE, _WIDE = (384, 250), (358, 240), (660, 356)
_LARGEST = 950_000
_FOLD = re.compile(r"<details[^>]*><summary>([^<]*)</summary>.*?</details>", re.DOTALL)

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Figure:
    """A drawn chart. The first screen's has a second drawing, for phones."""

    title: str
    svg: Markup
    narrow: Markup | None = None


@dataclass(frozen=True)
class Rendered:
    """A section of the page."""

    name: str
    title: str
    warnings: tuple[str, ...]
    body: Markup
    folded: bool = False


def render(status: Status, look: Look) -> str:
    """The same status and look always give the same text."""
    return _within_limit(within("report.html.j2", status, look, None, {}))


def within(
    template: str, status: Status, look: Look, charts_at: str | None, context: Mapping[str, Any]
) -> str:
    """The report through a template that extends it, with some further context for that.

    With `charts_at`, each chart has links to its files, whose addresses begin so.
    """
    page = _Page(status, look, charts_at)
    figure = page.first_figure()
    titles = {"changes": "What changed"} if change_lists(status.changes) else {}
    new = status.changes and status.changes.failures
    lists = {
        "measures": status.measures and "Further requirements",
        "failures": "New failures" if new else status.data.latest_failures and "Latest failures",
        "actions": status.actions and "Open corrective actions",
    }
    titles |= {name: title for name, title in lists.items() if title}
    titles |= {name: title for name, title in SECTIONS.items() if getattr(status, name)}
    titles |= {"data": "Data", "methods": "Assumptions and methods"}
    sections = [page.section(name, title, figure) for name, title in titles.items()]
    sections.sort(key=lambda section: section.folded)
    return page.templates.render(
        template,
        status=status,
        terms=page.terms,
        headline=Headline.of(status),
        skipped=skipped(status),
        figure=figure,
        sections=sections,
        **context,
    )


def _within_limit(html: str) -> str:
    """Where long names fill many tables, their folded rows give way, the largest first."""
    excess = len(html.encode()) - _LARGEST
    for fold in sorted(_FOLD.finditer(html), key=lambda fold: -len(fold[0])):
        if excess <= 0:
            break
        note = f'<p class="note">The JSON status has {fold[1]}.</p>'
        html = html.replace(fold[0], note, 1)
        excess -= len(fold[0].encode()) - len(note)
    return html


class _Page:
    """A defect in one part costs the reader that part alone."""

    def __init__(self, status: Status, look: Look, charts_at: str | None) -> None:
        self._charts_at = charts_at
        self.status, self.terms, self.templates = status, Terms.of(status), Templates(look)

    def first_figure(self) -> Figure | None:
        try:
            if (chart := by_section.first(self.status, self.terms)) is None:
                return None
            wide, narrow = drawing.svg(chart, "wide", *_WIDE), drawing.svg(chart, "narrow", *_PHONE)
        except Exception as error:
            return Figure("Chart", _apology(error))
        links = self._links(by_section.FIRST, chart.title)
        return Figure(chart.title, Markup(wide) + links, Markup(narrow) + links)

    def section(self, name: str, title: str, first: Figure | None) -> Rendered:
        status = self.status
        part = getattr(status, name, None)
        try:
            figures = [
                Figure(
                    chart.title,
                    Markup(drawing.svg(chart, f"{name}{index}", *_SMALL))
                    + self._links(by_section.name_of(name, index), chart.title),
                )
                for index, chart in enumerate(by_section.of_section(name, status, self.terms))
                if first is None or chart.title != first.title
            ]
        except Exception as error:
            figures = [Figure("Chart", _apology(error))]
        try:
            body = self.templates.render(
                f"sections/{name}.html.j2",
                status=status,
                terms=self.terms,
                section=part,
                figures=figures,
                ways=estimates.ways(status, self.terms),
                change_lists=change_lists(status.changes),
            )
        except Exception as error:
            body = _apology(error)
        leads = name == "decision" and status.in_time_leads
        folded = name in (*SECOND_OPINIONS, "methods") and not leads
        folded |= name == "failures" and not (status.changes and status.changes.failures)
        return Rendered(name, title, getattr(part, "warnings", ()), Markup(body), folded)

    def _links(self, chart: str, title: str) -> Markup:
        if self._charts_at is None:
            return Markup()
        link = Markup('<a href="{0}{1}.{2}" aria-label="Save as {3}: {4}">{3}</a>')
        links = (link.format(self._charts_at, chart, f, f.upper(), title) for f in ("png", "svg"))
        return Markup('<p class="save">Save as {}</p>').format(Markup().join(links))


def _apology(error: Exception) -> Markup:
    _log.info("Part of the report could not be shown.", exc_info=True)
    return Markup(
        '<p class="defect">This could not be shown ({}: {}). That is a defect of relgrowth; the '
        "figures are in the JSON status.</p>"
    ).format(type(error).__name__, error)
