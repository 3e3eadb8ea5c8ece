"""Exact bounds where nothing is assumed to change: all that very few failures can support."""

import math

from scipy.special import betaincinv, gammainccinv, gammaincinv

from relgrowth.models._growth.failure_times import checked_counts
from relgrowth.models._numerics.intervals import tail
from relgrowth.models.estimate import Estimate

__all__ = ["mtbf", "reliability"]


def mtbf(
    failures: int, time: float, confidence: float = 0.80, *, failure_terminated: bool = False
) -> Estimate:
    """Estimate the MTBF of a design that is not changing, from a count of failures.

    time/failures, with χ² bounds. With no failure there is a lower bound alone.

    The lower bound has 2n + 2 degrees of freedom, or 2n where a failure ended the test.

    Parameters
    ----------
    failures
        The number of failures.
    time
        The test time, in hours or any one unit. The MTBF is in the same.
    confidence
        Of the two-sided bounds, as a fraction: 0.80 leaves 10% on each side.
    failure_terminated
        The test ended at a failure, and not at a set time.

    Examples
    --------
    With no failure, the lower bound is 1000/ln 10.

    >>> mtbf(4, 1000).value, round(mtbf(0, 1000).lower, 1)
    (250.0, 434.3)
    """
    a = tail(confidence)
    checked_counts(failures, "failures", 1)
    if not 0 < time < math.inf:
        raise ValueError(f"time must be positive and finite; got {time!r}")
    if not failures:
        return Estimate(None, -time / math.log(a), None)
    return Estimate(
        time / failures,
        time / float(gammainccinv(failures + (not failure_terminated), a)),
        time / float(gammaincinv(failures, a)),
    )


def reliability(failures: int, trials: int, confidence: float = 0.80) -> Estimate:
    """Estimate the chance that a trial succeeds, for a design that is not changing.

    The share of trials that succeeded, with Clopper-Pearson bounds.

    Parameters
    ----------
    failures
        The number of trials that failed.
    trials
        The number of trials in all.
    confidence
        Of the two-sided bounds, as a fraction: 0.80 leaves 10% on each side.

    Examples
    --------
    22 successes in a row show 90% reliability with 90% confidence, one-sided.

    >>> round(reliability(0, 22).lower, 2)
    0.9
    """
    a = tail(confidence)
    checked_counts([failures, trials], "failures and trials")
    if trials < max(failures, 1):
        raise ValueError(f"trials must be at least {max(failures, 1)}; got {trials!r}")
    successes = trials - failures
    return Estimate(
        successes / trials,
        float(betaincinv(successes, failures + 1, a)) if successes else 0.0,
        float(betaincinv(successes + 1, failures, 1 - a)) if failures else 1.0,
    )
