"""The chance of passing the test that a program is judged on, and the goal that it calls for."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincc, gammaln

from relgrowth.models._growth import crow_coefficients
from relgrowth.models.demonstration import DemonstrationTest
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.planning import Curve, Idealized

__all__ = ["GrowthTest", "goal_for", "growth_test", "p_pass", "p_pass_uncertain"]

Floats = NDArray[np.float64]

_MOST_FAILURES = 1e8


def p_pass(test: DemonstrationTest, mtbf: float, derating: float = 0.0) -> float:
    """Give the chance that a system of a known MTBF passes a demonstration test.

    Parameters
    ----------
    test
        The demonstration test, from `demonstration`.
    mtbf
        The MTBF with which it leaves the growth test, in the test's unit of time.
    derating
        The share of the MTBF that is lost in the demonstration's conditions, from 0 to 1.

    Examples
    --------
    >>> from relgrowth.models.demonstration import prescribed
    >>> round(p_pass(prescribed(length=100, allowed_failures=0), mtbf=200), 3)
    0.607
    """
    if not 0 <= derating < 1:
        raise ValueError(f"derating must be at least 0 and under 1; got {derating!r}")
    return test.p_accept(max(mtbf * (1 - derating), float(test.one_shot)))


def goal_for(test: DemonstrationTest, chance: float = 0.8, derating: float = 0.0) -> float:
    """Find the MTBF that growth must reach, to pass a demonstration test with a given chance.

    This is section 5.5.8 of MIL-HDBK-189C. The MTBF is in the test's unit of time.

    Parameters
    ----------
    test
        The demonstration test, from `demonstration`.
    chance
        Of passing, between 0 and 1.
    derating
        The share of the MTBF that is lost in the demonstration's conditions, from 0 to 1.

    Examples
    --------
    >>> from relgrowth.models.demonstration import prescribed
    >>> round(goal_for(prescribed(length=780, allowed_failures=5), 0.8, derating=0.1))
    222
    """
    if not 0 < chance < 1:
        raise ValueError(f"chance must be between 0 and 1; got {chance!r}")
    low = high = test.length / (test.allowed_failures + 1)
    while low > test.one_shot and p_pass(test, low, derating) >= chance:
        low /= 2
    while p_pass(test, high, derating) < chance:
        high *= 2
    while high > low * (1 + 1e-11):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if p_pass(test, middle, derating) >= chance else (middle, high)
    return high


def p_pass_uncertain(
    test: DemonstrationTest, rate_under: Callable[[float], float], derating: float = 0.0
) -> float:
    """Give the chance of passing a demonstration test, where the MTBF is not known exactly.

    `rate_under` gives the probability that it is under a value. The test passes a system whose rate
    is under a threshold which is itself random, with the operating characteristic as its
    distribution. So the answer is the mean of `rate_under` over that threshold.

    Parameters
    ----------
    test
        The demonstration test, from `demonstration`.
    rate_under
        Given a rate in failures per unit of the test's time, the chance of a lower one.
    derating
        The share of the MTBF that is lost in the demonstration's conditions, from 0 to 1.

    Examples
    --------
    The rate is exponential with a mean of 0.01, so the chance of no failure is 1/(1 + 1).

    >>> from relgrowth.models.demonstration import prescribed
    >>> test = prescribed(length=100, allowed_failures=0)
    >>> round(p_pass_uncertain(test, lambda rate: 1 - math.exp(-rate / 0.01)), 2)
    0.5
    """
    easy, hard = (goal_for(test, chance, derating) for chance in (1 - 1e-4, 1e-4))
    edges = np.geomspace(hard, easy, 161)
    passing = np.array([p_pass(test, mtbf, derating) for mtbf in edges.tolist()])
    better = np.array([rate_under(1 / mtbf) for mtbf in np.sqrt(edges[1:] * edges[:-1]).tolist()])
    return float(passing[0] + better @ np.diff(passing))


@dataclass(frozen=True, eq=False)
class GrowthTest:
    """A planned growth test, as evidence of the MTBF that it ends at. `growth_test` makes one."""

    expected_failures: float
    _weights: Floats = field(repr=False)
    _shapes: Floats = field(repr=False)
    _thresholds: Floats = field(repr=False)
    """These three go by the count of failures: its chance, the gamma shape of Σ ln(T/tᵢ), and the
    value that the sum must reach for each unit of the requirement."""

    def p_demonstrates(self, requirement: float) -> float:
        """The chance that Crow's lower bound at the end of the test is at least `requirement`."""
        if not 0 < requirement < math.inf:
            raise ValueError(f"requirement must be positive and finite; got {requirement!r}")
        return min(
            float(self._weights @ gammaincc(self._shapes, self._thresholds * requirement)), 1
        )


def growth_test(
    curve: Curve, risk: float = 0.2, end: float | None = None, *, as_drawn: bool = False
) -> GrowthTest:
    """What the growth test's own failures can demonstrate, if the system follows `curve`.

    With n failures, Crow's lower bound is T·S/zₙ, where S = Σ ln(T/tᵢ). For the idealized curve
    this is section 5.3.6 of MIL-HDBK-189C, which takes the whole test as one power law, so that S
    is a gamma variable. For any other curve or steps, S is taken as the gamma variable with the
    same mean and variance. As in the handbook, at least one failure is assumed.

    Parameters
    ----------
    curve
        The MTBF that the system is planned to have at each time.
    risk
        The chance that the lower bound is above the truth: 0.2 for 80% confidence, one-sided.
    end
        The length of the test, if that is not the curve's `total_time`.
    as_drawn
        Follow an idealized curve through its level first stage, as for any other curve. The fit
        then sees less growth than the handbook supposes, and the chance is lower.

    Examples
    --------
    >>> test = growth_test(Idealized(48, first_stage=500, growth_rate=0.3, total_time=5375))
    >>> round(test.p_demonstrates(100), 2)
    0.81
    """
    if not 0 < risk < 1:
        raise ValueError(f"risk must be between 0 and 1; got {risk!r}")
    end = end or curve.total_time
    expected = curve.expected_failures(end)
    if expected > _MOST_FAILURES:
        raise CannotEstimate("The plan expects too many failures to work out their bounds.")
    if isinstance(curve, Idealized) and not as_drawn and curve.first_stage < end:
        mean = 1 / (1 - curve.growth_rate)
        variance = mean**2
    else:
        mean, variance = _log_age_moments(curve, end)
    # Counts half a standard deviation apart sum a smooth function as well as all of them do.
    deviation = math.sqrt(expected)
    first, last = max(int(expected - 6 * deviation), 1), int(expected + 6 * deviation + 12)
    counts = np.arange(first, last, max(int(deviation / 2), 1) if first > 1 else 1)
    logs = counts * math.log(expected) - gammaln(counts + 1)
    weights = np.exp(logs - logs.max())
    divisors = np.array([_divisor(count, risk) for count in counts.tolist()])
    shapes, thresholds = counts * mean**2 / variance, divisors / end * mean / variance
    return GrowthTest(expected, weights / weights.sum(), shapes, thresholds)


@lru_cache(maxsize=1024)
def _divisor(failures: int, risk: float) -> float:
    return failures**2 / crow_coefficients.time_terminated(failures, risk)[0]


def _log_age_moments(curve: Curve, end: float) -> tuple[float, float]:
    """The mean and the variance of ln(end/t), for the time t of one failure."""
    edges = np.linspace(0, 4.5, 151) ** 2
    before = np.array([curve.expected_failures(t) for t in (end * np.exp(-edges)).tolist()])
    logs, shares = (edges[1:] + edges[:-1]) / 2, -np.diff(before)
    mean = float(np.average(logs, weights=shares))
    return mean, float(np.average((logs - mean) ** 2, weights=shares))
