"""The points of the tracking charts, thinned so that the status stays small."""

import math

import numpy as np
from numpy.typing import NDArray

from relgrowth.models import duane
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.exposure import Exposure
from relgrowth.models.one_shot import OneShotFit
from relgrowth.schemas.status.tracking import Cumulative, Duane
from relgrowth.tasks.assess.tracking.model import Tracked

Floats = NDArray[np.float64]

_MOST = 200


def cumulative(data: Exposure, tracked: Tracked) -> Cumulative:
    """Observed and fitted failures, at failure times and at the ends of counted intervals."""
    times = data.times[_thinned(len(data.times))]
    time = np.unique(np.concatenate([times, data.ends[~data.exact], [data.end]]))
    time = time[_thinned(len(time))]
    counted = np.append(0, np.cumsum(data.counts * ~data.exact))
    observed = np.searchsorted(data.times, time, side="right")
    observed = observed + counted[np.searchsorted(data.ends, time, side="right")]
    fit, basis = tracked.fit, tracked.exposure
    if fit is None or isinstance(fit, OneShotFit):
        watched = basis.units * (basis.ends - basis.starts)
        counts = fit.expected_counts() if fit else basis.failures * watched / watched.sum()
        edges = np.column_stack([basis.starts, basis.ends]).ravel()
        totals = np.cumsum(np.column_stack([np.zeros(len(counts)), counts]).ravel())
        fitted = np.interp(time, edges, totals)
    else:
        fitted = fit.expected_failures(time)
    return Cumulative(time=_column(time), observed=_column(observed), fitted=_column(fitted))


def duane_plot(data: Exposure) -> Duane | None:
    """For one system watched without a gap: cumulative MTBF means nothing otherwise."""
    if (data.units != 1).any() or not math.isclose(data.total_time, data.end):
        return None
    try:
        if data.exact.all():
            line, ranks = duane.fit(data.times), _thinned(len(data.times))
            time, failures = data.times[ranks], ranks + 1.0
        else:
            line, failures = duane.fit_counts(data.ends, data.counts), np.cumsum(data.counts)
            rows = np.flatnonzero(failures)
            rows = rows[_thinned(len(rows))]
            time, failures = data.ends[rows], failures[rows]
    except CannotEstimate:
        return None
    return Duane(
        alpha=line.alpha,
        b=math.exp(line.log_b) if abs(line.log_b) < 700 else None,
        cumulative_mtbf=line.cumulative_mtbf(data.end),
        mtbf=line.mtbf(data.end),
        time=_column(time),
        observed=_column(time / failures),
        fitted=tuple(line.cumulative_mtbf(t) for t in time.tolist()),
    )


def _thinned(count: int) -> NDArray[np.int64]:
    """Indices that cover both a linear and a logarithmic axis, the first and last among them."""
    if count <= _MOST:
        return np.arange(count)
    half = _MOST // 2 - 1
    ranks = np.concatenate([np.linspace(1, count, half), np.geomspace(1, count, half)])
    return np.asarray(np.unique(np.rint(ranks)) - 1, dtype=np.int64)


def _column(values: Floats | NDArray[np.int64]) -> tuple[float, ...]:
    return tuple(values.astype(np.float64).tolist())
