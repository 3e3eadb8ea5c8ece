"""The first screen in words. The report, the email, the terminal and the portfolio all say this."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.headline import estimates
from relgrowth.tasks.report.headline.changed import what_changed
from relgrowth.tasks.report.headline.fact import Fact
from relgrowth.tasks.report.headline.facts import facts
from relgrowth.tasks.report.headline.next_steps import next_steps
from relgrowth.tasks.report.headline.opening import opening
from relgrowth.wording import states
from relgrowth.wording.numbers import count, listed, sentence, shortened
from relgrowth.wording.states import Tone
from relgrowth.wording.terms import Terms

__all__ = ["Headline", "cautions", "skipped"]

_MOST_CAUTIONS = 2


@dataclass(frozen=True)
class Alert:
    """Something that must be read before any figure."""

    key: Literal["provisional", "setback", "poor_fit", "incomplete"]
    title: str
    text: str


@dataclass(frozen=True)
class Headline:
    """Plain text, with users' words in it: whoever shows it escapes it."""

    program: str
    scope_parts: tuple[str, ...]
    """What was assessed, and when."""
    lead: str
    gist: str
    """The lead's first statement, as a clause for a subject or a log."""
    tone: Tone
    flags: tuple[Alert, ...]
    facts: tuple[Fact, ...]
    changed: str
    next_steps: tuple[str, ...]
    basis: str
    """Which estimate is the headline."""
    cautions: tuple[str, ...]
    """The two gravest warnings that bear on the facts."""
    further: tuple[str, ...]
    """The sections that have the other warnings."""

    @property
    def scope(self) -> str:
        return " · ".join(self.scope_parts)

    @property
    def alerts(self) -> tuple[str, ...]:
        """The flags as sentences."""
        return tuple(f"{flag.title}. {flag.text}" for flag in self.flags)

    @classmethod
    def of(cls, status: Status) -> "Headline":
        terms = Terms.of(status)
        flags, found = tuple(_alerts(status, terms)), facts(status, terms)
        statements, tone = opening(status, terms)
        if tone != "bad" and (flags or any(fact.tone == "bad" for fact in found)):
            tone = "caution"
        elif tone == "good" and status.acceptance != "demonstrated":
            tone = "neutral" if any(fact.tone == "caution" for fact in found) else tone
        backing = {"plan", *(fact.section for fact in found)}
        if not status.in_time_leads:
            backing.discard("decision")
        warned = [pair for pair in cautions(status) if pair[1] not in {f.text for f in flags}]
        shown = [pair for pair in warned if pair[0] in backing][:_MOST_CAUTIONS]
        return cls(
            program=shortened(status.program, 200),
            scope_parts=tuple(_scope(status, terms)),
            lead=" ".join(f"{sentence(statement)}." for statement in statements),
            gist=statements[0],
            tone=tone,
            flags=flags,
            facts=found,
            changed=" ".join(what_changed(status, terms)),
            next_steps=next_steps(status, terms),
            basis=estimates.in_a_line(status, terms),
            cautions=tuple(
                f"{states.SECTIONS[name]}: {warning}" if name == "forecast" else warning
                for name, warning in shown
            ),
            further=tuple(dict.fromkeys(pair[0] for pair in warned if pair not in shown)),
        )


def cautions(status: Status) -> list[tuple[str, str]]:
    """(section, warning) for every warning of every section, each sentence once."""
    found: dict[str, str] = {}
    for name in ("crow_amsaa", *states.SECTIONS):
        section = getattr(status, name)
        for warning in section.warnings if section else ():
            found.setdefault(warning, name)
    return [(name, warning) for warning, name in found.items()]


def skipped(status: Status) -> list[tuple[str, str]]:
    """(titles, reason) for the sections that were skipped. Those with one reason share a line."""
    titles: dict[str, list[str]] = {}
    for name in dict.fromkeys([*states.SECTIONS, *status.skipped]):
        if reason := status.skipped.get(name):
            titles.setdefault(reason, []).append(states.SECTIONS.get(name, name))
    return [(", ".join(names), reason) for reason, names in titles.items()]


def _scope(status: Status, terms: Terms) -> Iterator[str]:
    if status.assessment:
        yield f"Assessment {status.assessment}"
    if status.stage:
        yield f"{'As of the end' if status.back_dated else 'End'} of {shortened(status.stage, 40)}"
    if status.time or status.failures:
        yield f"{count(status.failures, 'failure')} in {terms.time(status.time)}"
    if status.data.pending:
        yield f"{status.data.pending:,} pending, and counted until scored"
    if status.life:
        yield f"{count(status.life.units, 'unit')} on life test"
    if last := status.data.last_date:
        yield f"data to {last.day} {last:%b %Y}"
    elif status.made_at:
        yield f"made {status.made_at.day} {status.made_at:%b %Y}"


def _alerts(status: Status, terms: Terms) -> Iterator[Alert]:
    if status.provisional:
        faults = max(status.data.quarantined, len(status.quarantine))
        why = "Some of the data are in doubt"
        if faults:
            why = f"{count(faults, 'fault')} in the logs left data uncounted"
        text = f"{why}, so these figures may flatter and no accept is given."
        yield Alert("provisional", "Provisional", text)
    figures = status.figures
    if figures.basis == "recent" and figures.stretch and status.crow_amsaa:
        yield Alert(
            "setback",
            "Setback",
            f"The figure shown is for the test since {terms.roughly(figures.stretch.start)}, with "
            f"{count(figures.stretch.failures, 'failure')}. Crow-AMSAA's curve through the whole "
            f"test gives {terms.amount(status.crow_amsaa.mtbf.value)}.",
        )
    rejected = [check for check in status.life.checks if check.rejected] if status.life else []
    if rejected:
        yield Alert("poor_fit", "Poor fit", rejected[0].finding)
    if status.faults:
        failed = listed([states.SECTIONS.get(name, name).lower() for name in status.faults])
        text = f"A defect of relgrowth kept out part of the analysis: {failed}."
        yield Alert("incomplete", "Incomplete", text)
