"""The Crow-AMSAA power law on any exposure: counts, counts and times mixed, fleets, gaps.

>>> counts = Exposure.counted(ends=[20, 40, 60, 80, 100], failures=[13, 16, 5, 8, 7])
>>> round(fit(counts).beta, 4)
0.7529
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import exprel, ndtri

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace, some_of
from relgrowth.models._growth.shape_likelihood import ShapeLikelihood, normalized, weighted_quantile
from relgrowth.models._numerics.gamma_mixture import LogGammaMixture
from relgrowth.models._numerics.intervals import Bounds, from_log, is_fisher, log_normal, tail
from relgrowth.models.crow_amsaa import Parameters
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure

__all__ = ["PowerLawFit", "fit"]

Floats = NDArray[np.float64]


@dataclass(frozen=True, repr=False)
class PowerLawFit(Shown):
    """Maximum-likelihood estimates, for one unit. `fit` makes one.

    The default bounds extend Crow's and are approximate. β is summed out under Jeffreys's prior,
    and the expected count is Gamma(n + 1) for the pessimistic bound and Gamma(n) for the other,
    as in the χ² bounds of a constant rate.
    """

    exposure: Exposure = field(repr=False)
    beta: float
    """It can be zero or less only where the exposure starts after 0."""
    log_intensity: float
    """At the end of the exposure."""

    @property
    def lambda_(self) -> float | None:
        """None where β is not positive, or a float cannot hold it."""
        return from_log(self._log_lambda) if self.beta > 0 else None

    @property
    def last_interval_mtbf(self) -> float:
        """The fitted average over the last interval, which the handbook quotes for counts."""
        data = self.exposure
        time = float(data.units[-1] * (data.ends[-1] - data.starts[-1]))
        return time / max(float(self.expected_counts()[-1]), 1e-300)

    def expected_counts(self) -> Floats:
        """The failures expected in each interval of the exposure."""
        return self.exposure.failures * self._shares

    def expected_failures(self, time: ArrayLike) -> Floats:
        """The failures expected in the part of the exposure up to `time`."""
        data, counts = self.exposure, self.expected_counts()
        at = np.array(time, dtype=np.float64, ndmin=1)
        row = np.minimum(np.searchsorted(data.ends, at), len(counts) - 1)
        start, end = data.starts[row], data.ends[row]
        at = np.clip(at, start, end)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            part, whole = np.log(at / start), np.log(end / start)
            # (t^β − a^β)/(b^β − a^β), in a form that holds at β = 0 and does not overflow.
            size = abs(self.beta)
            share = part * exprel(-size * part) / (whole * exprel(-size * whole))
            share = np.where(start > 0, share, 1.0) * (at / end) ** max(self.beta, 0)
        return np.asarray((np.cumsum(counts) - counts)[row] + counts[row] * share)

    def mtbf(self, confidence: float = 0.80, *, bounds: Bounds = "crow") -> Estimate:
        """The instantaneous MTBF at the end of the exposure."""
        n, a = self.exposure.failures, tail(confidence)
        if is_fisher(bounds):
            mean, variance = self._curvature
            return log_normal(-self.log_intensity, 1 / n + mean**2 * variance, confidence)
        _, offsets, weights = self._nodes(64)
        return Estimate(
            from_log(-self.log_intensity),
            from_log(-LogGammaMixture(n + 1, offsets, weights).quantile(1 - a)),
            from_log(-LogGammaMixture(n, offsets, weights).quantile(a)),
        )

    def parameters(self, confidence: float = 0.80, *, bounds: Bounds = "crow") -> Parameters:
        """β and λ. λ has no bounds while β may well be zero or less."""
        if is_fisher(bounds):
            return self._fisher_parameters(confidence)
        n, a = self.exposure.failures, tail(confidence)
        beta, offsets, weights = self._nodes(256)
        shape = Estimate(self.beta, *(weighted_quantile(beta, weights, p) for p in (a, 1 - a)))
        positive = beta > 0
        if weights[positive].sum() < 1 - a / 100:
            return Parameters(shape, Estimate(self.lambda_))
        beta, weights = beta[positive], weights[positive]
        offsets = offsets[positive] + (1 - beta) * math.log(self.exposure.end) - np.log(beta)
        lower = from_log(LogGammaMixture(n, offsets, weights).quantile(a))
        upper = from_log(LogGammaMixture(n + 1, offsets, weights).quantile(1 - a))
        return Parameters(shape, Estimate(self.lambda_, lower, upper))

    @cached_property
    def _likelihood(self) -> ShapeLikelihood:
        return ShapeLikelihood(self.exposure)

    @cached_property
    def _shares(self) -> Floats:
        return normalized(self._likelihood.log_masses(np.array([self.beta]))[0])

    @cached_property
    def _support(self) -> tuple[float, float]:
        return self._likelihood.support(self.beta)

    @property
    def _log_lambda(self) -> float:
        log_end = math.log(self.exposure.end)
        return self.log_intensity + (1 - self.beta) * log_end - math.log(self.beta)

    def _nodes(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Values of β, the log intensity for each expected failure, and their weights."""
        beta, log_prior = self._likelihood.grid(self._support, count)
        logs, log_mass = self._likelihood.evaluate(beta)
        return beta, -log_mass - math.log(self.exposure.end), normalized(logs + log_prior)

    @cached_property
    def _curvature(self) -> tuple[float, float]:
        """The slope of the log intensity in β, and the variance of β by observed information."""
        slopes = self._likelihood.slopes(np.array([self.beta]))
        return float(slopes.mean[0]), 1 / float(slopes.observed_information[0])

    def _fisher_parameters(self, confidence: float) -> Parameters:
        mean, variance = self._curvature
        if self.beta <= 0 or self.exposure.starts[0] > 0:
            width = -float(ndtri(tail(confidence))) * math.sqrt(variance)
            shape = Estimate(self.beta, self.beta - width, self.beta + width)
        else:
            shape = log_normal(math.log(self.beta), variance / self.beta**2, confidence)
        if self.beta <= 0:
            return Parameters(shape, Estimate(None))
        slope = mean - 1 / self.beta - math.log(self.exposure.end)
        spread = 1 / self.exposure.failures + slope**2 * variance
        return Parameters(shape, log_normal(self._log_lambda, spread, confidence))

    def _figures(self) -> Figures:
        data = self.exposure
        return {"failures": data.failures, "end": data.end, "beta": self.beta, "mtbf": self.mtbf()}

    def _picture(self) -> Picture:
        data = self.exposure
        grid = np.linspace(data.starts[0], data.end, 400)
        at = np.concatenate([data.times, data.ends[~data.exact]])
        counts = np.concatenate([np.ones(len(data.times)), data.counts[~data.exact]])
        order, shown = np.argsort(at), some_of(len(at))
        observed = Trace("Observed", at[order][shown], np.cumsum(counts[order])[shown], "points")
        fitted = Trace("Fitted", grid, self.expected_failures(grid))
        return Picture("Test time", "Cumulative failures", [observed, fitted])


def fit(exposure: Exposure) -> PowerLawFit:
    """Find the growth and the present MTBF, from counts, a fleet, or a test with gaps in it.

    Poisson maximum likelihood, with exact and counted intervals in one likelihood.

    Raises `CannotEstimate` where the likelihood has no maximum: see `constant_rate`.

    Parameters
    ----------
    exposure
        The test time that was watched, in any one unit, and the failures in it.

    Examples
    --------
    The handbook's aircraft.

    >>> growth = fit(Exposure.counted([20, 40, 60, 80, 100], [13, 16, 5, 8, 7]))
    >>> round(growth.beta, 3), round(growth.mtbf().value, 2)
    (0.753, 2.71)
    """
    if not len(exposure.ends):
        raise CannotEstimate("There is no test time to fit.")
    likelihood = ShapeLikelihood(exposure)
    beta = likelihood.maximum()
    log_mass = float(likelihood.evaluate(np.array([beta]))[1][0])
    return PowerLawFit(exposure, beta, math.log(exposure.failures / exposure.end) - log_mass)
