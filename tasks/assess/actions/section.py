"""The open corrective actions: who owes each, by when, and what it would gain."""

from datetime import date

import polars as pl

from relgrowth.schemas.fixes import Fix
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.actions import Actions, OpenAction
from relgrowth.schemas.status.fixes import Fixes, RankedFix

__all__ = ["assess", "in_the_view"]

_MOST_ROWS, _MOST_UNITS = 1000, 20


def assess(snapshot: Snapshot, fixes: Fixes | None, today: date | None) -> Actions | None:
    """None where no action is open. A retrofit is open until every unit on test has it."""
    ranking = fixes.ranking if fixes else None
    ranked = {row.mode: row for row in ranking.rows} if ranking else {}
    now = ranking.demonstrated_mtbf if ranking else 0.0
    modes = {mode.name: mode for mode in snapshot.modes}
    rows = []
    for fix in snapshot.fixes:
        mode, left = modes.get(fix.mode), fix.lacking(snapshot.time)
        if mode and any(_replaces(later, fix, snapshot.time) for later in mode.fixes):
            continue
        if left or _is_to_come(fix, snapshot.time, mode.mode_class if mode else None):
            due = fix.due.date() if fix.due else None
            rows.append(
                OpenAction(
                    id=fix.id,
                    mode=fix.mode,
                    description=fix.description and fix.description[:200],
                    owner=fix.owner and fix.owner[:80],
                    due=due,
                    overdue=bool(due and today and due < today),
                    failures=len(mode.times) if mode else 0,
                    fef=fix.fef,
                    mtbf_gain=_gain(fix, bool(left), ranked.get(fix.mode), now),
                    units_left=left[:_MOST_UNITS],
                )
            )
    if not rows:
        return None
    rows.sort(
        key=lambda r: (r.due if r.due and r.overdue else date.max, -round(r.mtbf_gain or 0, 9))
    )
    overdue = sum(row.overdue for row in rows)
    return Actions(rows=tuple(rows[:_MOST_ROWS]), open=len(rows), overdue=overdue, on=today)


def in_the_view(logged: pl.DataFrame, actions: Actions | None) -> pl.DataFrame:
    """The logged actions with `mtbf_gain` and `overdue`, which are null for those that are done."""
    schema = {"mode": pl.String, "id": pl.String, "fef": pl.Float64, "retrofit": pl.Boolean}
    schema |= {"mtbf_gain": pl.Float64, "overdue": pl.Boolean}
    rows = [
        (row.mode, row.id, row.fef, bool(row.units_left), row.mtbf_gain, row.overdue)
        for row in (actions.rows if actions else ())
    ]
    key = ["mode", "id", "fef"]
    known = pl.DataFrame(rows, schema=schema, orient="row").unique(key, keep="first")
    joined = logged.join(known, on=key, how="left", nulls_equal=True)
    # With no ids, a mode's earlier fix may have the same FEF as the one that is open.
    dated = pl.any_horizontal(pl.col("implemented_at", "date").is_not_null())
    waits = pl.col("status").is_in(["open"]).fill_null(~dated)
    is_open = pl.col("id").is_not_null() | pl.col("retrofit") | waits
    return joined.with_columns(pl.when(is_open).then(pl.col("mtbf_gain", "overdue"))).drop(
        "retrofit"
    )


def _is_to_come(fix: Fix, time: float, mode_class: str | None) -> bool:
    """One that went in at the very end has had no test time, but nobody owes it any more."""
    if fix.rejected or fix.closed:
        return False
    return mode_class != "BC" if fix.implemented_at is None else fix.implemented_at > time


def _replaces(later: Fix, fix: Fix, time: float) -> bool:
    """Nobody finishes a retrofit once another fix for its mode is in every unit."""
    if fix.implemented_at is None or later.implemented_at is None:
        return False
    return fix.implemented_at < later.implemented_at <= time and not later.lacking(time)


def _gain(fix: Fix, is_retrofit: bool, ranked: RankedFix | None, now: float) -> float | None:
    """The ranking has a mode's best open fix. A weaker one removes less, in proportion."""
    if ranked is None or ranked.share_removed is None or is_retrofit != bool(ranked.units_left):
        return None
    if is_retrofit or fix.fef is None or not ranked.fef:
        return ranked.mtbf_gain
    removed = ranked.share_removed * min(fix.fef / ranked.fef, 1)
    return now / (1 - removed) - now
