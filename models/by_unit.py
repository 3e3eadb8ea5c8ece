"""Several units side by side: their mean cumulative failures, and whether they are alike.

Throughout, `units` numbers the unit of each failure, from 0, and `ages` gives that unit's own clock
at the failure. `ends` has each unit's final clock, those that never failed included.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import bdtr, bdtrc, chdtrc, gammainccinv, gammaincinv, ndtri, stdtrit

from relgrowth.models._numerics.intervals import tail
from relgrowth.models.errors import CannotEstimate

__all__ = ["Comparison", "MeanCumulative", "compare", "expected_at_equal_age", "mean_cumulative"]

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

_MANY_UNITS = 20
"""From here on, the spread between the units is known well enough to stand by itself."""
_WORSE_SHARE = 0.8
"""The part of the risk of a false alarm that is spent on looking for a worse unit."""
_ENOUGH_EXPECTED = 5
_DRAWN_COUNTS = 1_000_000


@dataclass(frozen=True, eq=False)
class MeanCumulative:
    """The mean number of failures of a unit by each age, as columns."""

    age: Floats
    value: Floats
    lower: Floats
    upper: Floats
    variance: Floats
    """Lawless and Nadeau's, from the spread between the units."""


def mean_cumulative(
    units: ArrayLike, ages: ArrayLike, ends: ArrayLike, confidence: float = 0.80, most: int = 200
) -> MeanCumulative:
    """Estimate how many failures a unit has had, on average, by each age, with no model.

    This is Nelson's mean cumulative function.

    The bounds are Lawless and Nadeau's robust ones, on the log scale, which hold even if the units
    differ or their failures come in clusters. They are too narrow for few units, and have no width
    for one. So where the curve rests on under 20 units, they take Student's t, and are never
    narrower than the exact bounds of a Poisson count.

    Parameters
    ----------
    units
        For each failure, the number of its unit, from 0.
    ages
        The unit's own clock at each failure, in hours or any one unit.
    ends
        Each unit's final clock, in the same unit, those that never failed included.
    confidence
        Of the two-sided bounds, as a fraction: 0.80 leaves 10% on each side.
    most
        The most ages at which to give the curve.

    Examples
    --------
    >>> mean_cumulative([0, 1, 0], [10, 20, 50], ends=[60, 30]).value.tolist()
    [0.5, 1.0, 2.0]
    """
    owners, times, stops = _checked(units, ages, ends)
    if not len(times):
        raise CannotEstimate("No unit has failed, so there is no curve to draw.")
    steps = 1 / _reaching(stops, times)
    last_of_ties = np.flatnonzero(np.diff(times, append=np.inf))
    picks = np.linspace(0, len(last_of_ties) - 1, min(most, len(last_of_ties)))
    shown = last_of_ties[picks.round().astype(int)]
    squares = np.concatenate([[0.0], np.cumsum(steps**2)])
    value, poisson = np.cumsum(steps)[shown], squares[shown + 1]

    # Each unit's failures, less its fair part of everyone's while it ran, are summed over age
    # before they are squared.
    fair_in_all = squares[np.searchsorted(times, stops, side="right")]
    own, variance, done = np.zeros(len(stops)), np.empty(len(shown)), 0
    for place, through in enumerate((shown + 1).tolist()):
        own += np.bincount(owners[done:through], steps[done:through], len(stops))
        variance[place] = np.square(own - np.minimum(fair_in_all, squares[through])).sum()
        done = through

    a, behind = tail(confidence), value / poisson  # the harmonic mean of the units at risk
    few, freedom = behind < _MANY_UNITS - 1e-6, np.maximum(behind - 1, 1)
    score = np.where(few, stdtrit(freedom, 1 - a) * np.sqrt(1 + 1 / freedom), ndtri(1 - a))
    factor = np.exp(np.minimum(score * np.sqrt(variance) / value, 50))
    lower, upper, count = value / factor, value * factor, value * behind
    return MeanCumulative(
        times[shown],
        value,
        np.where(few, np.minimum(lower, gammaincinv(count, a) / behind), lower),
        np.where(few, np.maximum(upper, gammainccinv(count + 1, a) / behind), upper),
        variance,
    )


def expected_at_equal_age(ages: ArrayLike, ends: ArrayLike) -> Floats:
    """Work out how many of the failures each unit would have had, if the units were alike.

    Each failure is shared among the units that got that old.

    Parameters
    ----------
    ages
        The unit's own clock at each failure, in hours or any one unit.
    ends
        Each unit's final clock, in the same unit, those that never failed included.

    Examples
    --------
    >>> expected_at_equal_age([10, 20, 50], ends=[60, 30]).tolist()
    [2.0, 1.0]
    """
    _, times, stops = _checked(np.zeros(np.shape(ages), dtype=np.int64), ages, ends)
    curve = np.concatenate([[0.0], np.cumsum(1 / _reaching(stops, times))])
    return np.asarray(curve[np.searchsorted(times, stops, side="right")])


@dataclass(frozen=True, eq=False)
class Comparison:
    """Whether the units fail alike. `compare` makes one."""

    p_value: float
    """Of Pearson's test: the chance of counts this uneven, if the units are alike."""
    p_worse: Floats
    p_better: Floats
    """For each unit, the chance that alike units show one so far out, multiplied up to allow for
    having looked at all of them and both ways (Bonferroni). It is not cut off at 1."""

    def odd(self, significance: float = 0.05) -> tuple[int, Literal["worse", "better"]] | None:
        """The unit that stands out most, if any does. Alike units get one named this seldom."""
        if self.p_worse.min() <= min(significance, self.p_better.min()):
            return int(self.p_worse.argmin()), "worse"
        if self.p_better.min() <= significance:
            return int(self.p_better.argmin()), "better"
        return None


def compare(failures: ArrayLike, expected: ArrayLike) -> Comparison:
    """Test each unit's count of failures against its fair part of them.

    Parameters
    ----------
    failures
        The count of each unit.
    expected
        In proportion to what each would have had if all were alike: its time on test, or better,
        a figure that allows for when it ran.

    Examples
    --------
    >>> compare([4, 19, 6], expected=[500, 500, 500]).odd()
    (1, 'worse')
    """
    counts, weights = np.asarray(failures, dtype=np.int64), np.asarray(expected, dtype=np.float64)
    if counts.shape != weights.shape or counts.ndim != 1 or (counts < 0).any():
        raise ValueError("failures and expected must hold one count and one figure for each unit")
    exposed = weights > 0
    if not np.isfinite(weights).all() or (weights < 0).any() or counts[~exposed].any():
        raise ValueError("expected must be finite, not negative, and positive where a unit failed")
    total, looks = int(counts.sum()), int(exposed.sum())
    if looks < 2 or not total:
        raise CannotEstimate("Comparing units takes a failure, and two units that ran together.")
    shares = weights / weights.sum()
    return Comparison(
        _pearson(counts[exposed], shares[exposed]),
        np.where(counts, bdtrc(np.maximum(counts - 1, 0), total, shares), 1) * looks / _WORSE_SHARE,
        np.asarray(bdtr(counts, total, shares) * looks / (1 - _WORSE_SHARE)),
    )


def _pearson(counts: Integers, shares: Floats) -> float:
    """By χ² where that holds, else by dealing the failures out at random, from a fixed seed."""
    total = int(counts.sum())
    statistic = float((counts**2 / shares).sum() / total - total)
    if total * shares.min() >= _ENOUGH_EXPECTED:
        return float(chdtrc(len(counts) - 1, max(statistic, 0)))
    shares, random = np.sort(shares), np.random.default_rng(0)
    size, as_uneven = min(max(_DRAWN_COUNTS // (10 * len(counts)), 20), 200), 0
    for _ in range(10):
        dealt = random.multinomial(total, shares / shares.sum(), size)
        as_uneven += int(
            (dealt**2 @ (1 / shares) / total >= (statistic + total) * (1 - 1e-9)).sum()
        )
    return (1 + as_uneven) / (1 + 10 * size)


def _reaching(ends: Floats, ages: Floats) -> Integers:
    """How many units got as old as each of `ages`."""
    return len(ends) - np.searchsorted(np.sort(ends), ages)


def _checked(units: ArrayLike, ages: ArrayLike, ends: ArrayLike) -> tuple[Integers, Floats, Floats]:
    """The same as arrays, with the failures in order of age."""
    owners = np.asarray(units, dtype=np.int64)
    times, stops = np.asarray(ages, dtype=np.float64), np.asarray(ends, dtype=np.float64)
    if owners.shape != times.shape or not ((owners >= 0) & (owners < len(stops))).all():
        raise ValueError("units must give each failure's place among ends, counted from 0")
    if not (np.isfinite(stops).all() and ((times >= 0) & (times <= stops.max(initial=0))).all()):
        raise ValueError("ends must be finite, and each age between 0 and the greatest of them")
    order = np.argsort(times, kind="stable")
    return owners[order], times[order], stops
