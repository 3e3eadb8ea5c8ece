"""A subsystem's curves from its logged failures."""

import math

import polars as pl

from relgrowth.models import crow_amsaa
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.intensity_curves import ExponentialCurves, PowerLawCurves
from relgrowth.schemas.config.allocation import AllocationSettings, AllocationSubsystem
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.tasks.assess.allocation.inputs import Input, variation
from relgrowth.wording.numbers import count

_LEAST_FOR_A_TREND = 3


def from_log(settings: AllocationSubsystem, snapshot: Snapshot, horizon: float) -> Input:
    """The exponential that meets the subsystem's power law now and `horizon` hours on.

    A falling power law lies under that chord, so no more growth is promised than it shows. The
    tangent would promise far more.
    """
    end = snapshot.time
    if not end or not snapshot.exact:
        lack = "some failures are known only by a count" if end else "no test time is logged yet"
        raise CannotEstimate(
            f'The subsystem "{settings.name}" has no coefficients, and {lack}. Give it mean or '
            "targets, and sd or shape."
        )
    times = snapshot.failures.filter(_named(snapshot, {name_key(settings.name)}))["time"].to_numpy()
    n = len(times)
    if n < _LEAST_FOR_A_TREND or times[0] >= end * (1 - 1e-9):
        # The mean and spread of a constant rate under Jeffreys' prior, which are not 0 at n = 0.
        rate = (n + 0.5) / end
        return Input(
            settings,
            "log",
            end,
            ExponentialCurves.proportional((rate, 0.0), _variation(settings, 1 / (n + 0.5))),
            PowerLawCurves(rate, 1.0),
            not_improving=f"With {count(n, 'logged failure')}, it cannot be shown to be improving.",
        )

    fit = crow_amsaa.fit(
        times,
        end,
        estimator=snapshot.config.estimator,
        terminated="failure" if snapshot.failure_terminated and times[-1] == end else "time",
    )
    ahead = max(horizon / end, 1e-6)
    # A rise is not carried forward: the optimum would then avoid the system test for showing it.
    log_fall = min(fit.beta - 1, 0.0) * math.log1p(ahead) / ahead
    mean = (fit.intensity * math.exp(-log_fall), log_fall / end)
    upper = fit.parameters(snapshot.config.confidence).beta.upper
    warning = None
    if fit.beta > 1:
        warning = (
            f"{settings.name} is failing more and more often (β = {fit.beta:.2f}). It is held at "
            "its present intensity here, which takes a redesign if the rise is real."
        )
    elif upper is not None and upper >= 1:
        warning = f"The improvement of {settings.name} (β = {fit.beta:.2f}) may be chance."
    return Input(
        settings,
        "log",
        end,
        ExponentialCurves.proportional(mean, _variation(settings, 2 / n)),
        PowerLawCurves(fit.lambda_, fit.beta)
        if fit.lambda_ and fit.beta < 1
        else PowerLawCurves(fit.intensity, 1.0),
        not_improving=f"Its logged failures are not thinning out (β = {fit.beta:.2f}).",
        warning=warning,
    )


def log_warnings(settings: AllocationSettings, snapshot: Snapshot) -> list[str]:
    """What the logged failures say that the allocation does not use."""
    logged = {name_key(each.name) for each in settings.subsystem if each.logged}
    listed = {name_key(each.name) for each in settings.subsystem}
    warnings = []
    if (
        stray := snapshot.failures.height
        - snapshot.failures.filter(_named(snapshot, listed)).height
    ):
        warnings.append(
            f"The intensities here leave out {count(stray, 'logged failure')} with no subsystem, "
            "or with one that [allocation] does not list."
        )
    if unused := snapshot.failures.filter(_named(snapshot, listed - logged)).height:
        warnings.append(
            f"Given coefficients are used as they stand, whatever the {count(unused, 'failure')} "
            "logged for those subsystems. Remove them to use the log."
        )
    return warnings


def _named(snapshot: Snapshot, keys: set[str]) -> pl.Expr:
    spellings = snapshot.failures["subsystem"].drop_nulls().unique()
    wanted = pl.Series([name for name in spellings if name_key(name) in keys], dtype=pl.String)
    return pl.col("subsystem").is_in(wanted.implode())


def _variation(settings: AllocationSubsystem, relative_variance: float) -> float:
    if settings.shape is None and settings.subgroups is None:
        return math.sqrt(relative_variance)
    return variation(settings)
