"""The first screen in words. The report, the email, the terminal and the portfolio all say this."""

from collections.abc import Iterator
from dataclasses import dataclass

from relgrowth.schemas.status.changes import Changes
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.headline import estimates
from relgrowth.tasks.report.headline.facts import Fact, facts, is_worsening
from relgrowth.tasks.report.headline.next_steps import next_steps
from relgrowth.wording import states
from relgrowth.wording.numbers import count, given, listed, shortened
from relgrowth.wording.states import Tone
from relgrowth.wording.terms import Terms

__all__ = ["Headline", "cautions", "change_lists", "skipped"]

_TONES: tuple[Tone, ...] = ("neutral", "good", "caution", "bad")
_COUNTED = 20
_AGAINST_PLAN = {
    "ahead": "ahead of plan",
    "on_track": "on track",
    "at_risk": "at risk against the plan",
    "behind": "behind plan",
}


@dataclass(frozen=True)
class Headline:
    """Plain text, with users' words in it: whoever shows it escapes it."""

    program: str
    scope: str
    """What was assessed, and when."""
    lead: str
    tone: Tone
    alerts: tuple[str, ...]
    """What must be read before any figure."""
    facts: tuple[Fact, ...]
    changed: str
    next_steps: tuple[str, ...]
    basis: str
    """Which estimate is the headline, and why the others differ."""
    cautions: tuple[str, ...]
    """The warnings that bear on the facts."""
    further: tuple[str, ...]
    """The other sections that have warnings."""

    @classmethod
    def of(cls, status: Status) -> "Headline":
        terms = Terms.of(status)
        lead, tone = _lead(status, terms)
        alerts, found = tuple(_alerts(status, terms)), facts(status, terms)
        if tone != "bad" and (alerts or any(fact.tone == "bad" for fact in found)):
            tone = "caution"
        elif tone == "good" and status.verdict == "reject":
            tone = "neutral"
        backing, warned = {"plan", *(fact.section for fact in found)}, cautions(status)
        return cls(
            program=shortened(status.program, 200),
            scope=" · ".join(_scope(status, terms)),
            lead=lead,
            tone=tone,
            alerts=alerts,
            facts=found,
            changed=" ".join(_changed(status, terms)),
            next_steps=next_steps(status, terms),
            basis=estimates.in_a_line(status, terms),
            cautions=tuple(
                f"{states.SECTIONS[name]}: {warning}" if name == "forecast" else warning
                for name, warning in warned
                if name in backing and not any(warning in alert for alert in alerts)
            ),
            further=tuple(dict.fromkeys(name for name, _ in warned if name not in backing)),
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


def change_lists(changes: Changes | None) -> list[tuple[str, tuple[str, ...]]]:
    """(kind, sentences) for each kind of change that there has been, new failures aside."""
    if changes is None:
        return []
    kinds = {
        "re-scored failures": changes.rescored,
        "fixes": changes.fixes,
        "configuration": changes.configuration,
        "stages and readings": changes.other_records,
    }
    return [(kind, sentences) for kind, sentences in kinds.items() if sentences]


def _scope(status: Status, terms: Terms) -> Iterator[str]:
    if status.assessment:
        yield f"Assessment {status.assessment}"
    if status.stage:
        yield f"{'As of the end' if status.back_dated else 'End'} of {shortened(status.stage, 40)}"
    if status.time or status.failures:
        yield f"{count(status.failures, 'failure')} in {terms.time(status.time)}"
    if status.life:
        yield f"{count(status.life.units, 'unit')} on life test"
    if status.made_at:
        yield f"{status.made_at.day} {status.made_at:%b %Y}"


def _lead(status: Status, terms: Terms) -> tuple[str, Tone]:
    tracking, life = status.crow_amsaa, status.life
    if tracking is None:
        if life and life.use and life.use.standing:
            endings: dict[str, tuple[str, Tone]] = {
                "meets": ("meets", "good"),
                "misses": ("falls short of", "bad"),
                "undecided": ("is not yet shown to meet", "caution"),
            }
            words, tone = endings[life.use.standing]
            return f"As tested, the median life {words} the requirement.", tone
        if life:
            return (
                f"{life.failures:,} of {count(life.units, 'unit')} failed on life test.",
                "neutral",
            )
        if status.allocation:
            return "The test budget is shared out; no test time is logged yet.", "neutral"
        if status.time:
            return f"The {terms.measure} cannot be estimated from these data.", "caution"
        return "No test time is logged yet.", "neutral"

    clauses: list[tuple[str, Tone]] = []
    if status.standing:
        clauses.append((_AGAINST_PLAN[status.standing], states.PLAN[status.standing][1]))
    if tracking.standing:
        words, tone = states.REQUIREMENT[tracking.standing]
        # A program that is keeping to its plan is not expected to meet the requirement yet.
        clauses.append((words, "neutral" if status.standing and tone != "good" else tone))
    if is_worsening(tracking):
        clauses.append(("getting worse", "bad"))
    elif not clauses and tracking.trend and tracking.trend.direction == "improving":
        clauses.append(("growing", "neutral"))
    if not clauses:
        return f"There is no sign yet that {terms.measure} is growing.", "neutral"
    favorable = [words.startswith(("ahead", "on", "above")) for words, _ in clauses]
    *first, last = (words for words, _ in clauses)
    joint = ", but " if len(set(favorable[-2:])) > 1 else " and "
    tones = [tone for _, tone in clauses]
    sentence = f"{terms.title} is {joint.join(filter(None, [', '.join(first), last]))}."
    if status.demonstration and status.verdict == "reject":
        return f"The demonstration test has failed. {sentence}", "bad"
    if life and life.use and life.use.standing == "misses":
        return f"{sentence} The median life falls short.", "bad"
    return sentence, max(tones, key=_TONES.index)


def _alerts(status: Status, terms: Terms) -> Iterator[str]:
    if status.provisional:
        faults = max(status.data.quarantined, len(status.quarantine))
        why = "Some of the data are in doubt"
        if faults:
            why = f"{count(faults, 'fault')} in the logs left data uncounted"
        yield f"Provisional. {why}, so these figures may flatter and no accept is given."
    tracking = status.crow_amsaa
    if tracking and tracking.poor_fit:
        figures = _fit_figures(status, terms)
        yield f"Poor fit. One growth curve does not fit the whole test{figures}."
    rejected = [check for check in status.life.checks if check.rejected] if status.life else []
    if rejected:
        yield f"Poor fit. {rejected[0].finding}"
    if status.faults:
        failed = listed([states.SECTIONS.get(name, name).lower() for name in status.faults])
        yield f"Incomplete. A defect of relgrowth kept out part of the analysis: {failed}."


def _fit_figures(status: Status, terms: Terms) -> str:
    tracking = status.crow_amsaa
    if not tracking or not tracking.piecewise or tracking.piecewise.mtbf.value is None:
        return ", so its figure may mislead"
    later = tracking.piecewise
    return (
        f". It gives {terms.amount(tracking.mtbf.value)}, and the test since "
        f"{terms.time(later.start)} gives {terms.figure(later.mtbf.value)}; the lower is shown"
    )


def _changed(status: Status, terms: Terms) -> Iterator[str]:
    changes = status.changes
    if changes is None:
        yield "There is no earlier report to compare with."
        return
    added = status.time - changes.previous_time
    failures = count(changes.new_failures, "new failure") if changes.new_failures else ""
    news = failures or "no new failure"
    if abs(added) > 1e-9 * status.time:
        amount = given(abs(added), digits=3)
        news += f" in {amount} more {terms.unit}" if added > 0 else f", {amount} fewer {terms.unit}"
    edits = (
        (changes.rescored, "re-scored row", "re-scored rows"),
        (changes.fixes, "new or changed fix", "new or changed fixes"),
        (changes.configuration, "changed setting", "changed settings"),
    )
    # A long list may have been cut, so its length is no count.
    tallies = [
        f"many {several}" if len(sentences) > _COUNTED else count(len(sentences), one, several)
        for sentences, one, several in edits
        if sentences
    ]
    yield f"Since assessment {changes.since}: {listed([news, *tallies])}."
    before = changes.previous_mtbf.value if changes.previous_mtbf else None
    now = status.mtbf.value if status.mtbf else None
    if before and now and terms.figure(before) != terms.figure(now):
        verb = "rose" if now > before else "fell"
        yield f"{terms.title} {verb} from {terms.figure(before)} to {terms.figure(now)}."
    elif before and now:
        yield f"{terms.title} is unchanged."
    were = []
    if changes.previous_standing and changes.previous_standing != status.standing:
        were.append(f"the program was {states.PLAN[changes.previous_standing][0]}")
    verdict = states.verdict_words(changes.previous_verdict, changes.previous_confirmed)
    if changes.previous_verdict and verdict != states.verdict_words(
        status.verdict, status.confirmed
    ):
        were.append(f"the decision was “{verdict}”")
    if changes.previous_provisional and not status.provisional:
        were.append("the data were provisional")
    if were:
        yield f"Before, {listed(were)}."
