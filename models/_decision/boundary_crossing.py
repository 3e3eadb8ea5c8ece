"""The exact fate of a count of failures that runs between an accept and a reject boundary.

The chances of the paths are followed from corner to corner of the boundaries at one rate. Every
path to the same count and time has the same likelihood, so any other rate is a reweighting.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlog1py, xlogy

from relgrowth.models._decision.counts import exactly

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Passage:
    """A row for each corner, and a column for each count that can still be running there."""

    times: Floats
    counts: Floats
    rejecting: Floats
    """The count that rejects between the corner before and this one."""
    arrived: Floats
    accepted: NDArray[np.bool_]
    rate: float
    one_shot: bool

    @classmethod
    def follow(cls, accept_at: Floats, reject_until: Floats, rate: float, one_shot: bool) -> Self:
        """`rate` should lie between the limits, where no path that matters underflows."""
        times = np.unique(np.concatenate([accept_at, reject_until[reject_until > 0]]))
        rejecting = np.searchsorted(reject_until, times)
        passed = np.searchsorted(accept_at, times, side="right")
        lowest = np.concatenate([[0], passed[:-1]])
        offsets = np.arange(float((rejecting - lowest).max()))
        moves = exactly(offsets, np.diff(times, prepend=0.0)[:, None], rate, one_shot)
        arrived, running = np.zeros_like(moves), np.ones(1)
        for row, width in enumerate((rejecting - lowest).tolist()):
            if not len(running):
                break
            arrived[row, :width] = np.convolve(running, moves[row])[:width]
            running = arrived[row, passed[row] - lowest[row] : width]
        counts = lowest[:, None] + offsets
        accepted = counts < passed[:, None]
        return cls(times, counts, rejecting.astype(np.float64), arrived, accepted, rate, one_shot)

    def p_accept(self, rate: float) -> float:
        return min(float(self._reweighted(rate, self.accepted).sum()), 1.0)

    def expected_failures(self, rate: float) -> float:
        """The mean count at the verdict."""
        arrived = self._reweighted(rate, self.arrived > 0)
        accepted = arrived * self.accepted
        reached = arrived.sum(axis=1)
        set_out = np.concatenate([[1.0], (reached - accepted.sum(axis=1))[:-1]])
        return float((accepted * self.counts).sum() + (set_out - reached) @ self.rejecting)

    def _reweighted(self, rate: float, wanted: NDArray[np.bool_]) -> Floats:
        rows, columns = np.nonzero(wanted & (self.arrived > 0))
        counts, times = self.counts[rows, columns], self.times[rows]
        logs = np.log(self.arrived[rows, columns]) + xlogy(counts, rate / self.rate)
        if self.one_shot:
            logs += xlog1py(times - counts, -rate) - xlog1py(times - counts, -self.rate)
        else:
            logs -= (rate - self.rate) * times
        chances = np.zeros_like(self.arrived)
        chances[rows, columns] = np.exp(logs)
        return chances
