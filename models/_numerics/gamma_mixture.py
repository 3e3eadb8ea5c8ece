"""The distribution of a rate that is gamma for each β, with β summed out by quadrature."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, gammainc, gammainccinv, gammaincinv, gammaln, ndtri, zeta

from relgrowth.models._numerics.roots import invert

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class LogGammaMixture:
    """ln G + offsets[j] with probability weights[j], where G is Gamma(shape, 1).

    It stays in logarithms because T^β overflows for a steep enough β.
    """

    shape: float
    offsets: Floats
    weights: Floats

    def cdf(self, x: float) -> float:
        return self._cdf_and_density(x)[0]

    def density(self, x: Floats) -> Floats:
        u = np.minimum(x[:, None] - self.offsets, 700)
        return np.asarray(np.exp(self.shape * u - np.exp(u) - gammaln(self.shape)) @ self.weights)

    def quantile(self, probability: float) -> float:
        own = math.log(max(float(gammaincinv(self.shape, probability)), 1e-300))
        low, high = own + float(self.offsets.min()), own + float(self.offsets.max())
        if low == high:
            return low
        center = float(self.weights @ self.offsets)
        variance = float(self.weights @ (self.offsets - center) ** 2 + zeta(2, self.shape))
        start = center + float(digamma(self.shape) + ndtri(probability) * math.sqrt(variance))
        return invert(self._cdf_and_density, probability, start, low, high)

    def log_moment(self, power: int) -> float:
        """ln E[exp(power · X)]: the logarithm of a moment of the rate itself."""
        top = float(self.offsets.max())
        scales = float(self.weights @ np.exp(power * (self.offsets - top)))
        own = sum(math.log(self.shape + k) for k in range(power))
        return own + power * top + math.log(max(scales, 1e-300))

    def _cdf_and_density(self, x: float) -> tuple[float, float]:
        u = np.minimum(x - self.offsets, 700)
        g = np.exp(u)
        density = np.exp(self.shape * u - g - math.lgamma(self.shape))
        cdf = float(self.weights @ gammainc(self.shape, g))
        return min(cdf, 1.0), float(self.weights @ density)


def log_gamma_nodes(shape: float, count: int) -> tuple[Floats, Floats]:
    """Nodes and weights for ln Gamma(shape, 1). The trapezoid rule converges geometrically here."""
    ends = math.log(gammaincinv(shape, 1e-15)), math.log(gammainccinv(shape, 1e-15))
    nodes = np.linspace(*ends, count)
    log_weights = shape * nodes - np.exp(nodes)
    weights = np.exp(log_weights - log_weights.max())
    return nodes, weights / weights.sum()
