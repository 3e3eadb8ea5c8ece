"""Tracking for each subsystem, which is taken to run whenever the system does."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.subsystems import SubsystemRow, Subsystems
from relgrowth.tasks.assess.tracking import checks as tracking_checks
from relgrowth.tasks.assess.tracking import exposure
from relgrowth.tasks.assess.tracking.model import against_requirement, track
from relgrowth.wording.numbers import listed

__all__ = ["assess"]

Floats = NDArray[np.float64]


def assess(snapshot: Snapshot) -> Subsystems:
    if snapshot.failures["subsystem"].null_count() == snapshot.failures.height and (
        snapshot.failure_count or not snapshot.config.subsystem
    ):
        raise CannotEstimate("No failure names a subsystem; add a subsystem column to the log.")
    if snapshot.one_shot:
        raise CannotEstimate("Subsystems are tracked by test time, and this program counts trials.")
    timeline = exposure.whole(snapshot)
    fleet = exposure.is_fleet(snapshot)
    data = exposure.fleet(snapshot) if fleet else exposure.used(snapshot, timeline)
    if not data.exact.any():
        raise CannotEstimate(
            "Every stage is known only by a count, which names no subsystem; log each failure."
        )
    clock = exposure.true_ages(snapshot).clip(max=data.end) if fleet else snapshot.times
    groups = (
        snapshot.failures.select("subsystem", times=pl.Series(clock))
        .group_by("subsystem")
        .agg("times")
    )
    times = {name: own.to_numpy() for name, own in zip(*groups.get_columns(), strict=True)}
    unassigned = data.with_times(times.pop(None, ())).times

    logged = {name_key(name): name for name in times}
    required = {
        logged.get(name_key(table.name), table.name): table.lower_mtbf
        for table in snapshot.config.subsystem
    }
    rows = [
        _row(name, data, times.get(name, np.empty(0)), unassigned, required.get(name), snapshot)
        for name in {*times, *required}
    ]
    rows.sort(key=lambda row: (-row.failures, row.name))

    warnings = []
    if len(unassigned):
        warnings.append(
            f"No subsystem is named for {len(unassigned)} of the {len(data.times)} failures, so "
            "the subsystems look better than they are. A requirement is judged as if those "
            "failures were that subsystem's."
        )
    if not data.exact.all():
        warnings.append("Stages known only by a count are left out, with their test time.")
    if unlogged := sorted(set(required) - set(times)):
        warnings.append(
            f"No failure names {listed(unlogged)}: check that the log spells it the same way."
        )
    if poor := [row.name for row in rows if row.poor_fit]:
        warnings.append(f"One power law does not fit the failures of {listed(poor)}.")
    return Subsystems(rows=tuple(rows), unassigned=len(unassigned), warnings=tuple(warnings))


def _row(
    name: str,
    data: Exposure,
    times: Floats,
    unassigned: Floats,
    requirement: float | None,
    snapshot: Snapshot,
) -> SubsystemRow:
    config, own = snapshot.config, data.with_times(times)
    tracked = track(own, config)
    checks = tracking_checks.check(tracked, snapshot)
    recent = checks.piecewise.mtbf if checks.piecewise else Estimate(None)
    charged = None
    if requirement and len(unassigned):
        charged = track(data.with_times(np.concatenate([times, unassigned])), config).mtbf
    return SubsystemRow(
        name=name,
        failures=own.failures,
        share=own.failures / max(len(data.times), 1),
        model=tracked.model,
        mtbf=tracked.mtbf,
        beta=tracked.parameters(config.confidence).beta,
        approximate=tracked.approximate,
        lower_mtbf=requirement,
        standing=against_requirement(
            requirement, tracked.mtbf, charged, recent if checks.poor_fit else None
        ),
        poor_fit=checks.poor_fit,
        piecewise=checks.piecewise,
        mtbf_with_unassigned=charged,
    )
