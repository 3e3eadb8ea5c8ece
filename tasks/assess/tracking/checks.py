"""Whether one power law fits, whether there is a trend, and the figure to show if it does not."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, ParamSpec, TypeVar

import numpy as np

from relgrowth.models import change_point, goodness_of_fit
from relgrowth.models.crow_amsaa import CrowAmsaaFit
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.power_law import PowerLawFit
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.tracking import ChangePoint, FitTest, Piecewise, Trend
from relgrowth.tasks.assess.tracking import exposure
from relgrowth.tasks.assess.tracking.model import Tracked, track

P = ParamSpec("P")
T = TypeVar("T")


@dataclass(frozen=True)
class Checks:
    fit: FitTest | None = None
    change_point: ChangePoint | None = None
    poor_fit: bool = False
    piecewise: Piecewise | None = None


def check(tracked: Tracked, snapshot: Snapshot) -> Checks:
    fit, data, level = tracked.fit, tracked.exposure, snapshot.config.tracking.significance
    if fit is None:
        return Checks()
    name: Literal["cramer_von_mises", "chi_square"] = "cramer_von_mises"
    split, rivals = None, []
    if isinstance(fit, CrowAmsaaFit) or (isinstance(fit, PowerLawFit) and data.exact.all()):
        times, end = data.times, data.end
        if isinstance(fit, PowerLawFit):
            # On the scale of expected failures, gaps close and a fleet becomes one process.
            end = float(fit.expected_failures(end)[0])
            times = np.clip(fit.expected_failures(times), 1e-300, end)
        result = _if_possible(goodness_of_fit.cramer_von_mises, times, end)
        if found := _if_possible(change_point.search, times, end):
            rivals = [float(data.times[rank - 1]) for rank in found.rivals]
            split = ChangePoint(
                time=float(data.times[found.failures_before - 1]),
                p_value=found.p_value,
                found=found.p_value <= level,
                failures_before=found.failures_before,
                failures_after=found.failures_after,
            )
    else:
        name, result = "chi_square", _if_possible(goodness_of_fit.chi_square, fit)
    test = None
    if result:
        rejected = result.p_value <= level
        test = FitTest(
            test=name,
            statistic=result.statistic,
            p_value=result.p_value,
            degrees_of_freedom=result.degrees_of_freedom,
            rejected=rejected,
            verdict="The failures do not follow one power law."
            if rejected
            else "The test finds no departure from one power law.",
        )
    if (test and test.rejected) or (split and split.found):
        return Checks(test, split, True, _piecewise(tracked, split, rivals, snapshot))
    return Checks(test, split)


def trend(tracked: Tracked, level: float) -> Trend | None:
    fit = tracked.fit
    if fit is None:
        return None
    if isinstance(fit, CrowAmsaaFit):
        result = _if_possible(goodness_of_fit.laplace, fit.times, fit.end)
    else:
        result = goodness_of_fit.likelihood_ratio_trend(fit)
    if result is None:
        return None
    direction: Literal["improving", "worsening", "none"]
    if result.p_value > level:
        direction, verdict = "none", "The failures show no clear trend, for better or worse."
    elif result.statistic < 0:
        direction, verdict = "improving", "Failures are becoming rarer, by more than chance."
    else:
        direction, verdict = (
            "worsening",
            "Failures are becoming more frequent, by more than chance.",
        )
    return Trend(
        test="laplace" if isinstance(fit, CrowAmsaaFit) else "likelihood_ratio",
        statistic=result.statistic,
        p_value=result.p_value,
        direction=direction,
        verdict=verdict,
    )


def _piecewise(
    tracked: Tracked, split: ChangePoint | None, rivals: list[float], snapshot: Snapshot
) -> Piecewise | None:
    data = tracked.exposure
    if split:
        start, later = split.time, data.between(split.time, data.end)
    else:
        start = max(stage.start for stage in snapshot.stages if stage.start < data.end)
        if start <= data.starts[0] or exposure.is_fleet(snapshot):
            return None
        later = data.between(start, data.end).restarted(start)
    part = track(later, snapshot.config, trials=snapshot.one_shot)
    # The best split is the one that makes the change look sharpest, so its own bounds are too
    # narrow. They are widened to hold those of the splits that fit nearly as well.
    figures = [part.mtbf, *(track(data.between(t, data.end), snapshot.config).mtbf for t in rivals)]
    lowers, uppers = [f.lower or 0.0 for f in figures], [f.upper or math.inf for f in figures]
    mtbf = Estimate(
        part.mtbf.value, min(lowers) or None, max(uppers) if max(uppers) < math.inf else None
    )
    return Piecewise(
        basis="change_point" if split else "last_stage",
        start=start,
        failures=later.failures,
        model=part.model,
        mtbf=mtbf,
        beta=part.fit.beta if part.fit else None,
        reliability=part.reliability,
    )


def _if_possible(test: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | None:
    with suppress(CannotEstimate):
        return test(*args, **kwargs)
    return None
