"""Duane's regression: cumulative MTBF is b·t^α, a straight line on logarithmic axes."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace, some_of
from relgrowth.models._growth.failure_times import checked_times
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.exposure import Exposure

__all__ = ["DuaneFit", "fit", "fit_counts"]


@dataclass(frozen=True, repr=False)
class DuaneFit(Shown):
    """The least-squares line.

    The standard errors are the regression's own. They treat cumulative points as independent, and
    so are far too small to bound anything.
    """

    alpha: float
    log_b: float
    se_alpha: float
    se_log_b: float
    _points: tuple[tuple[float, float], ...] = field(default=(), compare=False)
    """(time, cumulative MTBF), as many as a plot shows."""

    def cumulative_mtbf(self, time: float) -> float:
        """b·t^α."""
        return math.exp(min(self.log_b + self.alpha * math.log(time), 700))

    def mtbf(self, time: float) -> float | None:
        """The instantaneous MTBF, cumulative/(1 − α); None where the line is flat in failures."""
        return self.cumulative_mtbf(time) / (1 - self.alpha) if self.alpha < 1 - 1e-9 else None

    def _figures(self) -> Figures:
        return {"alpha": self.alpha, "log_b": self.log_b}

    def _picture(self) -> Picture:
        times, observed = np.reshape(self._points, (-1, 2)).T
        fitted = Trace("Fitted", times, [self.cumulative_mtbf(time) for time in times])
        traces = [Trace("Observed", times, observed, "points"), fitted]
        return Picture("Test time", "Cumulative MTBF", traces, log_x=True, log_y=True)


def fit(times: ArrayLike) -> DuaneFit:
    """Draw Duane's straight line through failure times. Its slope, α, is the growth rate.

    It regresses ln(tᵢ/i) on ln tᵢ.

    Parameters
    ----------
    times
        The cumulative test time at each failure, in hours or any one unit, in any order.

    Examples
    --------
    >>> line = fit([100, 400, 900, 1600])
    >>> round(line.alpha, 3), round(line.mtbf(1600))
    (0.5, 800)
    """
    values = checked_times(times)
    return _regress(values, np.arange(1.0, len(values) + 1))


def fit_counts(ends: ArrayLike, failures: ArrayLike) -> DuaneFit:
    """Draw Duane's line where only the number of failures in each interval is known.

    There is one point for each interval's end, from the first that has had a failure.

    Parameters
    ----------
    ends
        The cumulative test time at the end of each interval, in hours or any one unit.
    failures
        The number of failures in each interval.

    Examples
    --------
    >>> round(fit_counts([100, 400, 900], [10, 10, 10]).alpha, 3)
    0.5
    """
    data = Exposure.counted(ends, failures)
    cumulative = np.cumsum(data.counts)
    return _regress(data.ends[cumulative > 0], cumulative[cumulative > 0])


def _regress(times: NDArray[np.float64], cumulative: NDArray[np.float64]) -> DuaneFit:
    n = len(times)
    if n < 3 or times[-1] <= times[0] * (1 + 1e-9):
        raise CannotEstimate("A Duane line needs three points, not all at one time.")
    x, y = np.log(times), np.log(times / cumulative)
    x_mean, y_mean = float(x.mean()), float(y.mean())
    x -= x_mean
    y -= y_mean
    spread = float((x * x).sum())
    alpha = float((x * y).sum()) / spread
    variance = float(((y - alpha * x) ** 2).sum()) / (n - 2)
    return DuaneFit(
        alpha,
        y_mean - alpha * x_mean,
        math.sqrt(variance / spread),
        math.sqrt(variance * (1 / n + x_mean**2 / spread)),
        tuple((float(times[i]), float(times[i] / cumulative[i])) for i in some_of(n)),
    )
