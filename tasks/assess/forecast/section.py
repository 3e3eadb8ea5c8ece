"""The forecast: the growth so far, carried on to the planned end and to the requirement."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from relgrowth.models import forecast
from relgrowth.models._reliability import reliabilities
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure
from relgrowth.models.forecast import Outlook
from relgrowth.models.planning import PM2
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.forecast import Band, Forecast, NextStage
from relgrowth.schemas.status.projection import Projection
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.tasks.assess.forecast import schedule
from relgrowth.tasks.assess.tracking import exposure
from relgrowth.tasks.assess.tracking.section import assess as track
from relgrowth.wording.numbers import chance, given, number
from relgrowth.wording.terms import Terms

__all__ = ["assess"]

_POINTS = 13
_FAR = 3
"""Past this multiple of the test so far, the model's form matters more than its bounds."""


def assess(
    snapshot: Snapshot, tracking: CrowAmsaa | None, projection: Projection | None
) -> Forecast:
    """Whichever of the answers the configuration and the logs allow."""
    config, one_shot, confidence = snapshot.config, snapshot.one_shot, snapshot.config.confidence
    data = _complete(snapshot)
    if tracking and 0 < data.end < snapshot.time and snapshot.complete_through < snapshot.time:
        # Quiet time on the meters alone can feign a change in the trend, or hide one.
        tracking = track(snapshot.as_of(data.end))
    end = schedule.planned_end(config, one_shot)
    now = max(data.end, min(snapshot.time, snapshot.complete_through))
    end = end if end and end > snapshot.time else None
    outlook, since = _outlook(data, tracking, end or 2 * now, one_shot)
    minimum = config.requirement.minimum(one_shot) if config.requirement else None

    needed = _from(now, outlook.time_needed(minimum, confidence)) if minimum else None
    at_end = outlook.mtbf(end, confidence) if end else None
    next_stage = None
    if span := schedule.next_span(snapshot, now):
        next_stage = NextStage(
            stage=span.stage,
            start=span.start,
            end=span.end,
            failures=outlook.failures_between(
                span.start, span.end, confidence, growing=span.growing
            ),
            under_way=span.under_way,
        )
    potential = _growth_potential(snapshot, projection)
    promised = [at_end.value if at_end else None, minimum if needed and needed.value else None]
    section = Forecast(
        summary="",
        method=_method(data, since, one_shot),
        approximate=since is not None or not data.unbroken,
        time=now,
        requirement_mtbf=minimum,
        planned_end=end,
        p_requirement=outlook.p_meets(minimum, end) if minimum and end else None,
        p_requirement_now=outlook.p_meets(minimum, now) if minimum else None,
        mtbf_at_end=at_end,
        reliability_at_end=reliabilities(at_end, one_shot) if at_end else None,
        time_needed=needed,
        calendar=schedule.calendar(snapshot, needed, end),
        next_stage=next_stage,
        growth_potential_mtbf=potential,
        passes_growth_potential=any(potential and x and x > potential for x in promised),
        band=_band(outlook, now, end or (next_stage.end if next_stage else 1.5 * now), confidence),
    )
    unit = "trials" if one_shot else config.time_unit
    return section.model_copy(
        update={
            "summary": " ".join(_summary(section, unit, one_shot, confidence)),
            "warnings": tuple(_warnings(snapshot, tracking, outlook, section, since, unit)),
        }
    )


def _complete(snapshot: Snapshot) -> Exposure:
    """What the tracking uses, as far as the log is complete."""
    if exposure.is_fleet(snapshot):
        raise CannotEstimate(
            "A fleet of fixed design does not grow, so there is nothing to forecast."
        )
    data = exposure.used(snapshot, exposure.whole(snapshot))
    through = snapshot.complete_through
    if through >= data.end:
        return data
    cut = ~data.exact & (data.starts < through) & (through < data.ends)
    return data.between(0, float(data.starts[cut][0]) if cut.any() else through)


def _outlook(
    data: Exposure, tracking: CrowAmsaa | None, horizon: float, one_shot: bool
) -> tuple[Outlook, float | None]:
    """That of the whole test or, with its start, of a latest part that is worse than the trend."""
    whole = forecast.fit(data, one_shot=one_shot)
    if not (tracking and tracking.piecewise) or tracking.cautious_mtbf == tracking.mtbf:
        return whole, None
    start = tracking.piecewise.start
    with suppress(CannotEstimate):
        latest = forecast.fit(data.between(start, data.end), one_shot=one_shot)
        if (latest.mtbf(horizon).value or 0) < (whole.mtbf(horizon).value or 0):
            return latest, start
    raise CannotEstimate(
        "One power law does not fit the test, and its latest part is worse than the trend but "
        "too short to show a trend of its own. More test time will give a forecast."
    )


def _from(now: float, needed: Estimate) -> Estimate:
    """A model that ends at an excluded window can reach the requirement inside it."""
    parts = needed.value, needed.lower, needed.upper
    return Estimate(*(part and max(part, now) for part in parts))


def _growth_potential(snapshot: Snapshot, projection: Projection | None) -> float | None:
    """The projection's, which rests on data, where it has fixes to project; else the plan's."""
    if projection and projection.delayed_modes:
        return projection.growth_potential_mtbf.value
    plan = snapshot.config.plan
    curve = plan.suitable_curve(snapshot.one_shot) if plan else None
    return curve.growth_potential if isinstance(curve, PM2) else None


def _band(outlook: Outlook, now: float, end: float, confidence: float) -> Band:
    times = np.geomspace(now, end, _POINTS).clip(now, end).tolist()
    figures = [outlook.mtbf(time, confidence) for time in times]
    return Band(
        time=tuple(times),
        mtbf=tuple(figure.value for figure in figures),
        lower=tuple(figure.lower for figure in figures),
        upper=tuple(figure.upper for figure in figures),
    )


def _method(data: Exposure, since: float | None, one_shot: bool) -> str:
    part = "the whole test" if since is None else f"the test after {given(since)}"
    counted = "" if data.exact.all() else " from its counts"
    trials = " Trials are taken as Poisson counts, which widens the bounds." if one_shot else ""
    return f"The power law of {part}{counted}, carried forward under a reference prior.{trials}"


def _summary(section: Forecast, unit: str, one_shot: bool, confidence: float) -> Iterator[str]:
    yield "This is an extrapolation: it holds only if the trend so far goes on."
    end, needed, at_end = section.planned_end, section.time_needed, section.mtbf_at_end
    if end and section.p_requirement is not None:
        yield (
            f"The chance of meeting the requirement at the planned end, {given(end)} {unit}, is "
            f"{chance(section.p_requirement)}."
        )
    elif end and at_end and at_end.value:
        yield (
            f"At the planned end, {given(end)} {unit}, the "
            f"{'reliability' if one_shot else 'MTBF'} would be about "
            f"{Terms(unit, one_shot).amount(at_end.value)}."
        )
    if needed and needed.value is None:
        yield (
            "On this trend the requirement is unlikely to be reached, even with "
            f"{forecast.HORIZON:,.0f} times the test so far."
        )
    elif needed and needed.value == section.time:
        yield (
            "The chance that the requirement is met already is "
            f"{chance(section.p_requirement_now or 0)}."
        )
        if needed.upper is None:
            yield "On this trend it may never be met with confidence."
        elif needed.upper > section.time:
            yield f"At the {confidence:.0%} bound it takes {number(needed.upper)} {unit} in all."
    elif needed and needed.value:
        soonest = "now" if needed.lower == section.time else number(needed.lower or 0)
        latest = number(needed.upper) if needed.upper else "possibly never"
        day = section.calendar.value if section.calendar else None
        yield (
            f"The requirement is reached at about {number(needed.value)} {unit} of test in all "
            f"({confidence:.0%} bounds: {soonest} to {latest})"
            + (f", which at the recent pace is {day.isoformat()}." if day else ".")
        )
    stage = section.next_stage
    if stage and stage.failures.value is not None and stage.failures.upper is not None:
        where = (
            f'"{stage.stage}"'
            if stage.stage
            else f"the next {given(stage.end - stage.start)} {unit}"
        )
        yield (
            f"Expect about {given(round(stage.failures.value, 1))} failures in "
            f"{'the rest of ' if stage.under_way else ''}{where} "
            f"({stage.failures.lower:,.0f} to {stage.failures.upper:,.0f})."
        )


def _warnings(
    snapshot: Snapshot,
    tracking: CrowAmsaa | None,
    outlook: Outlook,
    section: Forecast,
    since: float | None,
    unit: str,
) -> Iterator[str]:
    if section.passes_growth_potential and section.growth_potential_mtbf:
        yield (
            "The forecast passes the growth potential of "
            f"{Terms(unit, snapshot.one_shot).amount(section.growth_potential_mtbf)}, which these "
            "fixes "
            "cannot exceed. Do not count on it without more fixes, or better ones."
        )
    if outlook.p_growth < 0.5:
        yield "The trend is toward more failures, not fewer, and the forecast carries that on."
    elif outlook.p_growth < (1 + snapshot.config.confidence) / 2:
        yield "The test so far does not show clearly that the system is improving."
    if since is not None:
        yield (
            f"One power law does not fit the whole test, so the forecast rests on the part after "
            f"{given(since)} {unit}, which gives the lower figure."
        )
    elif tracking and tracking.poor_fit:
        yield "One power law does not fit the test so far, so its extrapolation is doubtful."
    reach = max(section.planned_end or 0, (section.time_needed or Estimate(0)).value or 0)
    if reach > _FAR * section.time:
        yield (
            f"It looks ahead to {number(reach / section.time)} times the test so far. The bounds "
            "do not allow for growth slowing down."
        )
    if snapshot.time > section.time:
        yield (
            f"The last {given(snapshot.time - section.time)} {unit} are left out until the "
            "failure log is known to be complete."
        )
    if snapshot.provisional:
        yield "The data are provisional, and a missing failure flatters the forecast."
