"""Which charts a status gets, and where they go."""

from collections.abc import Iterable

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.report.charts import allocation, decisions, growth, life, modes, plan, units
from relgrowth.tasks.report.charts.engine.marks import Chart
from relgrowth.wording.states import SECTIONS
from relgrowth.wording.terms import Terms

__all__ = ["FIRST", "first", "name_of", "named", "of_section"]

FIRST = "overview"
_POSTERIORS = 4


def first(status: Status, terms: Terms) -> Chart | None:
    """The one chart of the first screen and the email."""
    chart: Chart | None = None
    if status.time or not (status.life or status.allocation):
        chart = growth.overview(status, terms)
    if chart is None and status.life:
        chart = life.against_stress(status.life, terms) or life.probability(status.life, terms)
    if chart is None and status.allocation:
        chart = allocation.hours(status.allocation, terms)
    return chart or growth.overview(status, terms)


def of_section(name: str, status: Status, terms: Terms) -> list[Chart]:
    """A section's charts, in order."""
    return [chart for chart in _candidates(name, status, terms) if chart]


def named(status: Status, terms: Terms) -> dict[str, Chart]:
    """Every chart of a report, under a name that suits a file: "overview", "fixes-2"."""
    found = {FIRST: chart} if (chart := first(status, terms)) else {}
    for section in SECTIONS:
        charts = enumerate(of_section(section, status, terms))
        found |= {name_of(section, place): each for place, each in charts}
    return found


def name_of(section: str, place: int) -> str:
    """The name of a section's chart, by its place from 0."""
    return f"{section}-{place + 1}"


def _candidates(name: str, status: Status, terms: Terms) -> Iterable[Chart | None]:
    if name == "crow_amsaa" and status.crow_amsaa:
        yield growth.cumulative(status.crow_amsaa, terms)
        yield growth.duane(status.crow_amsaa, terms)
    elif name == "plan" and status.plan:
        yield plan.modes_found(status.plan, terms)
        yield plan.chances(status.plan, terms)
    elif name == "units" and status.units:
        yield units.events(status.units, terms)
        yield units.mean_cumulative(status.units, terms)
    elif name == "bayes" and status.bayes:
        stages = status.bayes.stages
        # Under the default prior the table says it all, but for the latest stages.
        drawn = _POSTERIORS if any(stage.prior == "explicit" for stage in stages[-4:]) else 2
        yield from (growth.posterior(stage, terms) for stage in stages[-drawn:])
    elif name == "projection" and status.projection:
        yield modes.pareto(status.projection)
        yield modes.sensitivity(status.projection, terms)
    elif name == "fixes" and status.fixes:
        yield modes.ladder(status.fixes.ranking, terms) if status.fixes.ranking else None
        yield modes.discovery(status.fixes.discovery, terms) if status.fixes.discovery else None
    elif name == "decision" and status.decision:
        yield decisions.history(status.decision, terms)
        yield decisions.evidence(status.decision, terms)
    elif name == "demonstration" and status.demonstration:
        yield decisions.boundary(status.demonstration, terms)
        yield decisions.characteristic(status.demonstration, terms)
    elif name == "life" and status.life:
        yield life.against_stress(status.life, terms)
        yield life.probability(status.life, terms)
        yield life.hazard(status.life, terms)
        yield from life.incidence(status.life, terms)
    elif name == "allocation" and status.allocation:
        yield allocation.hours(status.allocation, terms)
        yield allocation.budget(status.allocation)
