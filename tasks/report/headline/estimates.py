"""The report's several estimates of the MTBF: which is the headline, and why the others differ."""

from collections.abc import Iterator
from dataclasses import dataclass

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.status import Status
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.wording.terms import Terms

__all__ = ["Way", "in_a_line", "ways"]


@dataclass(frozen=True)
class Way:
    """One estimate. `why` completes a sentence of which `name` is the subject."""

    name: str
    mtbf: Estimate
    why: str
    approximate: bool = False


def ways(status: Status, terms: Terms) -> list[Way]:
    """The headline, then the others that have a value."""
    tracking, figures = status.crow_amsaa, status.figures
    if tracking is None:
        return []
    found = [*_tracked(tracking, terms), *_by_stage(status), *_projected(status)]
    if status.mode_model:
        why = "is built up from each mode and its fixes"
        found.insert(1, Way("mode-level estimate", status.mode_model.mtbf, why))
    if figures.mtbf.value != tracking.mtbf.value:
        why = "uses only the latest part of the test"
        found.insert(0, Way("recent figure", figures.mtbf, why))
    return [found[0], *(way for way in found[1:] if way.mtbf.value is not None)]


def in_a_line(status: Status, terms: Terms) -> str:
    """For the first screen; empty where there is no headline."""
    if not (found := ways(status, terms)):
        return ""
    line = f"The headline is the {found[0].name}, which {found[0].why}."
    if status.mode_model:
        line += " Its bounds also allow for a stall or a regression."
    return line


def _tracked(tracking: CrowAmsaa, terms: Terms) -> Iterator[Way]:
    if tracking.model == "constant_rate":
        yield Way("test average", tracking.mtbf, "takes the failure rate as constant")
        return
    now = "is for the design as it is now"
    if tracking.fleet_units:
        now = f"is for one unit at an age of {terms.time(tracking.fleet_age)}"
    yield Way("Crow-AMSAA estimate", tracking.mtbf, now, tracking.approximate)
    yield Way("test average", tracking.average_mtbf, "counts early failures in full")
    if tracking.last_interval_mtbf:
        averaged = "averages the fit over the last stage, as the handbook does"
        yield Way("last-stage average", Estimate(tracking.last_interval_mtbf), averaged)
    if tracking.mtbf_with_excluded:
        name, why = "estimate with nothing excluded", "keeps the excluded windows in"
        yield Way(name, tracking.mtbf_with_excluded, why, tracking.approximate)
    if tracking.duane:
        yield Way(
            "Duane estimate", Estimate(tracking.duane.mtbf), "comes from the line on the Duane plot"
        )


def _by_stage(status: Status) -> Iterator[Way]:
    last = status.bayes.stages[-1] if status.bayes and status.bayes.stages else None
    if last and last.failures:  # With none, the median is the prior's doing, and flatters.
        mtbf = last.default.mtbf if last.default else last.mtbf
        yield Way("Bayesian estimate", mtbf, "uses the last stage alone", last.approximate)
    if status.demonstration and status.demonstration.mtbf:
        why = "uses the demonstration stage alone"
        yield Way("demonstration estimate", status.demonstration.mtbf, why)


def _projected(status: Status) -> Iterator[Way]:
    projection = status.projection
    if projection is None or not projection.delayed_modes:
        return
    if projection.basis == "constant_rate":
        why = "is the test average, since no fix has gone in"
        yield Way("projection's starting point", projection.demonstrated_mtbf, why)
    rough = projection.approximate
    yield Way("projection", projection.projected_mtbf, "credits fixes not yet in", rough)
    why = "is the ceiling if every correctable mode were found and fixed"
    yield Way("growth potential", projection.growth_potential_mtbf, why, rough)
