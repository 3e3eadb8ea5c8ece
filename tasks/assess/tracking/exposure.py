"""A snapshot as the tracking models see it: what was watched, and what failed."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.exposure import Exposure
from relgrowth.schemas.snapshot import Snapshot, Unit
from relgrowth.schemas.status.tracking import Excluded


def whole(snapshot: Snapshot) -> Exposure:
    """The shared timeline, an interval for each stage, before any window is excluded."""
    stages = [stage for stage in snapshot.stages if stage.end > stage.start]
    if not stages:
        raise CannotEstimate("No test time has been logged yet; log a stage, reading or failure.")
    if sum(stage.failures for stage in stages) < snapshot.failure_count or (
        len(snapshot.times) and snapshot.times[0] <= 0
    ):
        raise CannotEstimate(
            "Failures are logged where no test time had run; give each a time above zero."
        )
    for stage in stages if snapshot.one_shot else ():
        if stage.failures > stage.end - stage.start:
            raise CannotEstimate(f'Stage "{stage.name}" has more failures than trials; correct it.')
    counts = [None if stage.exact else stage.failures for stage in stages]
    return Exposure.mixed([stage.end for stage in stages], counts, snapshot.times)


def used(snapshot: Snapshot, timeline: Exposure) -> Exposure:
    """The timeline less the excluded windows. Trials are always counted, stage by stage."""
    kept = timeline.without((w.start, w.end) for w in snapshot.config.tracking.exclude)
    if not len(kept.ends):
        raise CannotEstimate("All the test time is excluded; narrow [tracking] exclude.")
    return as_counts(kept) if snapshot.one_shot else kept


def as_counts(exposure: Exposure) -> Exposure:
    return replace(
        exposure,
        exact=np.zeros_like(exposure.exact),
        times=exposure.times[:0],
        log_sums=np.zeros_like(exposure.log_sums),
    )


def is_fleet(snapshot: Snapshot) -> bool:
    return snapshot.config.tracking.fleet and not snapshot.one_shot


def fleet(snapshot: Snapshot) -> Exposure:
    """The units' ages, pooled."""
    if not snapshot.exact:
        raise CannotEstimate(
            "A fleet is tracked by each failure's age, and some failures are known only by a "
            "count; log their times, or remove [tracking] fleet."
        )
    reached = [unit.age for unit in snapshot.units if unit.age > 0] or [snapshot.time]
    ages = snapshot.failures["age"].to_numpy()
    if len(ages) and not 0 < ages.min() <= ages.max() <= max(reached) * (1 + 1e-9):
        raise CannotEstimate(
            "The units' ages at this test time are not known well enough to pool them: a "
            "failure's age is zero, or beyond every unit's. Log each unit's readings."
        )
    if not any(unit.windows for unit in snapshot.units):
        return Exposure.fleet(np.minimum(ages, max(reached)), reached)
    windows = [window for unit in snapshot.units for window in _windows(unit)]
    try:
        return Exposure.fleet_in_windows(true_ages(snapshot), *zip(*windows, strict=True))
    except ValueError:
        raise CannotEstimate(
            "A failure's age is in no unit's observation window. Name each failure's unit."
        ) from None


def true_ages(snapshot: Snapshot) -> NDArray[np.float64]:
    """Each failure's age, with the time before and between its unit's windows put back in."""
    ages = snapshot.failures["age"].to_numpy().copy()
    if not any(unit.windows for unit in snapshot.units):
        return ages
    rows = dict(snapshot.failures.with_row_index().group_by("unit").agg("index").iter_rows())
    for unit in snapshot.units:
        if unit.windows and unit.age > 0 and (own := rows.get(unit.name)):
            starts, ends = np.transpose(_windows(unit))
            watched = np.cumsum(ends - starts)
            at = np.minimum(watched.searchsorted(ages[own] * (1 - 1e-11)), len(ends) - 1)
            ages[own] = ends[at] - np.maximum(watched[at] - ages[own], 0)
    return ages


def _windows(unit: Unit) -> list[tuple[float, float]]:
    """A unit's windows, as far as it has run."""
    found, left = [], unit.age
    for start, end in unit.windows or [(0.0, unit.age)]:
        if left > 1e-11 * unit.age:
            found.append((start, min(end, start + left)))
        left -= end - start
    return found


def excluded(snapshot: Snapshot, timeline: Exposure) -> tuple[tuple[Excluded, ...], list[str]]:
    """The windows that the test has reached, and a warning for each stage that one cannot cut."""
    windows = [w for w in snapshot.config.tracking.exclude if w.start < snapshot.time]
    if not windows:
        return (), []
    rows = tuple(
        Excluded(
            start=window.start,
            end=min(window.end, snapshot.time),
            failures=timeline.failures - timeline.without([(window.start, window.end)]).failures,
            reason=window.reason,
        )
        for window in windows
    )
    kept = set(timeline.without((w.start, w.end) for w in windows).ends.tolist())
    warnings = [
        f'Stage "{stage.name}" is known only by a count, so a part of it cannot be excluded; all '
        "of it is used."
        for stage in snapshot.stages
        if not stage.exact
        and stage.end in kept
        and any(w.start < stage.end and w.end > stage.start for w in windows)
    ]
    return rows, warnings
