"""Sharing a test budget between a system and its subsystems (Awad 2016, and Coit's model in it).

Both models minimize Σμᵢ + z·√Σσᵢ², an upper quantile of the system's failure intensity. Every μᵢ
and σᵢ is log-convex in the hours, so for z ≥ 0 the log of the objective is convex, and a point that
meets the KKT conditions is the optimum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._life.lifetimes import Floats
from relgrowth.models._numerics.interior_point import minimize
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.intensity_curves import ExponentialCurves, PowerLawCurves

__all__ = ["Solution", "Subsystem", "awad", "coit", "objective"]

_NEGLIGIBLE = 1e-7
_SLACK = 1e-5  # Within this share of its range, a constraint counts as binding.
_LARGEST_RESIDUAL = 1e-4


@dataclass(frozen=True)
class Subsystem:
    """A part of the system that can be tested by itself.

    Parameters
    ----------
    curves
        How its failure intensity, in failures an hour, falls as it is tested.
    cost
        The money that an hour of its own test costs.
    tested
        Its hours of test so far.
    detection
        The hours of system test that an hour of its own test is worth, from 0 to 1.

    Examples
    --------
    >>> curves = ExponentialCurves.proportional((0.01, -0.001), variation=0.5)
    >>> Subsystem(curves, cost=700, tested=500, detection=0.8).curves.improving
    True
    """

    curves: ExponentialCurves | PowerLawCurves
    cost: float
    tested: float = 0.0
    detection: float = 1.0

    def __post_init__(self) -> None:
        _require_positive(cost=self.cost)
        if not 0 <= self.tested < math.inf:
            raise ValueError(f"tested must be 0 or more, not {self.tested}")
        if isinstance(self.curves, PowerLawCurves) and not self.tested:
            raise ValueError("tested must be positive: a power law has no intensity at time 0")
        if not 0 <= self.detection <= 1:
            raise ValueError(f"detection must be from 0 to 1, not {self.detection}")


@dataclass(frozen=True)
class Solution:
    """The best hours. A subsystem that is not improving has none of its own."""

    system_hours: float
    hours: tuple[float, ...]
    objective: float
    cost: float
    time: float
    out_of_money: bool
    out_of_time: bool
    gain_per_money: float
    """How far the objective would fall for one more unit of money."""
    gain_per_hour: float
    kkt_residual: float
    """The largest violation of the KKT conditions, relative to the largest gain on offer."""


def awad(
    subsystems: Sequence[Subsystem],
    *,
    budget: float,
    time: float,
    system_cost: float,
    quantile: float = 0.95,
) -> Solution:
    """Share money and time between testing the whole system and testing its subsystems.

    This is Awad's model, with z = ln(−ln(1 − quantile)).

    Parameters
    ----------
    subsystems
        Each one's curves, the cost of an hour of its own test, and its hours so far.
    budget
        The money to spend, in the currency of the costs.
    time
        The hours of test available, for the system and the subsystems together.
    system_cost
        The money that an hour of system test costs.
    quantile
        Of the system's failure intensity, as a fraction. A higher one weighs uncertainty more.

    Examples
    --------
    Table 2 of Awad (2016), solved exactly.

    >>> parts = [
    ...     Subsystem(ExponentialCurves((2.5e-6, -6.9e-4), (-5.16, -3.5e-4)), 700, 500, 0.8),
    ...     Subsystem(ExponentialCurves((1.8e-6, -5.8e-4), (-6.32, -2.5e-4)), 900, 300, 0.8),
    ...     Subsystem(ExponentialCurves((1.23e-6, -6.04e-4), (-5.17, -2.7e-4)), 600, 350, 0.8),
    ...     Subsystem(ExponentialCurves((1.6e-6, -6.9e-4), (-4.64, -3.5e-4)), 600, 500, 0.8),
    ...     Subsystem(ExponentialCurves((2.4e-6, -6.9e-4), (-5.16, -3.5e-4)), 800, 500, 0.8),
    ... ]
    >>> best = awad(parts, budget=3e6, time=3168, system_cost=3500)
    >>> round(best.system_hours), [round(hours) for hours in best.hours]
    (374, [141, 0, 391, 2263, 0])
    """
    _require_positive(system_cost=system_cost)
    detection = [each.detection for each in subsystems]
    credit = np.column_stack([np.ones(len(subsystems)), np.diag(detection)])
    costs = np.array([system_cost, *(each.cost for each in subsystems)])
    return _Problem(subsystems, credit, _extreme_value(quantile)).solve(costs, budget, time)


def coit(subsystems: Sequence[Subsystem], *, budget: float, quantile: float = 0.95) -> Solution:
    """Share money between tests of the subsystems, where the whole system is not tested.

    This is Coit's model: each hour has full credit, and the quantile is a normal one.

    Parameters
    ----------
    subsystems
        Each one's curves, the cost of an hour of its own test, and its hours so far.
    budget
        The money to spend, in the currency of the costs.
    quantile
        Of the system's failure intensity, as a fraction. A higher one weighs uncertainty more.

    Examples
    --------
    Two subsystems that are alike get half each.

    >>> part = Subsystem(PowerLawCurves(lam=0.5, beta=0.6), cost=10, tested=100)
    >>> [round(hours) for hours in coit([part, part], budget=10_000).hours]
    [500, 500]
    """
    if not 0.5 <= quantile < 1:
        raise ValueError(f"quantile must be at least 0.5 and below 1, not {quantile}")
    credit = np.column_stack([np.zeros(len(subsystems)), np.eye(len(subsystems))])
    costs = np.array([1.0, *(each.cost for each in subsystems)])
    return _Problem(subsystems, credit, NormalDist().inv_cdf(quantile)).solve(
        costs, budget, math.inf
    )


def objective(
    subsystems: Sequence[Subsystem],
    system_hours: float,
    hours: Sequence[float],
    *,
    quantile: float = 0.95,
) -> float:
    """Score a test plan: the failures an hour that the system is unlikely to exceed after it.

    This is what `awad` minimizes. The plan need not be affordable.

    Parameters
    ----------
    subsystems
        Each one's curves, the cost of an hour of its own test, and its hours so far.
    system_hours
        The further hours of system test.
    hours
        The further hours of each subsystem's own test.
    quantile
        Of the system's failure intensity, as a fraction. A higher one weighs uncertainty more.

    Examples
    --------
    The mean falls to 0.01/e, and 1.097 standard deviations, each of half that, are added.

    >>> part = Subsystem(ExponentialCurves.proportional((0.01, -0.001), 0.5), cost=10)
    >>> round(objective([part], system_hours=1000, hours=[0]), 4)
    0.0057
    """
    gained = [system_hours + s.detection * own for s, own in zip(subsystems, hours, strict=True)]
    problem = _Problem(subsystems, np.eye(len(subsystems)), _extreme_value(quantile))
    return _intensity(problem.log_objective(np.array(gained))[0])


@dataclass(frozen=True)
class _Problem:
    subsystems: Sequence[Subsystem]
    credit: Floats
    """What an hour of each test (a column; the system's first) adds to each subsystem's time."""
    z: float

    def log_objective(self, hours: Floats) -> tuple[float, Floats, Floats]:
        """The log of the objective, with its gradient and Hessian in the hours."""
        gained = zip(self.subsystems, (self.credit @ hours).tolist(), strict=True)
        logs = [
            (*s.curves.log_mean(s.tested + t), *s.curves.log_sd(s.tested + t)) for s, t in gained
        ]
        log_mean, m1, m2, log_sd, s1, s2 = np.array(logs).T
        log_variance = np.logaddexp.reduce(2 * log_sd)
        log_spread = math.log(self.z) + log_variance / 2 if self.z else -math.inf
        value = float(np.logaddexp(np.logaddexp.reduce(log_mean), log_spread))
        means, spread = np.exp(log_mean - value), math.exp(log_spread - value)
        variances = np.exp(2 * log_sd - log_variance)
        drift = variances * s1
        gradient = means * m1 + spread * drift
        hessian = np.diag(means * (m1**2 + m2) + spread * variances * (2 * s1**2 + s2))
        hessian -= spread * np.outer(drift, drift) + np.outer(gradient, gradient)
        return value, gradient @ self.credit, self.credit.T @ hessian @ self.credit

    def solve(self, costs: Floats, budget: float, time: float) -> Solution:
        if not self.subsystems:
            raise ValueError("subsystems must not be empty")
        if not (0 <= budget < math.inf and time >= 0):
            raise ValueError(f"budget and time must be 0 or more, not {budget} and {time}")
        improving = [each.curves.improving for each in self.subsystems]
        useful = np.array([any(improving), *improving]) & self.credit.any(axis=0)
        useful[self._redundant(costs)] = False
        hours = np.zeros(len(costs))
        if useful.any() and budget and time:
            hours[useful] = self._best_hours(useful, costs[useful], budget, time)

        value, gradient, hessian = self.log_objective(hours)
        spent, used = float(costs @ hours), float(hours.sum())
        tight = (spent >= budget * (1 - _SLACK), used >= time * (1 - _SLACK))
        running = hours > _SLACK * np.minimum(budget / costs, time)
        per_money = per_hour = residual = 0.0
        if useful.any():
            per_money, per_hour, miss = _prices(
                -gradient[useful], costs[useful], running[useful], *tight
            )
            scale = abs(gradient[useful]).max() + (abs(hessian) @ hours)[useful].max()
            residual = miss / float(scale) if miss else 0.0
        if residual > _LARGEST_RESIDUAL:
            raise CannotEstimate(
                "No allocation could be shown to be the best. Check that the curves, the costs "
                "and the time are in one time unit."
            )
        level = _intensity(value)
        return Solution(
            system_hours=float(hours[0]),
            hours=tuple(hours[1:].tolist()),
            objective=level,
            cost=spent,
            time=used,
            out_of_money=tight[0],
            out_of_time=tight[1],
            gain_per_money=level * per_money,
            gain_per_hour=level * per_hour,
            kkt_residual=residual,
        )

    def _redundant(self, costs: Floats) -> list[int]:
        """The dearer of two tests that do exactly the same, on which spare money would be wasted.

        That takes a subsystem with full detection whose curves are the only ones to change.
        """
        changing = [
            row
            for row, s in enumerate(self.subsystems)
            if s.curves.log_mean(s.tested)[1] or s.curves.log_sd(s.tested)[1]
        ]
        if len(changing) != 1:
            return []
        own = changing[0] + 1
        if self.credit[changing[0], 0] != self.credit[changing[0], own]:
            return []
        return [0 if costs[0] > costs[own] else own]

    def _best_hours(
        self, useful: NDArray[np.bool_], costs: Floats, budget: float, time: float
    ) -> Floats:
        most = np.minimum(budget / costs, time)
        scaled = _Problem(self.subsystems, self.credit[:, useful] * most, self.z)
        limits = np.array([costs * most / budget, most / time])
        shares = minimize(scaled.log_objective, limits[limits.any(axis=1)])
        shares[shares < _NEGLIGIBLE / len(shares)] = 0
        # The margin keeps the sums within their limits whatever the order of adding.
        hours: Floats = shares * most / max((limits @ shares).max() + 1e-14, 1.0)
        return hours


def _prices(
    gains: Floats, costs: Floats, used: NDArray[np.bool_], no_money: bool, no_time: bool
) -> tuple[float, float, float]:
    """The KKT multipliers of money and time, and by how much they miss the conditions.

    They make an hour of each test in use worth its price, and no other test worth more. Where
    several pairs do that, more of one resource buys only the least of its multipliers.
    """
    pairs = [(0.0, 0.0)]
    if no_money:
        pairs.append((max(float((gains / costs).max()), 0.0), 0.0))
    if no_time:
        pairs.append((0.0, max(float(gains.max()), 0.0)))
    if no_money and no_time and used.any():
        anchor = int(np.flatnonzero(used)[0])
        for other in np.flatnonzero(costs != costs[anchor]):
            money = float((gains[other] - gains[anchor]) / (costs[other] - costs[anchor]))
            pairs.append((max(money, 0.0), max(float(gains[anchor] - money * costs[anchor]), 0.0)))
    surplus = gains - np.array(pairs) @ np.array([costs, np.ones_like(costs)])
    misses = np.where(used, abs(surplus), np.maximum(surplus, 0)).max(axis=1)
    money, hour = np.array(pairs)[misses <= misses.min() + 1e-9 * abs(gains).max()].min(axis=0)
    return float(money), float(hour), float(misses.min())


def _extreme_value(quantile: float) -> float:
    if not -math.expm1(-1) <= quantile < 1:
        raise ValueError(f"quantile must be at least 1 − 1/e (0.633) and below 1, not {quantile}")
    return max(math.log(-math.log1p(-quantile)), 0.0)


def _intensity(log_intensity: float) -> float:
    if log_intensity > 700:
        raise CannotEstimate(
            "The curves give an intensity too large to compute. Check the signs of c1 and s1, and "
            "that s0 is a logarithm."
        )
    return math.exp(log_intensity)


def _require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {value}")
