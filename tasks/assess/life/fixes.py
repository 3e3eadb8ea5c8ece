"""The credit that the logged corrective actions get against the modes of the life tests."""

import polars as pl

from relgrowth.models.life_projection import combined_fef, stress_discount
from relgrowth.schemas.snapshot import Fix, Snapshot
from relgrowth.schemas.status.life import LifeMode
from relgrowth.tasks.assess.life.log import LifeLog
from relgrowth.wording.numbers import listed


def credit_modes(log: LifeLog, snapshot: Snapshot) -> tuple[tuple[LifeMode, ...], list[str]]:
    """Every mode seen, the most frequent first. Failures with no mode are one unfixed mode."""
    settings, default = snapshot.config.life, snapshot.config.projection.default_fef
    fixes: dict[str, list[Fix]] = {}
    for fix in snapshot.fixes:
        if not fix.rejected:
            fixes.setdefault(fix.mode, []).append(fix)
    seen = (
        log.rows.frame.filter("failed")
        .group_by("mode")
        .agg(pl.col("count").sum(), pl.col("peak").min())
        .sort("count", "mode", descending=[True, False], nulls_last=True)
    )
    modes = []
    for mode, failures, found_at in seen.iter_rows():
        own = fixes.get(mode, [])
        fef = combined_fef(sorted((default or 0.0) if f.fef is None else f.fef for f in own))
        discount = 1.0
        if settings.use is not None and settings.limit is not None and log.kind == settings.kind:
            # A mode found at an unknown stress may have been found at the limit.
            discount = stress_discount(
                settings.limit if found_at is None else found_at,
                use=settings.use,
                limit=settings.limit,
                steepness=settings.discount_steepness,
            )
        modes.append(
            LifeMode(
                mode=mode,
                failures=failures,
                found_at=found_at,
                fixes=len(own),
                fef=fef,
                discount=discount,
                credited_fef=fef * discount,
            )
        )
    return tuple(modes), _warnings(modes, fixes, snapshot)


def _warnings(modes: list[LifeMode], fixes: dict[str, list[Fix]], snapshot: Snapshot) -> list[str]:
    fixed = {mode.mode: fixes[mode.mode] for mode in modes if mode.mode in fixes}
    warnings = []
    if unrated := [mode for mode, own in fixed.items() if any(f.fef is None for f in own)]:
        default = snapshot.config.projection.default_fef
        credit = "no credit" if default is None else f"the default of {default:g}"
        warnings.append(f"A fix with no FEF gets {credit}: {listed(unrated)}.")
    if repeated := [mode for mode, own in fixed.items() if len(own) > 1]:
        warnings.append(
            f"Each further fix of one mode is credited with its FEF of what the last one left "
            f"({listed(repeated)}). Second fixes often do far less."
        )
    if done := [
        mode
        for mode, own in fixed.items()
        if any(fix.closed or fix.implemented_at is not None for fix in own)
    ]:
        warnings.append(
            f"The projection takes every unit in the life log to have run without the fixes of "
            f"{listed(done)}, which are logged as done. If some had them, they are counted twice."
        )
    if unmatched := sorted(set(fixes) - set(fixed) - {mode.name for mode in snapshot.modes}):
        warnings.append(
            f"No life-test failure has the mode {listed(unmatched)}, so its fix adds no life."
        )
    return warnings
