"""The number of failures in a fixed exposure: Poisson in time, binomial in one-shot trials."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincc, gammaincc, gammaln, xlog1py, xlogy

Floats = NDArray[np.float64]


def at_most(failures: ArrayLike, time: ArrayLike, rate: ArrayLike, one_shot: bool) -> Floats:
    """The chance of no more than `failures`, which may be −1."""
    k, t, p = (np.asarray(x, dtype=np.float64) for x in (failures, time, rate))
    if one_shot:
        chance = np.where(k >= t, 1.0, betaincc(np.maximum(k, 0) + 1, np.maximum(t - k, 1), p))
    else:
        chance = gammaincc(np.maximum(k, 0) + 1, t * p)
    return np.where(k < 0, 0.0, chance)


def exactly(failures: Floats, time: Floats, rate: float, one_shot: bool) -> Floats:
    """The chance of each count."""
    if not one_shot:
        return np.asarray(
            np.exp(xlogy(failures, time * rate) - time * rate - gammaln(failures + 1))
        )
    passed = np.maximum(time - failures, 0)
    ways = gammaln(time + 1) - gammaln(failures + 1) - gammaln(passed + 1)
    logs = ways + xlogy(failures, rate) + xlog1py(passed, -rate)
    return np.where(failures <= time, np.exp(np.minimum(logs, 0)), 0.0)
