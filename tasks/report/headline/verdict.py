"""The decision's card: whether the requirement is demonstrated, and what would settle it."""

from relgrowth.schemas.status.decision import Decision
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.headline import measures, reading
from relgrowth.tasks.report.headline.fact import Fact
from relgrowth.wording import states
from relgrowth.wording.numbers import percent, sentence, shortened
from relgrowth.wording.states import Tone
from relgrowth.wording.terms import Terms

_LABEL = "Decision"
_NEEDS_A_TEST = "A demonstration stage would settle it: mark one in program.toml."
_OBSTACLES: dict[str | None, str] = {
    "estimate": "An estimate is still under the requirement. It needs more fixes, and then enough "
    "test to show what they did.",
    "setback": "Failures have been coming faster: find and fix the cause, then test on.",
    "no_times": f"These data give no times between failures. {_NEEDS_A_TEST}",
    "no_order": "The order of failures across the units is unknown: add dates to the logs.",
    "windows": f"The evidence is enough only without the excluded windows. {_NEEDS_A_TEST}",
}
_TOO_LITTLE = (
    "The record does not yet rule out a lower figure: it needs more test with few failures."
)


def card(status: Status, terms: Terms) -> Fact:
    if status.in_time_leads and status.decision:
        return _in_time(status, status.decision)
    acceptance = status.acceptance
    if acceptance is None:
        reason = "There is no requirement to decide against."
        if terms.minimum:
            reason = status.skipped.get("crow_amsaa", "")
        elif any(measure.requirement for measure in status.measures):
            reason = "Only the measures have requirements, and each is judged on its own card."
        return Fact("decision", _LABEL, "Cannot tell", reason)
    tone: Tone = "caution" if status.provisional else "neutral"
    if acceptance == "demonstrated":
        tone, text = "good", _why_demonstrated(status)
    elif status.figures.obstacle == "measure":
        tone, text = "bad" if acceptance == "failed" else tone, measures.in_the_way(status)
    elif acceptance == "failed":
        tone, text = "bad", status.demonstration.reason if status.demonstration else ""
    elif acceptance == "short":
        text = "Even the upper bound is under the requirement."
        if reading.is_not_yet_due(status):
            text += " The plan does not call for it yet."
            tone = tone if status.standing in ("ahead", "on_track") else "caution"
        else:
            tone = "bad"
    else:
        text = _what_would_settle_it(status, terms)
    section = status.decided_by if status.deciding else None
    return Fact("decision", _LABEL, sentence(states.ACCEPTANCE[acceptance]), text, tone, section)


def _why_demonstrated(status: Status) -> str:
    if status.demonstration:
        return status.demonstration.reason
    decision = status.decision
    risk = f"a consumer's risk of {percent(decision.consumer_risk)}" if decision else "a risk"
    return f"The whole record shows it, at {risk} that holds however often one looks."


def _what_would_settle_it(status: Status, terms: Terms) -> str:
    if status.provisional:
        return "Nothing is accepted while the data are provisional: settle them first."
    if status.decided_by == "demonstration":
        return _of_the_demonstration(status)
    if wait := status.figures.time_to_demonstrate:
        return (
            f"The evidence needs {terms.duration(wait)} more without a failure, or a longer test "
            "with few."
        )
    return _OBSTACLES.get(status.figures.obstacle, _TOO_LITTLE)


def _of_the_demonstration(status: Status) -> str:
    test = status.demonstration
    if test is None:
        return status.skipped.get("demonstration", "")
    if not test.begun:
        return f'The demonstration test in "{shortened(test.stage, 40)}" will settle it.'
    if test.confirmed:
        return (
            "The demonstration test passed, but the estimate from the whole test is still under "
            "the requirement. More test with few failures would settle it."
        )
    return test.reason


def _in_time(status: Status, decision: Decision) -> Fact:
    """Where a contract names the rule. Its "reject" means only "fix and test on"."""
    words, tone = states.verdict(decision.verdict, decision.confirmed)
    text = {
        "accept": "The latest run between failures passes, but one good run can be luck.",
        "reject": "The latest run between failures was too short: fix the cause and test on.",
        "undecided": "There is not yet enough evidence to accept or to reject.",
    }[decision.verdict]
    if decision.withheld:
        text = "An accept is withheld while the data are provisional."
    elif decision.confirmed:
        risk = percent(decision.consumer_risk)
        text = f"The whole record backs it, at a consumer's risk of {risk} however often one looks."
    if decision.verdict == "accept" and status.figures.obstacle == "estimate":
        text += " An estimate is still under the requirement."
    if decision.verdict == "accept" and measures.statements(status):
        text += f" {measures.in_the_way(status)}"
    is_doubted = decision.withheld or (tone == "good" and status.acceptance != "demonstrated")
    tone = "caution" if tone == "bad" or is_doubted else tone
    return Fact("decision", "In-time decision", sentence(words), text, tone, "decision")
