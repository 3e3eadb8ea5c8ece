"""How a program goes about its fixes, learned from those that it has made."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._modes.history import Mode

Floats = NDArray[np.float64]

_NEAR = 0.01
"""A fix within this share of the test from a stage's end went in between the stages."""


@dataclass(frozen=True, eq=False)
class Pace:
    """Times are on the clock on which the test so far runs from 0 to 1."""

    breaks: Floats
    """Where fixes wait for the ends of stages: those ends, from now on. Otherwise it is empty."""
    stage_length: float
    lag: float
    """The mean time from a mode's first failure to its fix."""
    claim: float
    """The share of a new mode's rate that its fix will claim, counting the modes that get none."""

    @classmethod
    def of(cls, modes: Sequence[Mode], stage_ends: Floats, end: float) -> "Pace":
        found = np.array([mode.times[0] for mode in modes]) / end
        claims = np.array([max((fix.fef for fix in mode.fixes), default=0.0) for mode in modes])
        # The modes found lately say the most about what will be done with the next ones.
        recency = found / found.max() + 0.1 if len(modes) else found
        claim = float(recency @ claims / recency.sum()) if len(modes) else 0.0
        done = [(i, own[0].at or 0.0) for i, m in enumerate(modes) if (own := m.fixes_in(end))]
        fixed = np.array([at for _, at in done]) / end
        lags = np.maximum(fixed - found[[i for i, _ in done]], 0)
        ends = stage_ends / end
        waits = len(ends) > 0
        if waits and done:
            waits = np.mean(np.abs(fixed[:, None] - ends).min(axis=1) < _NEAR) > 0.8
        length = float(np.diff(ends, prepend=0)[-1]) if len(ends) else 1.0
        breaks = np.empty(0)
        if waits:
            breaks = ends[ends >= 1 - 1e-9] if ends[-1] >= 1 - 1e-9 else np.ones(1) + length / 2
        return cls(breaks, length, float(lags.mean()) if done else 0.25, claim)

    def progress(self, times: Floats) -> tuple[Floats, Floats]:
        """By each time: the share of today's open fixes that are in, and how much further test
        has had its new modes fixed."""
        if not len(self.breaks):
            ahead = times - 1
            return -np.expm1(-ahead / max(self.lag, 1e-3)), np.maximum(ahead - self.lag, 0)
        before = times * (1 - 1e-9)
        passed = np.searchsorted(self.breaks, before)
        last = self.breaks[np.maximum(passed - 1, 0)]
        # Past the schedule, stages are taken to go on at the length of its last.
        beyond = np.floor(np.maximum(before - self.breaks[-1], 0) / self.stage_length)
        further = np.maximum(last + beyond * self.stage_length - 1, 0)
        return (passed > 0).astype(np.float64), np.where(passed > 0, further, 0)
