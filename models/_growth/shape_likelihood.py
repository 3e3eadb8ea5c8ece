"""The likelihood of β given the number of failures, for any exposure.

In x = ln(T/t) a power law is an exponential density of rate β. With ρ the intensity at T, an
interval expects ρT times its mass, ∫exp(−βx)dx. The total count is Poisson and carries the scale;
where the failures fell carries β. If the exposure starts after 0, β may be zero or negative.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.exposure import Exposure

Floats = NDArray[np.float64]

_NEGLIGIBLE = 18.0
"""A fall in log-likelihood past which nothing is lost to the quadrature."""
_REACH = np.concatenate([-(1.25 ** np.arange(21, -5, -1)), [0], 1.25 ** np.arange(-4, 22)])
"""Distances from the peak, in standard errors."""


class Slopes(NamedTuple):
    """For each β."""

    score: Floats
    observed_information: Floats
    unit_information: Floats
    """Fisher's, for one failure."""
    mean: Floats
    """Of x, which is minus the slope of the log total mass."""


class ShapeLikelihood:
    """Its methods take a vector of β, and give a row or a number for each."""

    def __init__(self, exposure: Exposure) -> None:
        self.exposure = exposure
        self.from_zero = bool(exposure.starts[0] == 0)
        self._near = np.log(exposure.end / exposure.ends)
        # An interval from 0 is infinitely wide in x; its column is filled in apart.
        starts = np.where(exposure.starts > 0, exposure.starts, exposure.ends / 2)
        self._width = np.log1p((exposure.ends - starts) / starts)
        self._counted = exposure.counts * ~exposure.exact
        self._log_sum = exposure.log_sum
        self._span = float(self._near[0] + self._width[0])

    def log_masses(self, beta: Floats) -> Floats:
        z = beta[:, None] * self._width
        size = np.maximum(np.abs(z), 1e-300)
        logs = np.log(-np.expm1(-size) / size * self._width) + np.maximum(-z, 0)
        if self.from_zero:
            logs[:, 0] = -np.log(beta)
        return np.asarray(logs - beta[:, None] * self._near + np.log(self.exposure.units))

    def evaluate(self, beta: Floats) -> tuple[Floats, Floats]:
        """The log-likelihood, and the log of the total mass."""
        logs = self.log_masses(beta)
        top = logs.max(axis=1)
        total = top + np.log(np.exp(logs - top[:, None]).sum(axis=1))
        return logs @ self._counted - beta * self._log_sum - self.exposure.failures * total, total

    def slopes(self, beta: Floats) -> Slopes:
        logs = self.log_masses(beta)
        shares = np.exp(logs - logs.max(axis=1, keepdims=True))
        shares /= shares.sum(axis=1, keepdims=True)
        means, variances = self._moments(beta)
        mean = (shares * means).sum(axis=1)
        between = (shares * (means - mean[:, None]) ** 2).sum(axis=1)
        within = shares * variances
        n = self.exposure.failures
        return Slopes(
            n * mean - self._log_sum - means @ self._counted,
            n * (between + within.sum(axis=1)) - variances @ self._counted,
            between + within @ self.exposure.exact,
            mean,
        )

    def maximum(self) -> float:
        """The ML estimate, by Newton's method kept inside a bracket."""
        self._check_that_it_exists()
        low, high = (0.0 if self.from_zero else -math.inf), math.inf
        beta, stride = self._first_guess(), 1 / self._span
        for _ in range(300):
            slopes = self.slopes(np.array([beta]))
            score, information = float(slopes.score[0]), float(slopes.observed_information[0])
            low, high = (beta, high) if score > 0 else (low, beta)
            step = score / information if information > 0 else math.copysign(math.inf, score)
            if abs(step) < 1e-6 * (abs(beta) + (0 if self.from_zero else 1 / self._span)):
                return beta + step  # what error remains is of the order of the step's square
            stride *= 2
            moved = beta + min(max(step, -stride), stride)
            beta = moved if low < moved < high else (low + high) / 2
        return beta

    def support(self, peak: float) -> tuple[float, float]:
        """The range of β outside which the likelihood is negligible."""
        information = float(self.slopes(np.array([peak])).unit_information[0])
        spread = 1 / math.sqrt(self.exposure.failures * information)
        if self.from_zero:
            beta = peak * np.exp((min(spread / peak, 1) * _REACH).clip(-60, 60))
        else:
            beta = peak + spread * _REACH
        logs = self.evaluate(beta)[0]
        held = np.flatnonzero(logs >= logs.max() - _NEGLIGIBLE)
        return float(beta[max(held[0] - 1, 0)]), float(beta[min(held[-1] + 1, len(beta) - 1)])

    def grid(self, support: tuple[float, float], count: int) -> tuple[Floats, Floats]:
        """Values of β, and the log of Jeffreys's prior on each.

        They are evenly spaced in ln β where β must be positive, else in β.
        """
        (low, high), steps = support, np.arange(count) / (count - 1)
        beta = low * (high / low) ** steps if self.from_zero else low + (high - low) * steps
        log_prior = np.log(np.maximum(self.slopes(beta).unit_information, 1e-300)) / 2
        return beta, log_prior + np.log(beta) if self.from_zero else log_prior

    def _first_guess(self) -> float:
        """n/S as if all the time were watched, with counted failures in mid-interval."""
        if not self.from_zero:
            return 1.0
        log_sum = self._log_sum + float(self._counted @ (self._near + self._width / 2))
        return self.exposure.failures / log_sum

    def _moments(self, beta: Floats) -> tuple[Floats, Floats]:
        """The mean and variance of x inside each interval."""
        z = beta[:, None] * self._width
        small = np.abs(z) < 1e-2  # where the closed forms cancel
        safe = np.where(small, 1.0, z)
        inverse = 1 / np.expm1(np.minimum(safe, 700))
        means = self._width * np.where(small, 0.5 - z / 12 + z * z * z / 720, 1 / safe - inverse)
        variances = self._width**2 * np.where(
            small, 1 / 12 - z * z / 240, 1 / safe**2 - inverse * (1 + inverse)
        )
        if self.from_zero:
            means[:, 0], variances[:, 0] = 1 / beta, 1 / beta**2
        return means + self._near, variances

    def _check_that_it_exists(self) -> None:
        n = self.exposure.failures
        if n < 2:
            reason = f"A trend needs at least 2 failures, and the test has had {n}."
        elif len(self._counted) == 1 and self._counted[0]:
            reason = "A single count shows no trend; log the failures' times, or count by interval."
        elif n in (self._counted[0], self._counted[-1]):
            which = "first" if self._counted[0] else "last"
            reason = (
                f"Every failure is counted in the {which} interval, so no trend can be fitted; "
                "log the failures' times, or count by shorter intervals."
            )
        elif not self._counted[:-1].any() and self._log_sum <= 1e-12 * n:
            reason = (
                "Every failure is logged at the very end of the test, so no trend can be fitted; "
                "check that each has its own time."
            )
        else:
            return
        raise CannotEstimate(reason)


def normalized(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def weighted_quantile(values: Floats, weights: Floats, probability: float) -> float:
    """Each weight is taken to be spread evenly about its value."""
    order = np.argsort(values, kind="stable")
    below = np.cumsum(weights[order]) - weights[order] / 2
    return float(np.interp(probability * weights.sum(), below, values[order]))
