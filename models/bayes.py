"""The Bayesian update of one stage, whose clock starts at 0 (Nadjafi and Gholami).

λ integrates out, so a posterior is a quadrature over β: no sampling, and the same every time.

>>> prior = Prior(beta=(0.77, 0.845), lambda_shape=31.763, lambda_scale=0.0208)
>>> round(update(Exposure.counted([90], [26]), prior).mtbf().value, 3)
4.396
"""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, expit

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace
from relgrowth.models._growth.bayes_quadrature import Quadrature, ScalePrior, quadrature
from relgrowth.models._numerics.gamma_mixture import LogGammaMixture
from relgrowth.models._numerics.intervals import from_log, tail
from relgrowth.models.crow_amsaa import Parameters
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure

__all__ = ["Belief", "CarriedPrior", "Prior", "before", "update"]

_DEFAULT_BETA = (0.1, 3.0)
_DEFAULT_SHAPE = 0.5


@dataclass(frozen=True)
class Prior:
    """What is believed of a stage's power law, λt^β failures by time t, before it is run.

    Parameters
    ----------
    beta
        The least and the greatest β.
    lambda_shape
        The shape of λ's gamma distribution.
    lambda_scale
        Its scale. Like λ, it depends on the unit of time.
    beta_density
        "uniform", or "reciprocal" for a density of 1/β.

    Examples
    --------
    >>> belief = before(Prior(beta=(0.7, 0.9), lambda_shape=30, lambda_scale=0.02), duration=90)
    >>> round(belief.parameters().beta.value, 2), round(belief.parameters().lambda_.value, 2)
    (0.8, 0.6)
    """

    beta: tuple[float, float]
    lambda_shape: float
    lambda_scale: float
    beta_density: Literal["uniform", "reciprocal"] = "uniform"

    def __post_init__(self) -> None:
        if not 0 < self.beta[0] <= self.beta[1] < math.inf:
            raise ValueError(f"beta must be a positive range, low end first; got {self.beta!r}")
        if self.beta_density not in ("uniform", "reciprocal"):
            raise ValueError(
                f'beta_density must be "uniform" or "reciprocal"; got {self.beta_density!r}'
            )
        _check_positive(lambda_shape=self.lambda_shape, lambda_scale=self.lambda_scale)


@dataclass(frozen=True)
class CarriedPrior:
    """What an earlier stage says of the next: a gamma prior on its mean failure intensity.

    Parameters
    ----------
    intensity
        The mean expected, in failures per unit of the stage's time.
    failures
        How many failures the prior is worth.

    Examples
    --------
    The intensity is then Gamma(4.5 + 22)/(45 + 45), whose median is 1/3.44.

    >>> prior = CarriedPrior(intensity=0.1, failures=4.5)
    >>> round(update(Exposure.counted([45], [22]), prior).mtbf().value, 2)
    3.44
    """

    intensity: float
    failures: float

    def __post_init__(self) -> None:
        _check_positive(intensity=self.intensity, failures=self.failures)


@dataclass(frozen=True, repr=False)
class Belief(Shown):
    """A distribution of a stage's λ and β, with equal-tailed intervals. `update` makes one."""

    _quadrature: Quadrature = field(repr=False)

    @property
    def beta_fixed(self) -> bool:
        """Whether β was assumed, not learned."""
        return len(self._quadrature.coarse.beta) == 1

    def parameters(self, confidence: float = 0.80) -> Parameters:
        """β and λ, whose values are means."""
        a, nodes = tail(confidence), self._quadrature.fine()
        scale = self._quadrature.log_lambda(nodes)
        return Parameters(
            Estimate(float(nodes.weights @ nodes.beta), nodes.quantile(a), nodes.quantile(1 - a)),
            Estimate(*map(from_log, (scale.log_moment(1), *map(scale.quantile, (a, 1 - a))))),
        )

    def mtbf(self, confidence: float = 0.80) -> Estimate:
        """At the stage's end, 1/(λβD^(β−1)). The value is the median, since the mean flatters."""
        return Estimate(
            *(from_log(-x) for x in _median_and_bounds(self._log_intensity, confidence))
        )

    def mtbf_density(self, mtbf: ArrayLike) -> NDArray[np.float64]:
        """The density of ln MTBF, at each MTBF given."""
        return self._log_intensity.density(-np.log(np.array(mtbf, dtype=np.float64, ndmin=1)))

    def p_at_least(self, mtbf: float) -> float:
        """The probability that the MTBF at the stage's end is this or more."""
        _check_positive(mtbf=mtbf)
        return self._log_intensity.cdf(-math.log(mtbf))

    def p_better_than(self, other: "Belief") -> float:
        """The probability that this MTBF is the higher, the two being independent."""
        own, theirs = self._log_intensity, other._log_intensity
        # The ratio of two gammas is a beta variable.
        rows, columns = own.weights > 1e-8, theirs.weights > 1e-8
        pairs = expit(theirs.offsets[columns] - own.offsets[rows, None])
        chances = betainc(own.shape, theirs.shape, pairs)
        return min(1.0, float(own.weights[rows] @ chances @ theirs.weights[columns]))

    def conflicts_with(self, other: "Belief") -> bool:
        """Whether this median MTBF lies outside the other's 95% interval."""
        return not 0.025 <= other._log_intensity.cdf(self._log_intensity.quantile(0.5)) <= 0.975

    def mission_reliability(self, time: float, confidence: float = 0.80) -> Estimate:
        """exp(−λt^β), for a mission that starts with the stage. The value is the median."""
        _check_positive(time=time)
        logs = _median_and_bounds(self._quadrature.log_hazard(time), confidence)
        return Estimate(*(math.exp(-math.exp(min(x, 700))) for x in logs))

    def carried(self, fix_factor: float = 1.0, carry: float = 0.5) -> CarriedPrior:
        """The prior for the next stage: a gamma with the end intensity's mean and variance.

        Its mean is scaled by `fix_factor` and its weight by `carry`. The weight stays at least the
        default prior's half a failure: less would put the median MTBF at almost no limit.
        """
        _check_positive(fix_factor=fix_factor)
        if not 0 < carry <= 1:
            raise ValueError(f"carry must be above 0 and at most 1; got {carry!r}")
        first, second = (self._log_intensity.log_moment(power) for power in (1, 2))
        weight = carry / math.expm1(min(second - 2 * first, 700))
        return CarriedPrior(math.exp(first) * fix_factor, max(weight, _DEFAULT_SHAPE))

    @property
    def _log_intensity(self) -> LogGammaMixture:
        return self._quadrature.log_intensity()

    def _figures(self) -> Figures:
        return {"beta": self.parameters().beta, "mtbf": self.mtbf()}

    def _picture(self) -> Picture:
        wide = self.mtbf(0.99)
        grid = np.geomspace(wide.lower or 1e-300, wide.upper or 1e300, 200)
        traces = [Trace("", grid, self.mtbf_density(grid))]
        return Picture("MTBF at the stage's end", "Density of ln MTBF", traces, log_x=True)


def update(stage: Exposure, prior: Prior | CarriedPrior | None = None) -> Belief:
    """Combine what was believed before a stage with its failures, to say what the MTBF is now.

    The default prior does not depend on the time unit: Gamma(½, 0) on the expected count, and 1/β
    on 0.1 to 3. A single count, or a stage without failures, cannot teach β, which is then 1 unless
    a `Prior` says otherwise.

    Parameters
    ----------
    stage
        The stage's test time and failures, on a clock that starts at 0, in any one unit.
    prior
        A `Prior`, what an earlier stage's `carried` gives, or None for the default.

    Examples
    --------
    The intensity is then Gamma(26.5)/90, whose median is 1/3.44.

    >>> round(update(Exposure.counted([90], [26])).mtbf().value, 2)
    3.44
    """
    if not len(stage.ends):
        raise CannotEstimate("The stage has no test time.")
    if isinstance(prior, Prior):
        return _explicit(prior, stage.end, stage)
    learnable = stage.failures > 0 and (len(stage.ends) > 1 or bool(stage.exact[0]))
    scale = ScalePrior(_DEFAULT_SHAPE, -math.inf)
    if prior:
        scale = ScalePrior(prior.failures, math.log(prior.failures / prior.intensity / stage.end))
    return Belief(quadrature(stage.end, stage, scale, _DEFAULT_BETA if learnable else (1, 1), True))


def before(prior: Prior, duration: float) -> Belief:
    """Say what a prior implies by itself, to check it before any failure is counted.

    Parameters
    ----------
    prior
        The belief about λ and β.
    duration
        The stage's length, in the unit of time that the prior is for.

    Examples
    --------
    λ is exponential with a mean of 0.01, so the median MTBF is 100/ln 2.

    >>> prior = Prior(beta=(1, 1), lambda_shape=1, lambda_scale=0.01)
    >>> round(before(prior, duration=500).mtbf().value)
    144
    """
    _check_positive(duration=duration)
    return _explicit(prior, duration, None)


def _explicit(prior: Prior, duration: float, stage: Exposure | None) -> Belief:
    scale = ScalePrior(prior.lambda_shape, -math.log(prior.lambda_scale), -math.log(duration))
    return Belief(quadrature(duration, stage, scale, prior.beta, prior.beta_density != "uniform"))


def _median_and_bounds(log_rate: LogGammaMixture, confidence: float) -> list[float]:
    """The median, then the rates that give the lower and the upper bound of an MTBF."""
    a = tail(confidence)
    return [log_rate.quantile(p) for p in (0.5, 1 - a, a)]


def _check_positive(**arguments: float) -> None:
    for name, value in arguments.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite; got {value!r}")
