"""The tracking section: the MTBF now, and whether the model behind it can be trusted."""

from relgrowth.models.crow_amsaa import CrowAmsaaFit
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure
from relgrowth.models.power_law import PowerLawFit
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.tracking import AgainstRequirement, CrowAmsaa, OneSided
from relgrowth.tasks.assess.tracking import checks as tracking_checks
from relgrowth.tasks.assess.tracking import exposure, points
from relgrowth.tasks.assess.tracking.model import (
    Tracked,
    against_requirement,
    average,
    ends_in_failure,
    track,
)
from relgrowth.tasks.assess.tracking.wording import method, warnings

__all__ = ["assess"]


def assess(snapshot: Snapshot) -> CrowAmsaa:
    config, trials = snapshot.config, snapshot.one_shot
    timeline = exposure.whole(snapshot)
    fleet = exposure.is_fleet(snapshot)
    data = exposure.fleet(snapshot) if fleet else exposure.used(snapshot, timeline)
    tracked = track(data, config, trials=trials)
    parameters = tracked.parameters(config.confidence)
    checks = tracking_checks.check(tracked, snapshot)
    excluded, not_excluded = exposure.excluded(snapshot, timeline)
    with_excluded = None
    if excluded:
        everything = exposure.as_counts(timeline) if trials else timeline
        with_excluded = track(everything, config, trials=trials).mtbf
    fit, exact = tracked.fit, bool(data.exact.all())
    section = CrowAmsaa(
        data="one_shot" if trials else "exact" if exact else "grouped",
        terminated="failure" if ends_in_failure(data) else "time",
        beta=parameters.beta,
        lambda_=parameters.lambda_,
        mtbf=tracked.mtbf,
        one_sided=_one_sided(data, snapshot),
        fit=checks.fit,
        model=tracked.model,
        estimator=fit.estimator if isinstance(fit, CrowAmsaaFit) else "ml",
        bounds=tracked.bounds,
        approximate=tracked.approximate,
        mixed=not exact and bool(data.exact.any()),
        failures=data.failures,
        exposure=data.total_time,
        growth_rate=_one_minus(parameters.beta),
        average_mtbf=average(data, config.confidence, trials=trials).mtbf,
        last_interval_mtbf=fit.last_interval_mtbf
        if isinstance(fit, PowerLawFit) and not data.exact[-1]
        else None,
        reliability=tracked.reliability,
        standing=_against_requirement(snapshot, tracked, checks),
        trend=tracking_checks.trend(tracked, config.tracking.significance),
        change_point=checks.change_point,
        poor_fit=checks.poor_fit,
        piecewise=checks.piecewise,
        fleet_units=max(1, sum(unit.age > 0 for unit in snapshot.units)) if fleet else None,
        fleet_age=data.end if fleet else None,
        excluded=excluded,
        mtbf_with_excluded=with_excluded,
        cumulative=points.cumulative(data, tracked),
        duane=points.duane_plot(data),
    )
    said = (*warnings(section, tracked, snapshot), *not_excluded)
    return section.model_copy(update={"method": method(section), "warnings": said})


def _one_sided(data: Exposure, snapshot: Snapshot) -> OneSided | None:
    """A one-sided bound at 80% is the lower end of a two-sided interval at 60%."""
    requirement = snapshot.config.requirement
    if requirement is None or requirement.confidence is None:
        return None
    config = snapshot.config.model_copy(update={"confidence": 2 * requirement.confidence - 1})
    lower = track(data, config, trials=snapshot.one_shot).mtbf.lower
    return OneSided(confidence=requirement.confidence, lower_mtbf=lower)


def _against_requirement(
    snapshot: Snapshot, tracked: Tracked, checks: tracking_checks.Checks
) -> AgainstRequirement | None:
    requirement, later = snapshot.config.requirement, checks.piecewise
    if requirement is None:
        return None
    # A model that does not fit, with nothing to put in its place, cannot show a requirement met.
    doubt = Estimate(None) if checks.poor_fit and not later else None
    if snapshot.one_shot:
        recent = later.reliability if later else doubt
        return against_requirement(requirement.lower_reliability, tracked.reliability, recent)
    return against_requirement(requirement.lower_mtbf, tracked.mtbf, later.mtbf if later else doubt)


def _one_minus(figure: Estimate) -> Estimate:
    parts = figure.value, figure.upper, figure.lower
    return Estimate(*(None if part is None else 1 - part for part in parts))
