"""The mean and spread of a subsystem's failure intensity as it is tested (Awad 2016, eq. 5–12)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from relgrowth.models.errors import CannotEstimate

__all__ = ["ExponentialCurves", "PowerLawCurves", "coefficient_of_variation", "mean_from_targets"]


@dataclass(frozen=True)
class ExponentialCurves:
    """A failure intensity that falls by the same share in each hour of test, as in Awad's model.

    Parameters
    ----------
    mean
        c₀, in failures an hour, and c₁, per hour: the mean after τ hours is c₀·exp(c₁τ).
    sd
        s₀, and s₁ per hour: the standard deviation is exp(s₀ + s₁τ).

    Examples
    --------
    >>> curves = ExponentialCurves(mean=(0.01, -0.001), sd=(-5.0, -0.001))
    >>> round(math.exp(curves.log_mean(1000)[0]), 5)
    0.00368
    """

    mean: tuple[float, float]
    sd: tuple[float, float]

    def __post_init__(self) -> None:
        if not (self.mean[0] > 0 and all(map(math.isfinite, (*self.mean, *self.sd)))):
            raise ValueError(f"mean and sd must be finite, with c0 > 0, not {self.mean}, {self.sd}")

    @classmethod
    def proportional(cls, mean: tuple[float, float], variation: float) -> Self:
        """A standard deviation of `variation` times the mean, as a constant Weibull shape gives."""
        return cls(mean, (math.log(mean[0]) + math.log(variation), mean[1]))

    @property
    def improving(self) -> bool:
        return self.mean[1] < 0

    def log_mean(self, time: float) -> tuple[float, float, float]:
        """ln μ and its first two derivatives."""
        return math.log(self.mean[0]) + self.mean[1] * time, self.mean[1], 0.0

    def log_sd(self, time: float) -> tuple[float, float, float]:
        """ln σ and its first two derivatives."""
        return self.sd[0] + self.sd[1] * time, self.sd[1], 0.0

    def tangent(self, time: float) -> "PowerLawCurves":
        """The power law with the same mean, and the same rate of change, at `time`."""
        beta = 1 + self.mean[1] * time
        if time <= 0 or beta <= 0:
            raise CannotEstimate(
                "no power law matches a curve that "
                + ("has not been tested yet" if time <= 0 else "falls this fast")
            )
        return PowerLawCurves(
            math.exp(self.log_mean(time)[0] - (beta - 1) * math.log(time)) / beta, beta
        )


@dataclass(frozen=True)
class PowerLawCurves:
    """A failure intensity that follows a power law, as in Coit's model.

    The mean after τ hours is λβτ^(β−1), and Var ln u = 2/n with n = λτ^β failures expected.

    Parameters
    ----------
    lam
        λ, the failures expected in the first hour.
    beta
        β. Under 1 is growth.

    Examples
    --------
    >>> round(math.exp(PowerLawCurves(lam=2, beta=0.5).log_mean(100)[0]), 3)
    0.1
    """

    lam: float
    beta: float

    def __post_init__(self) -> None:
        if not (0 < self.lam < math.inf and 0 < self.beta < math.inf):
            raise ValueError(f"lam and beta must be positive, not {self.lam}, {self.beta}")

    @property
    def improving(self) -> bool:
        return self.beta < 1

    def log_mean(self, time: float) -> tuple[float, float, float]:
        """ln μ and its first two derivatives."""
        return _power(math.log(self.lam * self.beta), self.beta - 1, time)

    def log_sd(self, time: float) -> tuple[float, float, float]:
        """ln σ and its first two derivatives."""
        return _power(math.log(2 * self.lam * self.beta**2) / 2, self.beta / 2 - 1, time)


def mean_from_targets(targets: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """Fit a falling exponential curve through a subsystem's targets for its failure intensity.

    It gives c₀ and c₁, by least squares of ln μ on time (eq. 5).

    Parameters
    ----------
    targets
        Pairs of hours of test and failures an hour, at two or more times.

    Examples
    --------
    >>> [round(c, 6) for c in mean_from_targets([(0, 0.01), (1000, 0.005)])]
    [0.01, -0.000693]
    """
    times, intensities = np.array(targets, dtype=float).reshape(-1, 2).T
    if len(set(times)) < 2 or not (intensities > 0).all():
        raise ValueError(f"targets must be positive intensities at two or more times: {targets}")
    offsets, logs = times - times.mean(), np.log(intensities)
    slope = float(offsets @ (logs - logs[0]) / (offsets @ offsets))
    log_start = float(logs.mean() - slope * times.mean())
    if abs(log_start) > 600:
        raise CannotEstimate(
            "The targets change too fast for an exponential curve that starts at time 0. Check "
            "their times and intensities."
        )
    return math.exp(log_start), slope


def coefficient_of_variation(shape: float) -> float:
    """Give a Weibull's standard deviation as a share of its mean.

    Eq. 10–12 print it without the square root.

    Parameters
    ----------
    shape
        The Weibull shape, which has no unit.

    Examples
    --------
    For a shape of 2 it is √(4/π − 1).

    >>> round(coefficient_of_variation(2), 4)
    0.5227
    """
    if not shape > 0:
        raise ValueError(f"shape must be positive, not {shape}")
    return math.sqrt(math.expm1(math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)))


def _power(log_factor: float, exponent: float, time: float) -> tuple[float, float, float]:
    return log_factor + exponent * math.log(time), exponent / time, -exponent / time**2
