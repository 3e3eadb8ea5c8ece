"""The search for a time at which one power law gave way to another."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models._growth.failure_times import checked_times
from relgrowth.models.errors import CannotEstimate

__all__ = ["ChangePoint", "search"]

Floats = NDArray[np.float64]
Ranks = NDArray[np.int64]

_FEWEST = 10
_SIDE = 3
_NEARLY = 6.0
"""In twice the log-likelihood: the 95% point of χ² with the 2 degrees of freedom a split adds."""
_DRAWS = 1_999
_SETTLED = 200
"""Past this many failures the null distribution no longer moves."""


@dataclass(frozen=True)
class ChangePoint:
    """The best split. The failure at `time` belongs to the earlier part."""

    time: float
    failures_before: int
    failures_after: int
    statistic: float
    """Twice the log-likelihood gained, at the best of the splits that the test tries."""
    p_value: float
    rivals: tuple[int, ...]
    """Other values of `failures_before` that fit nearly as well: a few that span their range."""


def search(times: ArrayLike, end: float | None = None) -> ChangePoint:
    """Find the time at which the trend of failures changed, and test whether it really did.

    Maximize the profile likelihood of two power laws, each with its own λ and β, on one clock.

    Up to 46 splits are tried, with at least 3 failures and 5% of them on each side. The p-value is
    that of the largest gain among them. Under one power law that gain has a distribution which
    depends on the count alone; it is drawn from a fixed seed, so p is at least 0.0005.

    Parameters
    ----------
    times
        The cumulative test time at each failure, in hours or any one unit, in any order.
    end
        The total test time, in the same unit. Without it, the test ends at the last failure.

    Examples
    --------
    >>> change = search([*range(100, 1001, 100), *range(1010, 1401, 10)], end=1405)
    >>> change.time, change.p_value < 0.05
    (1000.0, True)
    """
    values = checked_times(times, end)
    total = len(values)
    if total and end in (None, values[-1]):
        values, end = values[:-1], float(values[-1])
    n = len(values)
    if end is None or n < _FEWEST:
        raise CannotEstimate(f"A search for a change needs {_FEWEST} failures before the end.")
    logs = np.log(end / values)
    sums = np.cumsum(logs)

    def gains(ranks: Ranks) -> tuple[Ranks, Floats]:
        """Tied failures stay on one side, and a side that is a single instant is no split."""
        ranks = np.unique(np.searchsorted(values, values[ranks - 1], side="right"))
        ranks = ranks[(ranks <= n - _SIDE) & (logs[ranks - 1] < logs[0])]
        ranks = ranks[logs[ranks] > 0]
        return ranks, _gains(logs, sums, ranks)

    ranks, gain = gains(_candidates(n))
    if not len(ranks):
        raise CannotEstimate("Too many failures share one time to search for a change.")
    statistic = float(gain.max())
    null = _null_gains(min(n, _SETTLED))
    best, near = int(gain.argmax()), ranks[gain > statistic - _NEARLY]
    rivals = set(near[np.linspace(0, len(near) - 1, 5).astype(np.int64)].tolist())
    ranks, gain = gains(np.arange(ranks[max(best - 1, 0)], ranks[: best + 2][-1] + 1))
    before = int(ranks[gain.argmax()])
    p_value = (_DRAWS + 1 - int(null.searchsorted(statistic))) / (_DRAWS + 1)
    others = tuple(sorted(rivals - {before}))
    return ChangePoint(
        float(values[before - 1]), before, total - before, statistic, p_value, others
    )


def _candidates(n: int) -> Ranks:
    ranks = np.rint(np.linspace(0.05, 0.95, 46) * n).astype(np.int64)
    return np.unique(ranks.clip(_SIDE, n - _SIDE))


def _gains(logs: Floats, sums: Floats, ranks: Ranks) -> Floats:
    """For a split after each rank, from x = ln(T/t), which falls along the last axis.

    In x each part is an exponential density: from the split on for the earlier part, and cut off at
    the split for the later. The later part's rate solves Langevin's equation, here by Cohen's
    approximation to the inverse and one Newton step.
    """
    n, total = logs.shape[-1], sums[..., -1:]
    split, early, late = logs[..., ranks - 1], ranks, n - ranks
    early_sum = np.maximum(sums[..., ranks - 1] - early * split, 1e-300)
    tilt = np.clip(np.abs(2 * (total - sums[..., ranks - 1]) / (late * split) - 1), 1e-4, 1 - 1e-12)
    z = tilt * (3 - tilt**2) / (1 - tilt**2)
    coth = 1 / np.tanh(z)
    z = z + (tilt - coth + 1 / z) / np.maximum(1 / z**2 + 1 - coth**2, 1e-300) * (z < 15)
    tilted = z * (tilt - 1) - np.log(-np.expm1(-2 * z) / (2 * z))
    two = early * (2 * np.log(early) - np.log(early_sum) - 1) + late * (
        np.log(late / split) + tilted
    )
    return np.asarray(2 * (two - n * (2 * np.log(n) - np.log(total) - 1)))


@cache
def _null_gains(n: int) -> Floats:
    logs = -np.log(np.sort(np.random.default_rng(n).random((_DRAWS, n)), axis=1))
    return np.sort(_gains(logs, np.cumsum(logs, axis=1), _candidates(n)).max(axis=1))
