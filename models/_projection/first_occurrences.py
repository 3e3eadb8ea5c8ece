"""First occurrences as AMPM has them: the modes seen by time t grow as ln(1 + bt)."""

import math

import numpy as np
from numpy.typing import NDArray

_LEAST, _MOST = -12.0, 60.0
"""The range of ln(bT) that is searched."""


def saturation(shares: NDArray[np.float64]) -> float:
    """The ML value of bT, from first occurrences given as shares of the test time T.

    It is 0 where they do not thin out, which is when their mean is ½ or more.
    """

    def score(log_x: float) -> float:
        x = math.exp(log_x)
        return float((1 / (1 + x * shares)).sum()) / len(shares) - local_shape(x)

    low, high = _LEAST, _MOST
    if shares.mean() >= 0.5 or score(low) <= 0:
        return 0.0
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (middle, high) if score(middle) > 0 else (low, middle)
    above, below = score(low), score(high)
    return math.exp(low + (high - low) * above / (above - below) if below < 0 else high)


def local_shape(x: float) -> float:
    """The slope at T of the modes seen against time, on log-log axes: a power law's β."""
    return x / ((1 + x) * math.log1p(x)) if x else 1.0
