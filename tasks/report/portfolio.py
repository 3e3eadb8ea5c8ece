"""Several programs on one page, the worst first."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report.headline.lead import Headline
from relgrowth.tasks.report.templating import Templates
from relgrowth.wording.numbers import count, listed, shortened
from relgrowth.wording.states import Tone

__all__ = ["Entry", "Row", "render", "rows", "tally"]

_GROUPS = {
    "fault": "with a fault",
    "bad": "in trouble",
    "caution": "to watch",
    "neutral": "nothing flagged",
    "good": "doing well",
    "waiting": "not yet assessed",
}
_ORDER = tuple(_GROUPS.values())
_FLAGGED = _ORDER[:3]


@dataclass(frozen=True)
class Entry:
    """A program, its latest status if it has one, and what stops it running, if anything does."""

    name: str
    status: Status | None
    link: str | None
    """The address of its report, usually relative to the page."""
    fault: str | None = None


@dataclass(frozen=True)
class Row:
    """An entry as it is shown."""

    name: str
    link: str | None
    group: str
    tone: Tone
    lead: str
    fault: str | None
    headline: Headline | None


def render(entries: Sequence[Entry], look: Look) -> str:
    """One self-contained page."""
    shown = rows(entries)
    return Templates(look).render("portfolio.html.j2", rows=shown, tally=tally(shown))


def rows(entries: Sequence[Entry]) -> list[Row]:
    """The worst first; within a group, by decision, standing and chance of the requirement."""
    pairs = [(_row(entry), _prospect(entry.status)) for entry in entries]
    pairs.sort(key=lambda pair: (_ORDER.index(pair[0].group), pair[1], pair[0].name))
    return [row for row, _ in pairs]


def tally(shown: Sequence[Row]) -> str:
    """As in "5 programs: 1 in trouble and 2 to watch"."""
    sizes = Counter(row.group for row in shown)
    flagged = listed([f"{sizes[group]:,} {group}" for group in _FLAGGED if sizes[group]])
    return f"{count(len(shown), 'program')}: {flagged or 'none flagged'}"


def _row(entry: Entry) -> Row:
    headline = Headline.of(entry.status) if entry.status else None
    tone: Tone = "bad" if entry.fault else headline.tone if headline else "neutral"
    # With a scheme other than the web's or a file's, a link could be script.
    scheme, colon, _ = (entry.link or "").partition("/")[0].partition(":")
    safe = not colon or scheme.lower() in ("http", "https", "file")
    return Row(
        name=headline.program if headline else shortened(entry.name, 200),
        link=entry.link if safe else None,
        group=_GROUPS["fault" if entry.fault else tone if headline else "waiting"],
        tone=tone,
        lead=headline.lead if headline else "There is no assessment yet.",
        fault=entry.fault and shortened(entry.fault, 400),
        headline=headline,
    )


def _prospect(status: Status | None) -> tuple[int, int, float]:
    if status is None:
        return 0, 0, 0.0
    standings = {"behind": 0, "at_risk": 1, "on_track": 3, "ahead": 4}
    forecast, life = status.forecast, status.life
    outlook = life and (life.projection or life.use)
    chances = [forecast.p_requirement, forecast.p_requirement_now] if forecast else []
    chances += [outlook.p_requirement] if outlook else []
    chance = next((p for p in chances if p is not None), 1.0)
    outcomes = {"failed": 0, "short": 1, "reject": 1, "demonstrated": 3}
    return outcomes.get(status.outcome[0] or "", 2), standings.get(status.standing or "", 2), chance
