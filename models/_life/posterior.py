"""Bounds for the Weibull life-stress model that hold in small samples.

Log life is a location-scale regression. Under the invariant prior db₀·db·dβ/β, the posterior
probability of an interval for a quantile, the slope or the shape is therefore also its exact
confidence, when the stresses are constant and every unit fails. Given β and b, exp(−βb₀)·ΣE^β is
Gamma(r) for r failures, which leaves a quadrature in two dimensions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import gammainc, gammaincinv, gammaln

from relgrowth.models._life.cumulative_exposure import Maximum, StressHistory, log_sum_exp
from relgrowth.models._life.lifetimes import Floats
from relgrowth.models._numerics.roots import invert
from relgrowth.models.errors import CannotEstimate

_SHAPES = 48
_SLOPES = 128  # A long extrapolation magnifies the spacing of the slopes.
_LONGEST_STRIDE = 3
_DEPTH = 14.0  # The grid ends where the log density is this far below its peak.
_LOG_SHAPE_SCAN = np.sinh(np.linspace(-4.0, 3.5, 21))
_SLOPE_SCAN = np.sinh(np.linspace(-7.0, 7.0, 57))


@dataclass(frozen=True)
class GammaMixture:
    """The distribution of offset + scale·ln G, G ~ Gamma(failures), mixed over the grid."""

    failures: int
    weights: Floats
    offsets: Floats
    scales: Floats

    def cdf(self, value: float) -> float:
        return self._cdf_and_density(value)[0]

    def quantile(self, p: float) -> float:
        each = self.offsets + self.scales * np.log(gammaincinv(self.failures, p))
        start = float(np.quantile(each, p, weights=self.weights, method="inverted_cdf"))
        return invert(self._cdf_and_density, p, start, float(each.min()), float(each.max()))

    def _cdf_and_density(self, value: float) -> tuple[float, float]:
        log_g = np.minimum((value - self.offsets) / self.scales, 500.0)
        g = np.exp(log_g)
        density = np.exp(self.failures * log_g - g - gammaln(self.failures)) / self.scales
        cdf = float(self.weights @ gammainc(self.failures, g))
        return min(cdf, 1.0), float(self.weights @ density)


@dataclass(frozen=True)
class Posterior:
    """A grid with a row for each shape. Each row has its own slopes, or the one that was given."""

    failures: int
    log_shapes: Floats
    slopes: Floats
    log_totals: Floats
    """ln ΣE^β."""
    weights: Floats

    @classmethod
    def of(cls, exposure: StressHistory, maximum: Maximum) -> Self:
        log_shape_error, slope_error = np.sqrt(np.diag(maximum.covariance)[:2])

        def row(log_shape: float) -> tuple[Floats, Floats, Floats]:
            shape = float(np.exp(log_shape))

            def log_density(slopes: Floats) -> tuple[Floats, Floats]:
                total, failed = exposure.sums(shape, slopes)
                return total, (r - 1) * log_shape + failed - r * total

            if not slope_error:
                return np.array([maximum.slope]), *log_density(np.array([maximum.slope]))
            scan = maximum.slope + slope_error * maximum.shape / shape * _SLOPE_SCAN
            slopes = _spanning(scan, log_density(scan)[1], _SLOPES)
            total, density = log_density(slopes)
            return slopes, total, density + np.log(slopes[1] - slopes[0])

        r = exposure.lives.failure_count
        scan = np.log(maximum.shape) + np.unique(np.clip(log_shape_error * _LOG_SHAPE_SCAN, -20, 8))
        log_shapes = _spanning(scan, np.array([log_sum_exp(row(a)[2]) for a in scan]), _SHAPES)
        slopes, totals, densities = map(np.array, zip(*map(row, log_shapes), strict=True))
        weights = np.exp(densities - densities.max())
        rim = max(weights[[0, -1]].max(), weights[:, [0, -1]].max() if slope_error else 0.0)
        if not rim < 1e-3:
            raise CannotEstimate(
                "The data cannot tell the effect of stress from the effect of age, so life has no "
                "bounds. Test some units at another stress or on another profile."
            )
        return cls(r, log_shapes, slopes, totals, weights / weights.sum())

    def negative_log_life(self, coded: float, log_hazard: float) -> GammaMixture:
        """Of minus the log of the time at which the cumulative hazard reaches exp(log_hazard)."""
        shapes = np.exp(self.log_shapes)[:, None]
        offsets = -self.slopes * coded - (log_hazard + self.log_totals) / shapes
        return self._mixture(offsets, np.broadcast_to(1 / shapes, offsets.shape))

    def log_hazard(self, coded: float, log_time: float) -> GammaMixture:
        """Of the log of the cumulative hazard at a time."""
        shapes = np.exp(self.log_shapes)[:, None]
        offsets = shapes * (log_time - self.slopes * coded) - self.log_totals
        return self._mixture(offsets, np.ones_like(offsets))

    def shape_quantile(self, p: float) -> float:
        fine = np.linspace(self.log_shapes[0], self.log_shapes[-1], 40 * _SHAPES)
        log_marginal = np.log(np.maximum(self.weights.sum(axis=1), 1e-300))
        density = np.exp(np.interp(fine, self.log_shapes, log_marginal))
        return float(np.exp(np.interp(p, _cumulative(density) / density.sum(), fine)))

    def slope_quantile(self, p: float) -> float:
        """Each node's weight is spread evenly over its cell."""
        widths = self.slopes[:, 1:2] - self.slopes[:, :1]

        def excess(slope: float) -> float:
            covered = np.clip((slope - self.slopes) / widths + 0.5, 0, 1)
            return float(np.vdot(self.weights, covered)) - p

        return _bisect(excess, float(self.slopes.min()), float(self.slopes.max()))

    def _mixture(self, offsets: Floats, scales: Floats) -> GammaMixture:
        """Slopes are skipped where neighbors overlap so far that they add nothing but time."""
        stride = 1
        if offsets.shape[1] > 1:
            apart = abs(np.diff(offsets)) / scales[:, 1:] * np.sqrt(self.failures)
            widest = apart[self.weights[:, 1:] > 1e-3 * self.weights.max()].max()
            stride = int(np.clip(1 / max(widest, 1e-9), 1, _LONGEST_STRIDE))
        weights, offsets, scales = (each[:, ::stride] for each in (self.weights, offsets, scales))
        kept = weights > 1e-6 * weights.max()
        weights = weights[kept] / weights[kept].sum()
        return GammaMixture(self.failures, weights, offsets[kept], scales[kept])


def _spanning(scan: Floats, log_density: Floats, size: int) -> Floats:
    """An even grid over the part of a scan where the density matters."""
    inside = np.flatnonzero(log_density >= log_density.max() - _DEPTH)
    return np.linspace(scan[max(inside[0] - 1, 0)], scan[min(inside[-1] + 1, len(scan) - 1)], size)


def _cumulative(weights: Floats) -> Floats:
    return np.cumsum(weights, axis=-1) - weights / 2


def _bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    """Halving on the arcsinh scale, since the ends can lie many powers of ten from the root."""
    low, high = float(np.arcsinh(low)), float(np.arcsinh(high))
    while high - low > 1e-8:
        middle = (low + high) / 2
        low, high = (low, middle) if rising(float(np.sinh(middle))) > 0 else (middle, high)
    return float(np.sinh((low + high) / 2))
