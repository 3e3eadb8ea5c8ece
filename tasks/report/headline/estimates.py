"""The report's several estimates of the MTBF: which is the headline, and why the others differ."""

from collections.abc import Iterator
from dataclasses import dataclass

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.status import Status
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.tasks.report.headline.facts import is_piecewise
from relgrowth.wording.numbers import listed
from relgrowth.wording.terms import Terms

__all__ = ["Way", "in_a_line", "ways"]


@dataclass(frozen=True)
class Way:
    """One estimate. `why` completes a sentence of which `name` is the subject."""

    name: str
    mtbf: Estimate
    why: str
    approximate: bool = False
    prominent: bool = False
    """It is named on the first screen."""


def ways(status: Status, terms: Terms) -> list[Way]:
    """The headline, then the others that have a value."""
    tracking = status.crow_amsaa
    if tracking is None:
        return []
    headline, *others = (*_tracked(tracking, terms), *_by_stage(status), *_projected(status))
    return [headline, *(way for way in others if way.mtbf.value is not None)]


def in_a_line(status: Status, terms: Terms) -> str:
    """For the first screen; empty where there is no headline."""
    if not (found := ways(status, terms)):
        return ""
    headline, *others = found
    differing = [
        f"the {way.name} ({terms.figure(way.mtbf.value)}) {way.why}"
        for way in others
        if way.prominent and terms.figure(way.mtbf.value) != terms.figure(headline.mtbf.value)
    ]
    line = f"The headline is the {headline.name}, which {headline.why}."
    return f"{line} By contrast, {listed(differing)}." if differing else line


def _tracked(tracking: CrowAmsaa, terms: Terms) -> Iterator[Way]:
    if tracking.model == "constant_rate":
        yield Way("test average", tracking.mtbf, "takes the failure rate as constant")
        return
    now = "is for the design as it is now"
    if tracking.fleet_units:
        now = f"is for one unit at an age of {terms.time(tracking.fleet_age)}"
    whole = Way("Crow-AMSAA estimate", tracking.mtbf, now, tracking.approximate)
    if later := tracking.piecewise:
        since = f"uses only the test since {terms.time(later.start)}"
        latest = Way("piecewise estimate", later.mtbf, since, True, tracking.poor_fit)
        poor = Way(whole.name, whole.mtbf, "fits the whole test poorly", whole.approximate, True)
        yield from (latest, poor) if is_piecewise(tracking) else (whole, latest)
    else:
        yield whole
    yield Way("test average", tracking.average_mtbf, "counts early failures in full", False, True)
    if tracking.last_interval_mtbf:
        averaged = "averages the fit over the last stage, as the handbook does"
        yield Way("last-stage average", Estimate(tracking.last_interval_mtbf), averaged)
    if tracking.mtbf_with_excluded:
        name, why = "estimate with nothing excluded", "keeps the excluded windows in"
        yield Way(name, tracking.mtbf_with_excluded, why, tracking.approximate, True)
    if tracking.duane:
        yield Way(
            "Duane estimate", Estimate(tracking.duane.mtbf), "comes from the line on the Duane plot"
        )


def _by_stage(status: Status) -> Iterator[Way]:
    if status.bayes and status.bayes.stages:
        last = status.bayes.stages[-1]
        why = "uses the last stage alone"
        seen = last.failures > 0  # With none, the median is the prior's doing, and flatters.
        if last.default is None:
            yield Way("Bayesian estimate", last.mtbf, why, last.approximate, seen)
        else:
            yield Way("Bayesian estimate", last.default.mtbf, why, last.approximate, seen)
            why = f"rests on a prior{' that the data contradict' * last.conflict}"
            yield Way("Bayesian estimate, own prior", last.mtbf, why, last.approximate)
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
    yield Way("projection", projection.projected_mtbf, "credits fixes not yet in", rough, True)
    why = "is the ceiling if every correctable mode were found and fixed"
    yield Way("growth potential", projection.growth_potential_mtbf, why, rough)
