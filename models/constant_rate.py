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
    """time/failures, with χ² bounds. With no failure there is a lower bound alone.

    The lower bound has 2n + 2 degrees of freedom, or 2n where a failure ended the test.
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
    """The share of trials that succeeded, with Clopper-Pearson bounds."""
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
