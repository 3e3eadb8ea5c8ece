"""What an email says. Its HTML is tables and inline styles, which Outlook and Gmail keep."""

import io
import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from PIL import Image

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report import portfolio
from relgrowth.tasks.report import text as summary
from relgrowth.tasks.report.charts import by_section
from relgrowth.tasks.report.charts.engine import drawing
from relgrowth.tasks.report.headline import measures
from relgrowth.tasks.report.headline.changed import change_lists, previous_outcome
from relgrowth.tasks.report.headline.lead import Headline
from relgrowth.tasks.report.portfolio import Entry, Row
from relgrowth.tasks.report.templating import Templates
from relgrowth.wording import states
from relgrowth.wording.numbers import count, listed, one_line, shortened
from relgrowth.wording.terms import Terms

__all__ = ["Mail", "compose", "digest"]

# Drawn small and shown larger, so that the text can still be read when a phone shrinks it.
_CHART, _CHART_SHOWN = (400, 260), 480
_LOGO_SHOWN = 140, 40
# Gmail clips at about 100 KB, and the transfer encoding adds to the size.
_LARGEST_HTML = 70_000
_MOST_PROBLEMS = 30
_COURSES = {"reversed": " and falling", "stalled": " and stalled"}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Mail:
    """A message's content. The subject is one line."""

    subject: str
    text: str
    html: str
    images: dict[str, bytes] = field(default_factory=dict)
    """PNG files by content id. The HTML refers to each as `cid:<id>`."""


@dataclass(frozen=True)
class Picture:
    """An image of the message, at the size that it is shown in."""

    cid: str
    png: bytes
    width: int
    height: int
    title: str = ""
    description: str = ""


def compose(
    status: Status, look: Look, stages_closed: Sequence[str] = (), link: str | None = None
) -> Mail:
    """The news of one assessment. `stages_closed` are those closed since the last message."""
    closed = [shortened(name, 30) for name in stages_closed or status.stages_closed]
    news = ""
    if closed:
        news = f"{listed(closed) if len(closed) <= 3 else f'{len(closed):,} stages'} closed"
    return _of_status(status, look, news, link, stage_closed=bool(closed))


def digest(entries: Sequence[Entry], look: Look) -> Mail:
    """The standing of one program, or of several with the worst first."""
    if len(entries) == 1 and entries[0].status and not entries[0].fault:
        return _of_status(entries[0].status, look, "digest", portfolio.rows(entries)[0].link)
    rows, logo = portfolio.rows(entries), _logo(look)
    tally, shown = portfolio.tally(rows), len(rows)
    while True:
        html = Templates(look).render(
            "digest.html.j2", rows=rows[:shown], rest=len(rows) - shown, tally=tally, logo=logo
        )
        if len(html.encode()) <= _LARGEST_HTML or shown <= 1:
            break
        shown = shown * 3 // 4
    text = "\n\n".join([f"{tally}.", *("\n".join(_digest_lines(row)) for row in rows)])
    return _mail(look, f"Reliability digest of {tally}", text, html, logo)


def problems(status: Status, look: Look, link: str | None = None) -> Mail:
    """What is wrong with the data, each with its file, row and cure. It gives no figure."""
    asked = [notice.message for notice in status.data.notices if notice.provisional]
    faults = (fault.describe() for fault in status.quarantine[:_MOST_PROBLEMS])
    shown = [shortened(line, 1200) for line in [*asked, *faults][:_MOST_PROBLEMS]]
    total = len(asked) + status.data.quarantined
    closing = []
    if total > len(shown):
        closing.append(f"The report lists {total - len(shown):,} more.")
    if status.quarantine:
        closing.append("Correct each row in its file and save it again, or withdraw it.")
    closing.append("Until the data are sound, the report is provisional and gives no accept.")
    tally, logo = f"{count(total, 'problem')} in the data", _logo(look)
    html = Templates(look).render(
        "problems.html.j2",
        program=status.program,
        tally=tally,
        problems=shown,
        closing=closing,
        link=link,
        logo=logo,
    )
    text = "\n\n".join(
        [f"{one_line(status.program)}: {tally}.", *shown, *closing, *filter(None, [link])]
    )
    return _mail(look, f"{shortened(status.program, 60)}: {tally}", text, html, logo)


def _of_status(
    status: Status, look: Look, news: str, link: str | None, *, stage_closed: bool = False
) -> Mail:
    terms, headline = Terms.of(status), Headline.of(status)
    chart, logo = _chart(status, terms), _logo(look)
    html = Templates(look).render(
        "mail.html.j2",
        status=status,
        terms=terms,
        headline=headline,
        news=news,
        link=link,
        stage_closed=stage_closed,
        change_lists=change_lists(status.changes),
        chart=chart,
        logo=logo,
    )
    opening = "; ".join(filter(None, [news, ", ".join(_subject(status, terms, headline))]))
    flag = " (provisional)" if status.provisional else ""
    subject = f"{shortened(status.program, 60)}{flag}: {opening}"
    text = summary.text(status)
    if link:
        text += f"\n\nOpen this assessment: {link}"
    if stage_closed:
        text = f"{news}.\n\n{text}"
    return _mail(look, subject, text, html, chart, logo)


def _mail(look: Look, subject: str, text: str, html: str, *pictures: Picture | None) -> Mail:
    if look.marking:
        marking = one_line(look.marking)
        subject, text = f"[{shortened(marking, 40)}] {subject}", f"{marking}\n\n{text}\n\n{marking}"
    images = {p.cid: p.png for p in pictures if p and f"cid:{p.cid}" in html}
    return Mail(" ".join(shortened(subject, 250).split()), text + "\n", html, images)


def _subject(status: Status, terms: Terms, headline: Headline) -> Iterator[str]:
    """The plan, the figure and the decision; a new decision goes first, where a phone shows it."""
    changes, mtbf, outcome = status.changes, status.mtbf, status.outcome
    is_new = previous_outcome(status)[0] is not None and previous_outcome(status) != outcome
    if outcome[0] and is_new:
        yield f"new decision: {states.outcome_words(outcome)}"
    if status.standing:
        moved = changes and changes.previous_standing not in (None, status.standing)
        yield ("now " if moved else "") + states.PLAN[status.standing][0]
    if mtbf:
        figure = terms.amount(mtbf.value) if mtbf.value else f"at least {terms.amount(mtbf.lower)}"
        course = _COURSES.get(status.figures.growth, "")
        yield f"{terms.measure} {figure if mtbf.value or mtbf.lower else 'not yet known'}{course}"
    else:
        yield headline.gist
    if outcome[0] and not is_new and status.time:
        yield states.outcome_words(outcome)
    yield from measures.statements(status)[:1]


def _digest_lines(row: Row) -> Iterator[str]:
    yield row.name
    if row.fault:
        yield f"  Fault: {row.fault}"
    said = [row.lead]
    if head := row.headline:
        said = [*head.alerts, row.lead, *(f"{fact.label}: {fact.value}" for fact in head.facts)]
        said.append(f"Next: {head.next_steps[0]}")
    yield from (f"  {shortened(line, 400)}" for line in said)
    if row.link:
        yield f"  {row.link}"


def _chart(status: Status, terms: Terms) -> Picture | None:
    try:
        if (chart := by_section.first(status, terms)) is None:
            return None
        png = drawing.png(chart, *_CHART)
    except Exception:
        _log.warning("The email's chart could not be drawn.", exc_info=True)
        return None  # The news must still go out.
    with Image.open(io.BytesIO(png)) as image:
        height = round(_CHART_SHOWN * image.height / image.width)
    return Picture("chart", png, _CHART_SHOWN, height, chart.title, chart.description)


def _logo(look: Look) -> Picture | None:
    """Mail clients show no SVG, so such a logo is left out; so is a damaged one."""
    if look.logo is None:
        return None
    buffer = io.BytesIO()
    try:
        with Image.open(io.BytesIO(look.logo.content), formats=("PNG", "JPEG")) as image:
            small = image.convert("RGBA")
    except (OSError, SyntaxError, Image.DecompressionBombError):
        return None
    small.thumbnail((2 * _LOGO_SHOWN[0], 2 * _LOGO_SHOWN[1]))
    small.save(buffer, "PNG")
    scale = min(_LOGO_SHOWN[0] / small.width, _LOGO_SHOWN[1] / small.height, 1)
    width, height = (max(round(scale * pixels), 1) for pixels in small.size)
    return Picture("logo", buffer.getvalue(), width, height)
