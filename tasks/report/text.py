"""The status in a few lines, for a terminal or a Prefect artifact. It imports nothing heavy."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from html import escape

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.headline.lead import Headline, cautions, skipped
from relgrowth.wording.numbers import count, sentence, shortened
from relgrowth.wording.states import PLAN, SECTIONS, outcome_words
from relgrowth.wording.terms import Terms

__all__ = ["fragment", "line", "markdown", "text"]

_WIDTH = 100
_LABEL = 16
_MOST = 10
_LONGEST = 700
_SHORT_LABELS = {
    "chance": "Requirement",
    "life": "Median life",
    "life_after": "After fixes",
    "time": "Test time",
    "gain": "Rate falls by",
}


def text(status: Status) -> str:
    """For a terminal, or the text part of an email."""
    head = Headline.of(status)
    lines = [head.program, *filter(None, [shortened(", ".join(head.scope_parts), _LONGEST)])]
    lines += ["", *(_wrapped(said) for said in (*head.alerts, head.lead)), ""]
    for label, said in _rows(status, head, _SHORT_LABELS):
        lines.append(_wrapped(said, f"{label:<{_LABEL}} "))
    for title, items in _lists(status):
        # These stay on one line each, so that a file's name and its row can be searched for.
        lines += ["", f"{title}:", *(f"  - {shortened(item, _LONGEST)}" for item in items)]
    return "\n".join(lines)


def line(status: Status) -> str:
    """For a log."""
    terms, mtbf = Terms.of(status), status.mtbf
    parts = [
        f"{count(status.failures, 'failure')} in {terms.time(status.time)}"
        if status.time
        else sentence(Headline.of(status).gist),
        f"{terms.measure} {terms.amount(mtbf.value)}" if mtbf and mtbf.value else "",
        PLAN[status.standing][0] if status.standing else "",
        outcome_words(status.outcome) if status.outcome[0] else "",
        "provisional" if status.provisional else "",
    ]
    number = f"assessment {status.assessment}: " if status.assessment else ""
    return number + "; ".join(filter(None, parts))


def markdown(status: Status) -> str:
    """The same, with nothing in users' text taken for markup."""
    head = Headline.of(status)
    blocks = [f"# {_escaped(head.program)}", _escaped(head.scope)]
    blocks += [f"> {_escaped(alert)}" for alert in head.alerts]
    blocks.append(f"**{_escaped(head.lead)}**")
    blocks.append(
        "\n".join(f"- **{label}:** {_escaped(s)}" for label, s in _rows(status, head, {}))
    )
    for title, items in _lists(status):
        blocks += [f"## {title}", "\n".join(f"- {_escaped(item)}" for item in items)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def fragment(status: Status) -> str:
    """The same as HTML, for a notebook's cell."""
    head, left = Headline.of(status), 'style="text-align: left"'
    blocks = [f"<h3>{escape(head.program)}</h3><p>{escape(head.scope)}</p>"]
    blocks += [f"<blockquote>{escape(alert)}</blockquote>" for alert in head.alerts]
    blocks.append(f"<p><strong>{escape(head.lead)}</strong></p><table>")
    for label, said in _rows(status, head, {}):
        blocks.append(f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(said)}</td></tr>")
    blocks.append("</table>")
    for title, items in _lists(status):
        points = "".join(f"<li>{escape(shortened(item, _LONGEST))}</li>" for item in items)
        blocks.append(f"<h4>{title}</h4><ul>{points}</ul>")
    return "".join(blocks)


def _rows(status: Status, head: Headline, labels: dict[str, str]) -> Iterator[tuple[str, str]]:
    terms, projection = Terms.of(status), status.projection
    for fact in head.facts:
        value = f"{fact.value} chance" if fact.is_chance else fact.value
        yield labels.get(fact.key, fact.label), f"{value}. {fact.text}"
    if projection and projection.delayed_modes and projection.projected_mtbf.value:
        said = (
            f"{terms.amount(projection.projected_mtbf.value)} by Crow's extended model, from "
            f"{terms.figure(projection.demonstrated_mtbf.value)}, if the delayed fixes work as "
            "claimed."
        )
        if status.mode_model:
            after = status.mode_model.projected_mtbf
            expected = f"{terms.figure(after.value)} ({terms.bounds(after)})"
            said += f" The mode-level model expects {expected}."
        yield "Projected", said
    if status.changes:
        yield "What changed", head.changed
    yield "Next", " ".join(head.next_steps)


def _lists(status: Status) -> Iterator[tuple[str, list[str]]]:
    faults = [fault.describe() for fault in status.quarantine[:_MOST]]
    notices = sorted(status.data.notices, key=lambda notice: not notice.provisional)
    warned = [f"{SECTIONS[name]}: {warning}" for name, warning in cautions(status)]
    lists = {
        "In quarantine": _cut(faults, max(status.data.quarantined, len(status.quarantine))),
        "About the data": _cut([notice.message for notice in notices], len(notices)),
        "Cautions": _cut(warned, len(warned)),
        "Not assessed": [f"{titles}: {reason}" for titles, reason in skipped(status)],
    }
    return ((title, items) for title, items in lists.items() if items)


def _cut(items: Sequence[str], total: int) -> list[str]:
    rest = [f"and {total - _MOST:,} more; see the report."] if total > _MOST else []
    return [*items[:_MOST], *rest]


def _wrapped(words: str, label: str = "") -> str:
    return textwrap.fill(
        shortened(words, _LONGEST),
        _WIDTH,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _escaped(words: str) -> str:
    safe = re.sub(r"[\\`*_\[\]#|~$!@]|:(?=//)|(?<=www)\.", r"\\\g<0>", shortened(words, _LONGEST))
    safe = re.sub(r"^(\d*)([-+.)])(?=\s)", r"\1\\\2", safe)
    return safe.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
