"""The status in a few lines, for a terminal or a Prefect artifact. It imports nothing heavy."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.headline.lead import Headline, cautions, skipped
from relgrowth.wording.numbers import count, shortened
from relgrowth.wording.states import PLAN, SECTIONS, verdict_words
from relgrowth.wording.terms import Terms

__all__ = ["line", "markdown", "text"]

_WIDTH = 100
_LABEL = 16
_MOST = 10
_LONGEST = 700
_SHORT_LABELS = {
    "Chance of making the requirement": "Requirement",
    "Median life in use": "Median life",
    "Projected after the fixes": "After fixes",
    "Test time to spend": "Test time",
    "Fall in the failure rate": "Rate falls by",
}


def text(status: Status) -> str:
    """For a terminal, or the text part of an email."""
    head = Headline.of(status)
    lines = [head.program, *filter(None, [shortened(head.scope, _LONGEST).replace(" · ", ", ")])]
    lines += ["", *(_wrapped(sentence) for sentence in (*head.alerts, head.lead)), ""]
    for label, said in _rows(status, head):
        short = _SHORT_LABELS.get(label, label)
        lines.append(_wrapped(said, f"{short:<{_LABEL}} "))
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
        else Headline.of(status).lead.removesuffix("."),
        f"{terms.measure} {terms.amount(mtbf.value)}" if mtbf and mtbf.value else "",
        PLAN[status.standing][0] if status.standing else "",
        verdict_words(status.verdict, status.confirmed) if status.verdict else "",
        "provisional" * status.provisional,
    ]
    number = f"assessment {status.assessment}: " if status.assessment else ""
    return number + "; ".join(filter(None, parts))


def markdown(status: Status) -> str:
    """The same, with nothing in users' text taken for markup."""
    head = Headline.of(status)
    blocks = [f"# {_escaped(head.program)}", _escaped(head.scope)]
    blocks += [f"> {_escaped(alert)}" for alert in head.alerts]
    blocks.append(f"**{_escaped(head.lead)}**")
    blocks.append("\n".join(f"- **{label}:** {_escaped(s)}" for label, s in _rows(status, head)))
    for title, items in _lists(status):
        blocks += [f"## {title}", "\n".join(f"- {_escaped(item)}" for item in items)]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _rows(status: Status, head: Headline) -> Iterator[tuple[str, str]]:
    terms, projection = Terms.of(status), status.projection
    for fact in head.facts:
        chance = " chance" if fact.label.startswith("Chance") and "%" in fact.value else ""
        yield fact.label, f"{fact.value}{chance}. {fact.text}"
    if projection and projection.delayed_modes and projection.projected_mtbf.value:
        projected, shown = projection.projected_mtbf, projection.demonstrated_mtbf
        bounds = f" Approximate {terms.bounds_name}: {terms.bounds(projected)}."
        yield (
            "Projected",
            f"{terms.amount(projected.value)} once the delayed fixes are in, from "
            f"{terms.figure(shown.value)} demonstrated." + bounds * bool(terms.bounds(projected)),
        )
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


def _wrapped(sentence: str, label: str = "") -> str:
    return textwrap.fill(
        shortened(sentence, _LONGEST),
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
