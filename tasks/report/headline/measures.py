"""What the first screen says of a contract's further requirements."""

from dataclasses import replace

from relgrowth.schemas.status.measures import Measure
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.headline import reading
from relgrowth.tasks.report.headline.fact import Fact
from relgrowth.wording.numbers import count, listed, shortened
from relgrowth.wording.states import Tone
from relgrowth.wording.terms import Terms

_AGAINST = {
    "demonstrated": "is demonstrated",
    "not_yet": "is not yet demonstrated",
    "short": "is missed, even at the upper bound",
    "failed": "has failed its demonstration test",
}
_COURSES = {"reversed": "It has been getting worse.", "stalled": "Its growth has stalled."}


def cards(status: Status, terms: Terms) -> list[Fact]:
    """One for each measure, under its own name."""
    return [_card(measure, status, terms) for measure in status.measures]


def statements(status: Status) -> list[str]:
    """Of the measures that are not demonstrated, the worst first."""
    said = []
    for states, one, several in (
        (("failed",), "has failed its demonstration", "have failed their demonstrations"),
        (("short",), "is short of its requirement", "are short of their requirements"),
        (("not_yet", None), "is not yet demonstrated", "are not yet demonstrated"),
    ):
        names = [_name(m) for m in status.measures if m.is_outstanding and m.acceptance in states]
        if names:
            said.append(f"{listed(names, 3)} {one if len(names) == 1 else several}")
    return said


def in_the_way(status: Status) -> str:
    """For the decision's card, where a measure is what keeps the program from acceptance."""
    reasons = statements(status) or ["the other measures could not be assessed"]
    return f"Every requirement must be met, and {listed(reasons)}."


def _card(measure: Measure, status: Status, terms: Terms) -> Fact:
    own = replace(terms, requirement=measure.requirement)
    mtbf, value, bounds = measure.mtbf, "Cannot tell", ""
    unscored = f", {measure.unscored:,} not yet scored" if measure.unscored else ""
    said = [f"It counts {count(measure.failures, 'failure')}{unscored}."]
    if mtbf.value is not None:
        value, bounds = own.amount(mtbf.value), f"{own.bounds_name} {own.bounds(mtbf)}"
        said.insert(0, f"{own.bounds_name}: {own.bounds(mtbf)}.")
    elif mtbf.lower is not None:
        value = f"At least {own.amount(mtbf.lower)}"
    if measure.acceptance:
        limit = own.limit(own.minimum, unit=False)
        said.append(f"The requirement of {limit} {_AGAINST[measure.acceptance]}.")
    elif measure.is_outstanding and not own.minimum:
        key = "lower_reliability" if own.one_shot else "lower_mtbf"
        said.append(f"To judge it by these data, give its {key} in program.toml.")
    if measure.headline and measure.headline.growth in _COURSES:
        said.append(_COURSES[measure.headline.growth])
    tone = _tone(measure, status, own.minimum)
    return Fact("measure", f"{_name(measure)} now", value, " ".join(said), tone, "measures", bounds)


def _tone(measure: Measure, status: Status, minimum: float | None) -> Tone:
    figures = measure.headline
    if measure.acceptance == "demonstrated":
        return "good"
    if measure.acceptance == "failed" or (figures and figures.growth == "reversed"):
        return "bad"
    if measure.acceptance == "short" and not reading.is_not_yet_due(status):
        return "bad"
    is_under = minimum and measure.mtbf.value and measure.mtbf.value < minimum
    return "caution" if is_under or (figures and figures.obstacle == "estimate") else "neutral"


def _name(measure: Measure) -> str:
    return shortened(measure.name, 40)
