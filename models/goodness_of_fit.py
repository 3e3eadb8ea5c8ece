"""Tests of whether failures follow one power law, and of whether their rate is changing at all."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc, ndtr, xlogy

from relgrowth.models._growth.failure_times import checked_times
from relgrowth.models._growth.shape_likelihood import ShapeLikelihood
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.one_shot import OneShotFit
from relgrowth.models.power_law import PowerLawFit

__all__ = [
    "Significance",
    "chi_square",
    "cramer_von_mises",
    "cramer_von_mises_critical",
    "laplace",
    "likelihood_ratio_trend",
]

Floats = NDArray[np.float64]

_DRAWS = 19_999
_SETTLED = 50
"""Past this many failures the Cramér-von Mises distribution no longer moves."""
_SMALLEST_CELL = 2.0


@dataclass(frozen=True)
class Significance:
    """A test's statistic, and the chance of one as extreme if the model holds."""

    statistic: float
    p_value: float
    degrees_of_freedom: int | None = None


def cramer_von_mises(times: ArrayLike, end: float | None = None) -> Significance:
    """Test whether failure times follow one power law. A small p-value says that they do not.

    Crow's test of the power law, which uses the unbiased β.

    A failure that ended the test is dropped. The statistic's distribution depends on the count
    alone; it is drawn from a fixed seed, so the p-value repeats, and is at least 0.00005.

    Parameters
    ----------
    times
        The cumulative test time at each failure, in hours or any one unit, in any order.
    end
        The total test time, in the same unit. Without it, the test ends at the last failure.

    Examples
    --------
    >>> round(cramer_von_mises([10, 40, 90, 200, 400], end=1000).statistic, 3)
    0.072
    """
    values, end = _free_times(times, end, needed=3)
    logs = np.log(end / values)
    if logs[0] <= 1e-12:
        raise CannotEstimate("Every failure is at the end of the test, so no fit can be tested.")
    statistic = float(_statistic(logs))
    null = _null_statistics(min(len(values), _SETTLED))
    return Significance(statistic, (_DRAWS + 1 - int(null.searchsorted(statistic))) / (_DRAWS + 1))


def cramer_von_mises_critical(failures: int, significance: float = 0.10) -> float:
    """Give the value of the Cramér-von Mises statistic above which the power law is rejected.

    Parameters
    ----------
    failures
        The number of failures before the end of the test, at least 2.
    significance
        The risk of a false alarm, as a fraction.

    Examples
    --------
    The handbook's table has 0.167.

    >>> round(cramer_von_mises_critical(10, significance=0.10), 2)
    0.17
    """
    if failures < 2 or failures != int(failures):
        raise ValueError(f"failures must be a whole number, at least 2; got {failures!r}")
    if not 0 < significance < 1:
        raise ValueError(f"significance must be between 0 and 1; got {significance!r}")
    null = _null_statistics(min(int(failures), _SETTLED), 5 * _DRAWS)
    return float(np.quantile(null, 1 - significance))


def laplace(times: ArrayLike, end: float | None = None) -> Significance:
    """Test whether the failure rate is changing at all, from failure times.

    The two-sided test of a constant rate. The statistic is negative under growth.

    Parameters
    ----------
    times
        The cumulative test time at each failure, in hours or any one unit, in any order.
    end
        The total test time, in the same unit. Without it, the test ends at the last failure.

    Examples
    --------
    >>> round(laplace([10, 40, 90, 200, 400], end=1000).statistic, 2)
    -2.73
    """
    values, end = _free_times(times, end, needed=2)
    return _normal((float(values.mean()) / end - 0.5) * math.sqrt(12 * len(values)))


def likelihood_ratio_trend(fit: PowerLawFit | OneShotFit) -> Significance:
    """Test whether the failure rate is changing at all, for counts and trials as well as times.

    The two-sided test of β = 1, as a normal score that is negative under growth.

    Parameters
    ----------
    fit
        A fit from `power_law` or `one_shot`.

    Examples
    --------
    >>> from relgrowth.models import power_law
    >>> from relgrowth.models.exposure import Exposure
    >>> growth = power_law.fit(Exposure.timed([10, 40, 90, 200, 400], end=1000))
    >>> round(likelihood_ratio_trend(growth).statistic, 2)
    -2.48
    """
    data = fit.exposure
    if isinstance(fit, OneShotFit):
        trials, fitted = data.ends - data.starts, np.array(fit.failure_probabilities)
        best, constant = (
            float((xlogy(data.counts, p) + xlogy(trials - data.counts, 1 - p)).sum())
            for p in (fitted, data.failures / data.total_time)
        )
    else:
        best, constant = ShapeLikelihood(data).evaluate(np.array([fit.beta, 1.0]))[0]
    return _normal(math.copysign(math.sqrt(2 * max(best - constant, 0)), fit.beta - 1))


def chi_square(fit: PowerLawFit | OneShotFit) -> Significance:
    """Test whether counts of failures agree with a fit. A small p-value says that they do not.

    Pearson's test on K cells, with K − 2 degrees of freedom.

    Neighbors are pooled until each cell expects 2 failures, and 2 successes in one-shot data. An
    interval with exact times is first cut into as many as 4 cells that expect 5 or more.

    Parameters
    ----------
    fit
        A fit from `power_law` or `one_shot`.

    Examples
    --------
    The handbook's aircraft.

    >>> from relgrowth.models import power_law
    >>> from relgrowth.models.exposure import Exposure
    >>> counts = Exposure.counted([20, 40, 60, 80, 100], [13, 16, 5, 8, 7])
    >>> found = chi_square(power_law.fit(counts))
    >>> round(found.statistic, 2), found.degrees_of_freedom
    (5.45, 3)
    """
    data, expected = fit.exposure, fit.expected_counts()
    observed, trials = data.counts, data.ends - data.starts
    if isinstance(fit, PowerLawFit):
        observed, expected = _cells(fit, expected)
        trials = np.full(len(expected), math.inf)
    cells: list[Floats] = []
    pending = np.zeros(3)
    # From the latest, so that it is the early test, which matters least, that is lumped.
    for row in np.column_stack([observed, expected, trials])[::-1]:
        pending = pending + row
        if min(pending[1], pending[2] - pending[1]) >= _SMALLEST_CELL:
            cells.append(pending)
            pending = np.zeros(3)
    if len(cells) < 3:
        raise CannotEstimate("Testing the fit takes three intervals that each expect two failures.")
    cells[-1] = cells[-1] + pending
    observed, expected, trials = np.array(cells).T
    statistic = float(((observed - expected) ** 2 / (expected * (1 - expected / trials))).sum())
    return Significance(statistic, float(chdtrc(len(cells) - 2, statistic)), len(cells) - 2)


def _cells(fit: PowerLawFit, expected: Floats) -> tuple[Floats, Floats]:
    data = fit.exposure
    parts = np.where(data.exact, np.clip(expected // 5, 1, 4), 1).astype(np.int64)
    observed = [np.array([count]) for count in data.counts]
    for row in np.flatnonzero(parts > 1):
        first, last = np.searchsorted(data.times, [data.starts[row], data.ends[row]], side="right")
        cuts = expected[:row].sum() + expected[row] * np.arange(1, parts[row]) / parts[row]
        below = np.searchsorted(fit.expected_failures(data.times[first:last]), cuts)
        observed[row] = np.diff(below, prepend=0, append=last - first).astype(np.float64)
    return np.concatenate(observed), np.repeat(expected / parts, parts)


def _normal(score: float) -> Significance:
    return Significance(score, 2 * float(ndtr(-abs(score))))


def _free_times(times: ArrayLike, end: float | None, needed: int) -> tuple[Floats, float]:
    values = checked_times(times, end)
    if len(values) and end in (None, values[-1]):
        values, end = values[:-1], float(values[-1])
    if end is None or len(values) < needed:
        raise CannotEstimate(f"This test needs at least {needed} failures before the end.")
    return values, end


def _statistic(logs: Floats) -> Floats:
    """Of ln(T/t), falling along the last axis."""
    m = logs.shape[-1]
    uniform = np.exp(logs * ((1 - m) / logs.sum(axis=-1, keepdims=True)))
    return np.asarray(1 / (12 * m) + ((uniform - (np.arange(m) + 0.5) / m) ** 2).sum(axis=-1))


@cache
def _null_statistics(failures: int, draws: int = _DRAWS) -> Floats:
    uniform = np.sort(np.random.default_rng(failures).random((draws, failures)), axis=1)
    return np.sort(_statistic(-np.log(uniform)))
