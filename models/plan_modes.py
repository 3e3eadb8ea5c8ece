"""The modes that a test has found, against those that PM2 expects of it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc

from relgrowth.models._growth.failure_times import checked_times
from relgrowth.models._numerics.intervals import tail
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.planning import PM2

__all__ = ["p_so_few", "shares_seen"]

_FEWEST_MODES = 5
_MOST_TIMES = 2000


def p_so_few(curve: PM2, found: int, time: float) -> float:
    """Tell whether a test has found suspiciously few failure modes, against what its plan expects.

    The chance of no more than `found` correctable modes by `time`, if the plan is true.

    Parameters
    ----------
    curve
        The plan.
    found
        The number of different correctable modes seen.
    time
        The test time so far, in the plan's unit.

    Examples
    --------
    The plan expects 9·ln 2 modes by then, or about six.

    >>> curve = PM2(100, management_strategy=0.9, fef=0.8, discovery_time=1000, total_time=9000)
    >>> round(p_so_few(curve, found=3, time=1000), 2)
    0.13
    """
    return float(gammaincc(found + 1, curve.expected_modes(time)))


def shares_seen(
    curve: PM2, firsts: ArrayLike, end: float, times: Sequence[float], confidence: float = 0.80
) -> list[Estimate]:
    """Estimate the share of the correctable failure rate that lies in the modes already seen.

    `firsts` has the time at which each mode first failed, in a test that has run to `end`. In PM2
    new modes come at a rate in proportion to 1/(τ + t), whatever is fixed, so how fast they thin
    out gives τ and with it the share. None of the plan's own figures for τ or the rate is used: few
    modes must not pass for nearly all of them. The values are posterior medians, from a Beta(½, ½)
    prior on the share at `end`.

    Parameters
    ----------
    curve
        The plan.
    firsts
        The test time at which each correctable mode first failed, in the plan's unit.
    end
        The test time so far, in the same unit as the failure times.
    times
        The test times at which the share is wanted.
    confidence
        Of the two-sided bounds, as a fraction: 0.80 leaves 10% on each side.

    Examples
    --------
    These modes thin out as they would with a τ of 1,000, so the share is 9,000/10,000.

    >>> curve = PM2(100, management_strategy=0.9, fef=0.8, discovery_time=1000, total_time=9000)
    >>> firsts = 1000 * (10 ** np.linspace(0.005, 0.995, 100) - 1)
    >>> round(shares_seen(curve, firsts, end=9000, times=[9000])[0].value, 1)
    0.9
    """
    seen = np.sort(checked_times(firsts, end)) / end
    if len(seen) < _FEWEST_MODES:
        raise CannotEstimate(f"The share seen cannot be told from under {_FEWEST_MODES} modes.")
    stride = 1 + len(seen) // _MOST_TIMES
    log_odds = np.linspace(-9, 14, 461)
    odds = np.exp(log_odds)  # of the share at `end`, which is end/τ
    each = np.log(odds / np.log1p(odds)) - np.log1p(
        np.outer(odds, seen[stride // 2 :: stride])
    ).mean(axis=1)
    logs = len(seen) * each + log_odds / 2 - np.log1p(odds)
    weights = np.exp(logs - logs.max())
    under = (np.cumsum(weights) - weights / 2) / weights.sum()
    levels = np.interp([0.5, tail(confidence), 1 - tail(confidence)], under, log_odds)
    fitted = [replace(curve, discovery_time=tau) for tau in (end / np.exp(levels)).tolist()]
    return [Estimate(*(one.share_seen(time) for one in fitted)) for time in times]
