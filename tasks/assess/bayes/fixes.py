"""What the fixes made between two stages are projected to do to the failure rate."""

import math
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relgrowth.schemas.snapshot import Snapshot, Stage


@dataclass(frozen=True)
class FixEffect:
    factor: float = 1.0
    fixes: int = 0


def effects(snapshot: Snapshot) -> list[FixEffect]:
    """For each stage, the effect of the fixes that went in from its start on.

    A fix that went in partway is credited for the share of the stage that had it. One with no
    time or no FEF gets no credit, and of two for one mode only the better does.
    """
    stages, default = snapshot.stages, snapshot.config.projection.default_fef
    starts = [stage.start for stage in stages]
    credits: dict[int, dict[str, float]] = defaultdict(dict)
    for fix in snapshot.fixes:
        fef = default if fix.fef is None else fix.fef
        if fef and fix.implemented_at is not None and fix.is_in(snapshot.time):
            index = bisect_right(starts, fix.implemented_at) - 1
            if index > 0:
                stage = stages[index]
                credit = fef * (stage.end - fix.implemented_at) / (stage.end - stage.start)
                credits[index][fix.mode] = max(credit, credits[index].get(fix.mode, 0.0))
    times = {mode.name: mode.times for mode in snapshot.modes} if credits else {}
    return [
        _effect(stages[index - 1], credits[index], times) if index in credits else FixEffect()
        for index in range(len(stages))
    ]


def _effect(
    before: Stage, credits: dict[str, float], times: dict[str, NDArray[np.float64]]
) -> FixEffect:
    """Crow's projected intensity over the demonstrated: 1 − (Σ dᵢNᵢ − d̄Kβ)/N, and at most 1.

    The term d̄Kβ is for modes not yet seen. Without it, fixing every mode that failed once would
    be credited in full.
    """
    removed, fefs, log_sum = 0.0, [], 0.0
    for mode, fef in sorted(credits.items()):
        own = times.get(mode, np.empty(0))
        first, last = np.searchsorted(own, [before.start, before.end], side="right")
        if last > first:
            removed += fef * int(last - first)
            fefs.append(fef)
            log_sum += math.log((before.end - before.start) / (own[first] - before.start))
    if not fefs or log_sum <= 0:
        return FixEffect(1.0, len(fefs))
    unseen = sum(fefs) * len(fefs) / log_sum
    return FixEffect(min(1.0, 1 - (removed - unseen) / before.failures), len(fefs))
