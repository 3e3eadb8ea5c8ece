"""Where a power law leads if the growth so far goes on. Every figure is an extrapolation.

Under a 1/(βμ) prior, β is Gamma(n, S) and μ = λT^β is Gamma(n, 1), independently, and the
intensity at t is μβ(t/T)^(β−1)/T. For counts and broken exposures β has Jeffreys's prior, which
is the same thing for exact times. β is summed out by quadrature, so nothing here is random.

>>> outlook = fit(Exposure.timed([10, 40, 90, 200, 400], end=1000))
>>> round(outlook.p_meets(600, time=2000), 2)
0.73
"""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, expit, exprel, gammainc

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace
from relgrowth.models._growth.shape_likelihood import ShapeLikelihood, normalized
from relgrowth.models._numerics.gamma_mixture import LogGammaMixture
from relgrowth.models._numerics.intervals import from_log, tail
from relgrowth.models._numerics.roots import invert
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure

__all__ = ["HORIZON", "Outlook", "fit"]

Floats = NDArray[np.float64]

HORIZON = 1000.0
"""`time_needed` looks no further than this multiple of the test so far."""

_FEWEST = 3
_NODES = 192


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(Shown):
    """The posterior of the power law. `fit` makes one. Times are cumulative, and from `end` on.

    A pessimistic bound allows for one more failure, μ ~ Gamma(n + 1), as the χ² bounds of a
    time-terminated test do. Without that it would flatter more often than the confidence allows.
    """

    end: float
    failures: int
    one_shot: bool
    beta: Floats = field(repr=False)
    weights: Floats = field(repr=False)
    log_intensity: Floats = field(repr=False)
    """At `end`, for each β and each unit of μ."""
    log_level: Floats = field(repr=False)
    """The same, but for one-shot data the last stage's average: that is its design's own rate."""

    @property
    def p_growth(self) -> float:
        """The probability that β is under 1."""
        return float(np.interp(1, self.beta, np.cumsum(self.weights) - self.weights / 2))

    def mtbf(self, time: float, confidence: float = 0.80) -> Estimate:
        """The instantaneous MTBF at `time`: the median, and its bounds."""
        offsets = self.log_level + (self.beta - 1) * self._ahead(time)
        logs = (
            -LogGammaMixture(shape, offsets, self.weights).quantile(probability)
            for shape, probability in self._levels(confidence)
        )
        value, upper, lower = (from_log(max(x, 0) if self.one_shot else x) for x in logs)
        return Estimate(value, lower, upper)

    def p_meets(self, requirement: float, time: float) -> float:
        """The probability that the true MTBF at `time` is at least `requirement`."""
        return self._meets(self.failures, requirement, self._ahead(time))[0]

    def time_needed(self, requirement: float, confidence: float = 0.80) -> Estimate:
        """When the median MTBF first reaches `requirement`, and when each of its bounds does.

        A figure is `end` where it is there already, and None where not within `HORIZON`.
        """
        return Estimate(*(self._reaches(requirement, *level) for level in self._levels(confidence)))

    def failures_between(
        self, start: float, end: float, confidence: float = 0.80, *, growing: bool = True
    ) -> Estimate:
        """The failures to expect in (start, end], and a prediction interval for their count.

        The value is the median of the expected count, since its mean can be infinite. Given β the
        count is negative binomial. With `growing=False` the design is frozen at `start`.
        """
        if not start < end < math.inf:
            raise ValueError(f"end must be finite and after start; got {start!r} and {end!r}")
        logs = (self.beta - 1) * self._ahead(start)
        if growing:
            width = math.log1p((end - start) / start)
            growth = exprel(np.minimum(self.beta * width, 600))
            logs = logs + self.log_intensity + np.log(growth * width) + math.log(start)
        else:
            logs = logs + self.log_level + math.log(end - start)
        a, n = tail(confidence), self.failures
        figures = (
            from_log(LogGammaMixture(n, logs, self.weights).quantile(0.5)),
            self._count(n, logs, a),
            self._count(n + 1, logs, 1 - a),
        )
        if self.one_shot:
            return Estimate(*(end - start if x is None else min(x, end - start) for x in figures))
        return Estimate(*figures)

    def _levels(self, confidence: float) -> tuple[tuple[int, float], ...]:
        """The shape of μ and the intensity's quantile: middle, optimistic and pessimistic."""
        a, n = tail(confidence), self.failures
        return (n, 0.5), (n, a), (n + 1, 1 - a)

    def _ahead(self, time: float) -> float:
        if not self.end <= time < math.inf:
            raise ValueError(f"time must be finite and at least {self.end:g}; got {time!r}")
        return math.log(time / self.end)

    def _meets(self, shape: int, requirement: float, ahead: float) -> tuple[float, float]:
        """The probability, and its slope in ln t."""
        if not 0 < requirement < math.inf:
            raise ValueError(f"requirement must be positive and finite; got {requirement!r}")
        u = np.minimum(-math.log(requirement) - self.log_level - (self.beta - 1) * ahead, 700)
        density = np.exp(shape * u - np.exp(u) - math.lgamma(shape))
        probability = float(self.weights @ gammainc(shape, np.exp(u)))
        return min(probability, 1.0), float(self.weights @ (density * (1 - self.beta)))

    def _reaches(self, requirement: float, shape: int, probability: float) -> float | None:
        # The probability can rise and then fall, so the first crossing is bracketed by a scan.
        before = 0.0
        for ahead in (math.log(HORIZON) * np.linspace(0, 1, 16) ** 2).tolist():
            if self._meets(shape, requirement, ahead)[0] >= probability:
                if not ahead:
                    return self.end
                found = invert(
                    lambda x: self._meets(shape, requirement, x), probability, ahead, before, ahead
                )
                return self.end * math.exp(max(found, 0))
            before = ahead
        return None

    def _count(self, shape: int, log_means: Floats, probability: float) -> float | None:
        """The least count whose distribution function reaches `probability`."""
        success = expit(-log_means)

        def reached(count: int) -> bool:
            return bool(self.weights @ betainc(shape, count + 1, success) >= probability)

        guess = LogGammaMixture(shape, log_means, self.weights).quantile(probability)
        if guess > 30:
            return None
        low, high, stride = int(math.exp(guess)) - 1, int(math.exp(guess)), 1
        while not reached(high):
            low, high, stride = high, high + stride, stride * 2
        while low >= 0 and reached(low):
            low, high, stride = max(low - stride, -1), low, stride * 2
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if reached(middle) else (middle, high)
        return float(high)

    def _figures(self) -> Figures:
        return {
            "failures": self.failures,
            "end": self.end,
            "p_growth": self.p_growth,
            "mtbf": self.mtbf(self.end),
        }

    def _picture(self) -> Picture:
        grid = np.linspace(self.end, 2 * self.end, 15)
        ahead = [self.mtbf(time) for time in grid.tolist()]
        value, lower, upper = np.array([(e.value, e.lower, e.upper) for e in ahead], dtype=float).T
        traces = [
            Trace("Forecast", grid, value),
            Trace("80% bounds", grid, lower, "dashed"),
            Trace("", grid, upper, "dashed"),
        ]
        return Picture("Test time", "MTBF", traces, log_y=True)


def fit(exposure: Exposure, *, one_shot: bool = False) -> Outlook:
    """Forecast the MTBF and the failures of further test, if the growth so far goes on.

    It raises `CannotEstimate` where there is no trend to fit.

    One-shot trials are taken as Poisson counts, which widens the bounds.

    Parameters
    ----------
    exposure
        The test time that was watched, in any one unit, and the failures in it.
    one_shot
        Time counts trials, each of which succeeds or fails.

    Examples
    --------
    >>> outlook = fit(Exposure.timed([10, 40, 90, 200, 400], end=1000))
    >>> outlook.p_growth > 0.99, round(outlook.p_meets(600, time=2000), 2)
    (True, 0.73)
    """
    if exposure.failures < _FEWEST:
        raise CannotEstimate(
            f"A forecast needs at least {_FEWEST} failures, and has {exposure.failures} to go on."
        )
    likelihood = ShapeLikelihood(exposure)
    beta, log_prior = likelihood.grid(likelihood.support(likelihood.maximum()), _NODES)
    logs, log_mass = likelihood.evaluate(beta)
    level = intensity = -log_mass - math.log(exposure.end)
    if one_shot:
        trials = exposure.ends[-1] - exposure.starts[-1]
        level = likelihood.log_masses(beta)[:, -1] - log_mass - math.log(trials)
    weights = normalized(logs + log_prior)
    return Outlook(exposure.end, exposure.failures, one_shot, beta, weights, intensity, level)
