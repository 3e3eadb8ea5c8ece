"""The figures of the first screen, each with the sentences that it needs."""

from collections.abc import Iterator
from dataclasses import dataclass

from relgrowth.schemas.status.allocation import Allocation
from relgrowth.schemas.status.decision import Decision
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.schemas.status.life import Life
from relgrowth.schemas.status.status import Status
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.wording import states
from relgrowth.wording.numbers import chance, count, given, number, percent
from relgrowth.wording.states import Tone
from relgrowth.wording.terms import Terms

__all__ = ["Fact", "facts", "is_piecewise", "is_worsening"]


@dataclass(frozen=True)
class Fact:
    """One answer. `section` is the one that backs it up."""

    label: str
    value: str
    text: str
    tone: Tone = "neutral"
    section: str | None = None
    bounds: str = ""
    """For where there is no room for `text`."""


def facts(status: Status, terms: Terms) -> tuple[Fact, ...]:
    """Growth where there is test time; life tests and the budget where there are those."""
    found: list[Fact] = []
    if status.crow_amsaa:
        found.append(_level(status, status.crow_amsaa, terms))
    if status.time or not (status.life or status.allocation):
        if not status.crow_amsaa:
            reason = status.skipped.get("crow_amsaa", "")
            found.append(Fact(f"{terms.title} now", "Cannot tell", reason))
        found += [_decision(status, terms), _chance(status, terms)]
    if status.life:
        life = list(_life(status.life, terms))
        found += life[:1] if status.time else life
    if status.allocation and not status.time:
        found += _allocation(status.allocation, terms)
    return tuple(found)


def is_piecewise(tracking: CrowAmsaa) -> bool:
    """Whether the headline is the figure for the latest part of the test alone."""
    return tracking.cautious_mtbf != tracking.mtbf


def is_worsening(tracking: CrowAmsaa) -> bool:
    """Whether failures are shown to be coming faster."""
    return tracking.trend is not None and tracking.trend.direction == "worsening"


def _level(status: Status, tracking: CrowAmsaa, terms: Terms) -> Fact:
    mtbf, bounds = tracking.cautious_mtbf, ""
    if mtbf.value is not None:
        value = terms.amount(mtbf.value)
        rough = tracking.approximate or is_piecewise(tracking)
        bounds = f"{terms.bounds_name} {terms.bounds(mtbf)}" + ", approx." * rough
        text = f"{'Approximate ' * rough}{terms.bounds_name}: {terms.bounds(mtbf)}."
    elif mtbf.lower is not None:
        value = f"At least {terms.amount(mtbf.lower)}"
        text = f"The lower of the {terms.bounds_name}; there is no estimate yet."
    else:
        value, text = "Cannot tell", ""
    marks = []
    if status.plan:
        marks.append(f"the plan calls for {terms.figure(status.plan.planned_mtbf)} by now")
    if terms.minimum:
        marks.append(f"the requirement is {terms.limit(terms.minimum, unit=False)}")
    if against := "; ".join(marks):
        text += f" {against[0].upper()}{against[1:]}."
    tone: Tone = "neutral"
    if status.standing:
        tone = states.PLAN[status.standing][1]
    elif tracking.standing:
        tone = states.REQUIREMENT[tracking.standing][1]
    if tone == "good" and (status.provisional or tracking.poor_fit):
        tone = "caution"
    return Fact(f"{terms.title} now", value, text.strip(), tone, "crow_amsaa", bounds)


def _decision(status: Status, terms: Terms) -> Fact:
    words, tone = states.verdict(status.verdict, status.confirmed)
    source = status.deciding
    if source is None:
        reason = status.skipped.get(status.decided_by, "")
        if not terms.minimum:
            reason = "There is no requirement to decide against."
        elif not terms.target:
            reason = "A decision needs a design target as well as the requirement."
        return Fact("Decision", "Cannot tell", reason)
    tone = "caution" if source.withheld else tone
    if isinstance(source, Demonstration):
        return Fact("Decision", words.capitalize(), source.reason, tone, "demonstration")
    tone = "caution" if tone == "bad" else tone  # The in-time "reject" only means "not yet".
    return Fact("Decision", words.capitalize(), _in_time(source), tone, "decision")


def _in_time(decision: Decision) -> str:
    """The gist. The section has the figures behind it."""
    if decision.withheld:
        return "An accept is withheld while the data are provisional."
    if decision.confirmed:
        risk = percent(decision.consumer_risk)
        return f"The whole record backs it, at a consumer's risk of {risk} however often one looks."
    return {
        "accept": "The latest run between failures passes, but one good run can be luck.",
        "reject": "The latest run between failures was too short: fix the cause and test on.",
        "undecided": "There is not yet enough evidence to accept or to reject.",
    }[decision.verdict]


def _chance(status: Status, terms: Terms) -> Fact:
    label, forecast = "Chance of making the requirement", status.forecast
    if not terms.minimum:
        return Fact(label, "Cannot tell", "No requirement is set.")
    if forecast is None:
        return Fact(label, "Cannot tell", status.skipped.get("forecast", ""))
    if forecast.p_requirement is not None:
        probability = forecast.p_requirement
        text = (
            f"By the planned end, at {terms.time(forecast.planned_end)}, if growth goes on as it "
            "has: an extrapolation."
        )
    elif forecast.p_requirement_now is not None:
        probability = forecast.p_requirement_now
        text = "The chance that it is met now: there is no planned end ahead to forecast to."
    else:
        return Fact(label, "Cannot tell", forecast.summary, section="forecast")
    tone = _tone_of(probability)
    if forecast.passes_growth_potential:
        text += " It passes what the planned fixes can give."
    if tone == "good" and (forecast.passes_growth_potential or status.provisional):
        tone = "caution"
    return Fact(label, chance(probability).capitalize(), text, tone, "forecast")


def _tone_of(probability: float) -> Tone:
    return "good" if probability >= 0.8 else "caution" if probability >= 0.3 else "bad"


def _life(life: Life, terms: Terms) -> Iterator[Fact]:
    plain = Terms(terms.unit, confidence=terms.confidence)
    if life.use is None:
        reason = life.skipped.get("use") or life.skipped.get("model", "")
        yield Fact("Median life in use", "Cannot tell", reason, section="life")
        return
    use, required = life.use, life.required_median
    tones: dict[str | None, Tone] = {"meets": "good", "misses": "bad", "undecided": "caution"}
    yield Fact(
        "Median life in use",
        plain.amount(use.median.value),
        f"{'Approximate ' * use.approximate}{terms.bounds_name}: {plain.bounds(use.median)}."
        + (f" The requirement is {given(required)}." if required else ""),
        tones.get(use.standing, "neutral"),
        "life",
        f"{terms.bounds_name} {plain.bounds(use.median)}" + ", approx." * use.approximate,
    )
    if after := life.projection:
        yield Fact(
            "Projected after the fixes",
            plain.amount(after.median.value),
            f"If the fixes remove {percent(after.fef)} of the hazard, as claimed. "
            f"{'Approximate ' * use.approximate}{terms.bounds_name}: {plain.bounds(after.median)}.",
            section="life",
        )
    probability = (after or use).p_requirement
    if probability is not None:
        yield Fact(
            "Chance of making the requirement",
            chance(probability).capitalize(),
            "After the logged fixes, taken at their claimed effect." if after else "As tested.",
            _tone_of(probability),
            "life",
        )


def _allocation(allocation: Allocation, terms: Terms) -> Iterator[Fact]:
    funded = sum(hours > 0 for hours in allocation.subsystem_hours.values())
    yield Fact(
        "Test time to spend",
        terms.duration(allocation.time),
        f"{number(allocation.system_hours)} on the whole system, and the rest on "
        f"{count(funded, 'subsystem')}. The limit is {given(allocation.time_left)}.",
        section="allocation",
    )
    yield Fact(
        "Cost",
        number(allocation.cost),
        f"Of the {given(allocation.budget_left)} left in the budget.",
        section="allocation",
    )
    if allocation.objective_now > 0:
        yield Fact(
            "Fall in the failure rate",
            percent(1 - allocation.objective / allocation.objective_now),
            f"In its {percent(allocation.quantile)} upper limit, if the subsystems follow their "
            "growth curves.",
            section="allocation",
        )
