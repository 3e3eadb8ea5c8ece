"""PM2's other promises, beside what happened: the new modes, and the share of the rate in them."""

from contextlib import suppress

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.models import plan_modes
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.planning import PM2, Curve
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.plan import ModesFound, StageResult
from relgrowth.tasks.assess.plan import course

__all__ = ["compared"]

_MOST_POINTS = 200
_MOST_UNNAMED = 0.1
"""With a greater share of failures that name no mode, the pace of new modes cannot be told."""


def compared(
    snapshot: Snapshot, curve: Curve, results: list[StageResult]
) -> tuple[ModesFound | None, list[StageResult]]:
    """The count so far, and the stages' results with their modes added."""
    if not isinstance(curve, PM2) or not results:
        return None, results
    named = snapshot.failures.height - snapshot.failures["mode"].null_count()
    unnamed = snapshot.failure_count - named
    logs_modes = bool(named or not unnamed)
    firsts = _first_failures(snapshot)
    shares: list[Estimate] = []
    if unnamed <= _MOST_UNNAMED * snapshot.failure_count:
        ends, confidence = [result.end for result in results], snapshot.config.confidence
        with suppress(CannotEstimate):
            shares = plan_modes.shares_seen(curve, firsts, snapshot.time, ends, confidence)
    filled = []
    for place, (result, stage) in enumerate(zip(results, snapshot.stages, strict=True)):
        expected, share = course.promised_modes(curve, result.start, result.end)
        before, through = np.searchsorted(firsts, [result.start, result.end], side="right")
        added = {
            "expected_modes": expected,
            "planned_share_seen": share,
            "new_modes": int(through - before) if logs_modes and stage.exact else None,
            "share_seen": shares[place] if shares else None,
        }
        filled.append(result.model_copy(update=added))
    return _found(snapshot, curve, firsts, unnamed) if logs_modes else None, filled


def _first_failures(snapshot: Snapshot) -> NDArray[np.float64]:
    """Of each mode that may yet be fixed. One that nobody has ruled on is among them."""
    acted_on = {fix.mode for fix in snapshot.fixes if not fix.rejected}
    left = {fix.mode for fix in snapshot.fixes if fix.rejected}
    left.update(snapshot.failures.filter(pl.col("class") == "A")["mode"].drop_nulls().unique())
    left -= acted_on
    return np.array([mode.times[0] for mode in snapshot.modes if mode.name not in left])


def _found(snapshot: Snapshot, curve: PM2, firsts: NDArray[np.float64], unnamed: int) -> ModesFound:
    # Modes of the time that is known from meter readings alone may not have been logged yet.
    complete = min(snapshot.complete_through, snapshot.time)
    p_value = plan_modes.p_so_few(curve, len(firsts) + unnamed, complete)
    time = np.unique([0.0, *firsts[:: 1 + len(firsts) // (_MOST_POINTS - 2)], snapshot.time])
    return ModesFound(
        found=len(firsts),
        expected=curve.expected_modes(snapshot.time),
        unnamed=unnamed,
        p_value=p_value,
        too_few=p_value <= snapshot.config.tracking.significance,
        time=tuple(time.tolist()),
        observed=tuple(firsts.searchsorted(time, side="right").tolist()),
    )
