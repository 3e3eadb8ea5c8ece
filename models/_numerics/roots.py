"""Finding where a tail probability reaches its target, without the cost of scipy.optimize."""

import math
from collections.abc import Callable

from scipy.special import ndtri

_TOLERANCE = 1e-11
_LAST_STEP = 1e-5
"""The error that remains after a Newton step is of the order of its square."""


def invert(
    distribution: Callable[[float], tuple[float, float]],
    probability: float,
    start: float,
    low: float,
    high: float,
) -> float:
    """The x in [low, high] at which `distribution`, a rising (value, slope), has `probability`.

    Newton's steps are taken on the normal scale, where a distribution function is nearly straight.
    A step that would leave the bracket is replaced by bisection.
    """
    target = float(ndtri(probability))
    x = min(max(start, low), high)
    for iteration in range(200):
        value, slope = distribution(x)
        if value < probability:
            low = x
        else:
            high = x
        step = math.inf
        if 0 < value < 1 and slope > 0 and iteration < 30:
            z = float(ndtri(value))
            step = (target - z) * math.exp(-z * z / 2) / math.sqrt(math.tau) / slope
        if abs(step) < _LAST_STEP and abs(step) * slope < _LAST_STEP:
            return x + step
        if high - low < _TOLERANCE:
            break
        x = x + step if low < x + step < high else (low + high) / 2
    return x
