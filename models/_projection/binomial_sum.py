"""A sum of binomial counts whose odds are known up to one common factor."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, gammaln, ndtr

from relgrowth.models._numerics.roots import invert

Array = NDArray[np.float64]

_EXACT_UP_TO = 400
"""With more successes and more failures than this, the sum is as good as normal."""
_WIDEST = 100.0


def shift_for_mean(trials: Array, log_odds: Array, mean: float) -> float:
    """What to add to every log-odds so that `mean` successes are expected: the ML estimate."""
    total = float(trials.sum())

    def share(shift: float) -> tuple[float, float]:
        expected, variance = _moments(trials, log_odds + shift)
        return expected / total, variance / total

    return invert(share, mean / total, 0.0, -_WIDEST, _WIDEST)


def shift_for_tail(trials: Array, log_odds: Array, count: int, probability: float) -> float:
    """The shift at which `count` or more successes have this probability."""
    start = shift_for_mean(trials, log_odds, count - 0.5)
    tail = _tail(trials, log_odds + start, count)
    return start + invert(tail, probability, 0.0, -_WIDEST, _WIDEST)


def at_least(trials: Array, log_odds: Array, count: int) -> float:
    """The probability of `count` or more successes."""
    if not 0 < count <= trials.sum():
        return float(count <= 0)
    start = shift_for_mean(trials, log_odds, count - 0.5)
    return _tail(trials, log_odds + start, count)(-start)[0]


def _moments(trials: Array, log_odds: Array) -> tuple[float, float]:
    chances = expit(log_odds)
    return float(trials @ chances), float(trials @ (chances * expit(-log_odds)))


def _tail(trials: Array, log_odds: Array, count: int) -> Callable[[float], tuple[float, float]]:
    """P(sum ≥ count) and its slope, as a function of the shift.

    The odds must put the sum near `count`, so that the terms that matter do not underflow.
    """
    mirrored = int(trials.sum()) - count + 1
    if mirrored < count:
        failures = _tail(trials, -log_odds, mirrored)

        def mirror(shift: float) -> tuple[float, float]:
            value, slope = failures(-shift)
            return 1 - value, slope

        return mirror

    def normal(shift: float) -> tuple[float, float]:
        mean, variance = _moments(trials, log_odds + shift)
        spread = math.sqrt(max(variance, 1e-200))
        z = (mean - count + 0.5) / spread
        return float(ndtr(z)), spread * math.exp(-z * z / 2) / math.sqrt(math.tau)

    if count > _EXACT_UP_TO:
        return normal
    sums = np.arange(count, dtype=np.float64)
    chances = np.zeros(count)
    chances[0] = 1.0
    softplus = np.logaddexp(0, log_odds)
    for n, odds, scale in zip(trials, log_odds, softplus, strict=True):
        k = sums[: int(n) + 1]
        terms = np.exp(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1) + k * odds - n * scale)
        chances = np.convolve(chances, terms)[:count]
    logs = np.log(chances, out=np.full(count, -np.inf), where=chances > 0)

    def exact(shift: float) -> tuple[float, float]:
        normalizer = trials @ (np.logaddexp(0, log_odds + shift) - softplus)
        below = np.exp(logs + sums * shift - normalizer)
        mean = trials @ expit(log_odds + shift)
        return max(1 - float(below.sum()), 0.0), float((mean - sums) @ below)

    return exact
