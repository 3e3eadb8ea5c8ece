"""The Weibull likelihood under cumulative exposure.

With the log scale b₀ + b·x at coded stress x, a unit that spent dₖ at each xₖ has the exposure
E = Σ dₖ exp(−b·xₖ) and the cumulative hazard (E/exp(b₀))^β. A constant stress is a profile of one
step. b₀ has a closed form given β and b, so only those two are searched.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._life.lifetimes import Floats, Lifetimes
from relgrowth.models._numerics.newton import Derivatives, climb
from relgrowth.models.errors import CannotEstimate

_LARGEST_LOG_SHAPE = float(np.log(1e5))


def log_sum_exp(terms: Floats) -> Floats:
    """ln Σ exp over the last axis."""
    peak = terms.max(axis=-1)
    total: Floats = peak + np.log(np.exp(terms - peak[..., None]).sum(axis=-1))
    return total


@dataclass(frozen=True)
class StressHistory:
    """What each row of `lives` went through. The arrays have a column for each step."""

    lives: Lifetimes
    log_durations: Floats
    """Minus infinity for a step that the row did not reach."""
    coded: Floats
    last: Floats
    """The coded stress at the end of each life."""

    @property
    def stepped(self) -> bool:
        return len(self.coded.T) > 1

    def at(self, slopes: Floats) -> tuple[Floats, Floats, Floats]:
        """ln E for each slope and row, and the mean and variance of x over that exposure."""
        terms = self.log_durations - slopes[:, None, None] * self.coded
        if not self.stepped:
            return terms[:, :, 0], self.last, np.zeros(1)
        log_exposure = log_sum_exp(terms)
        shares = np.exp(terms - log_exposure[:, :, None])
        mean = (shares * self.coded).sum(axis=2)
        return log_exposure, mean, (shares * (self.coded - mean[:, :, None]) ** 2).sum(axis=2)

    def sums(self, shape: float, slopes: Floats) -> tuple[Floats, Floats]:
        """For each slope: ln ΣE^β over the units, and Σ ln(E^(β−1)·dE/dt) over the failures."""
        failures, count = self.lives.failures, self.lives.count
        drift = slopes * (failures @ self.last)
        if self.stepped:
            log_exposure = log_sum_exp(self.log_durations - slopes[:, None, None] * self.coded)
            total = log_sum_exp(shape * log_exposure + np.log(count))
            return total, (shape - 1) * (log_exposure @ failures) - drift
        # At constant stresses each level is summed once, whatever the number of slopes.
        levels, level, longest = self._levels
        log_life = self.log_durations[:, 0]
        by_level = np.bincount(level, count * np.exp(shape * (log_life - longest[level])))
        total = log_sum_exp(np.log(by_level) + shape * (longest - slopes[:, None] * levels))
        return total, (shape - 1) * (log_life @ failures) - shape * drift

    @cached_property
    def _levels(self) -> tuple[Floats, NDArray[np.intp], Floats]:
        levels, level = np.unique(self.last, return_inverse=True)
        longest = np.full(len(levels), -np.inf)
        np.maximum.at(longest, level, self.log_durations[:, 0])
        return levels, level, longest


@dataclass(frozen=True)
class Maximum:
    """The ML estimates, and the covariance of (ln β, b, b₀) from the observed information."""

    shape: float
    slope: float
    intercept: float
    log_likelihood: float
    covariance: Floats


def profile_likelihood(
    points: Floats,
    exposure: tuple[Floats, Floats, Floats],
    last: Floats,
    failures: Floats,
    count: Floats,
) -> Derivatives:
    """The log-likelihood at each (ln β, b), with b₀ at its best, given `StressHistory.at`."""
    log_exposure, mean, variance = exposure
    shape, slope = np.exp(points[:, 0]), points[:, 1]
    r = failures.sum(axis=-1)
    terms = shape[:, None] * log_exposure + np.log(count)
    total = log_sum_exp(terms)
    shares = np.exp(terms - total[:, None])
    y = log_exposure - (shares * log_exposure).sum(axis=1, keepdims=True)
    x = mean - (shares * mean).sum(axis=1, keepdims=True)

    def failed(values: Floats) -> Floats:
        return np.asarray((failures * values).sum(axis=-1))

    def expected(values: Floats) -> Floats:
        return np.asarray(r * (shares * values).sum(axis=1))

    value = r * (points[:, 0] + np.log(r) - 1 - total)
    value += (shape - 1) * failed(log_exposure) - slope * failed(last)
    by_shape, by_slope = shape * failed(y), -shape * failed(x)
    gradient = np.stack([r + by_shape, by_slope + failed(mean - last)], axis=1)
    hessian = np.empty((len(points), 2, 2))
    hessian[:, 0, 0] = by_shape - shape**2 * expected(y * y)
    hessian[:, 0, 1] = hessian[:, 1, 0] = by_slope + shape**2 * expected(x * y)
    hessian[:, 1, 1] = (shape - 1) * failed(variance) - shape * expected(
        variance + shape[:, None] * x * x
    )
    return value, gradient, hessian


def collapsed(points: Floats) -> NDArray[np.bool_]:
    """Whether the shape, the first coordinate, is running off to infinity."""
    return points[:, 0] > _LARGEST_LOG_SHAPE


def maximize(exposure: StressHistory, slope: float | None) -> Maximum:
    """Fit the shape, and the slope unless it is given."""
    lives = exposure.lives
    free = 2 if slope is None else 1

    def objective(points: Floats, _: NDArray[np.intp]) -> Derivatives:
        if slope is not None:
            points = np.column_stack([points, np.full(len(points), slope)])
        value, gradient, hessian = profile_likelihood(
            points, exposure.at(points[:, 1]), exposure.last, lives.failures, lives.count
        )
        return value, gradient[:, :free], hessian[:, :free, :free]

    # Constant stresses give one maximum. Under steps a steep slope can mimic a large shape.
    slopes = [0.0, 1.0, 3.0, 8.0, -2.0] if exposure.stepped and slope is None else [0.0]
    summits = climb(objective, np.array([[0.0, b][:free] for b in slopes]), lost=collapsed)
    if not summits.reached.any():
        raise CannotEstimate(
            "The failures show too little scatter to give a Weibull shape: the likelihood has no "
            "maximum. More failures, or lives recorded to more digits, would give one."
        )
    best = int(np.where(summits.reached, summits.values, -np.inf).argmax())
    shape = float(np.exp(summits.points[best, 0]))
    fitted = float(summits.points[best, 1]) if slope is None else slope

    log_exposure, mean, _ = exposure.at(np.array([fitted]))
    terms = shape * log_exposure[0] + np.log(lives.count)
    total = float(log_sum_exp(terms))
    shares = np.exp(terms - total)
    intercept = (total - np.log(lives.failure_count)) / shape
    # b₀ follows the other two along its profile, and has an independent error of its own.
    carried = np.array(
        [[1, 0], [0, 1], [shares @ log_exposure[0] - intercept, -shares @ mean.ravel()]]
    )[:, :free]
    covariance = carried @ np.linalg.inv(-summits.hessians[best]) @ carried.T
    covariance[2, 2] += 1 / (lives.failure_count * shape**2)
    return Maximum(shape, fitted, float(intercept), float(summits.values[best]), covariance)
