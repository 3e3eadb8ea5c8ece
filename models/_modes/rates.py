"""An uncertain failure rate, or expected count, as a mixture of gamma distributions."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, gammainc, gammaincinv, ndtri

Floats = NDArray[np.float64]

_NEGLIGIBLE = 1e-6
_STEPS_TO_AN_E_FOLD = 8


@dataclass(frozen=True, eq=False)
class Mixture:
    weights: Floats
    means: Floats
    shapes: Floats

    @classmethod
    def of(cls, weights: Floats, means: Floats, spreads: Floats) -> "Mixture":
        """From parts with a mean, and a variance over its square. Parts that are alike merge."""
        weights, means, spreads = (x.ravel() for x in np.broadcast_arrays(weights, means, spreads))
        kept = weights > _NEGLIGIBLE * weights.max()
        weights, means, spreads = weights[kept], means[kept], spreads[kept]
        # Measured from the overall mean, so that the unit of time changes nothing.
        place = np.rint(_STEPS_TO_AN_E_FOLD * np.log(means * weights.sum() / (weights @ means)))
        _, group = np.unique(100 * place + np.rint(np.log(spreads)), return_inverse=True)
        total = np.bincount(group, weights)
        mean = np.bincount(group, weights * means) / total
        spread = (
            np.bincount(group, weights * (means / mean[group]) ** 2 * (1 + spreads)) / total - 1
        )
        return cls(total / total.sum(), mean, 1 / spread)

    def chance_under(self, rate: float) -> float:
        return min(float(self.weights @ gammainc(self.shapes, self.shapes * rate / self.means)), 1)

    def quantiles(self, *probabilities: float) -> list[float]:
        """Found on a grid in ln rate, along which the normal score is nearly a straight line."""
        ends = gammaincinv(self.shapes, np.array([[min(probabilities)], [max(probabilities)]]))
        ends = np.log(np.maximum(ends / self.shapes, 1e-9) * self.means)
        grid = np.linspace(ends[0].min() - 1e-6, ends[1].max() + 1e-6, 64)
        under = self.weights @ gammainc(
            self.shapes[:, None], np.outer(self.shapes / self.means, np.exp(grid))
        )
        scores = ndtri(np.clip(under, 1e-15, 1 - 1e-15))
        return [float(np.exp(np.interp(ndtri(p), scores, grid))) for p in probabilities]

    def count(self, probability: float) -> float:
        """The least Poisson count, with this as its mean, whose distribution reaches a level."""
        success = self.shapes / (self.shapes + self.means)

        def reached(count: int) -> bool:
            return bool(self.weights @ betainc(self.shapes, count + 1, success) >= probability)

        low, high = -1, 1
        while not reached(high):
            low, high = high, 2 * high
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if reached(middle) else (middle, high)
        return float(high)
