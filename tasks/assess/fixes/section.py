"""The fixes section: what to fix next, whether fixes worked, and what is still to be found."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeVar

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.projection import Projected
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import Audit, Fixes, Ranking
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.tasks.assess.fixes import audit as fixes_audit
from relgrowth.tasks.assess.fixes import outlook
from relgrowth.tasks.assess.fixes import ranking as fixes_ranking
from relgrowth.tasks.assess.mode_history import ModeHistory, mode_history
from relgrowth.tasks.assess.projection import section as projection
from relgrowth.wording.numbers import count

__all__ = ["assess"]

Result = TypeVar("Result")


def assess(
    snapshot: Snapshot, tracking: CrowAmsaa | None, history: ModeHistory | None = None
) -> Fixes:
    """Each part that the logs can support; the others are under `skipped`, with the reason."""
    history = history or mode_history(snapshot)
    if not history.failures:
        raise CannotEstimate("The growth test has no failure, so there is nothing to fix.")
    if not history.modes:
        raise CannotEstimate(
            "No failure has a mode, so there are no fixes to rank or audit. Add a mode column to "
            "the failure log."
        )
    timed = history if snapshot.exact else mode_history(snapshot, timed_only=True)
    worsening = _is_worsening(snapshot, history, tracking)
    skipped: dict[str, str] = {}

    def part(name: str, analysis: Callable[[], Result]) -> Result | None:
        try:
            return analysis()
        except CannotEstimate as reason:
            skipped[name] = str(reason)
            return None

    @cache
    def projected(from_tracking: bool) -> Projected:
        return projection.project(snapshot, history, tracking, from_tracking=from_tracking)

    def main_projection() -> Projected | None:
        try:
            return projected(False)
        except CannotEstimate:
            return None

    audit, back = part("audit", lambda: fixes_audit.audit(snapshot, timed)) or (None, frozenset())
    ranking = part(
        "ranking", lambda: fixes_ranking.rank(snapshot, history, projected(worsening), back)
    )
    return Fixes(
        advice=fixes_ranking.advice(snapshot, ranking, audit),
        ranking=ranking,
        audit=audit,
        discovery=part("discovery", lambda: outlook.new_modes(snapshot, _some(timed))),
        strategy=outlook.management(snapshot, history),
        ampm=part("ampm", lambda: outlook.maturity(snapshot, _some(timed), main_projection())),
        skipped=skipped,
        warnings=tuple(_warnings(snapshot, history, ranking, audit, worsening)),
    )


def _some(timed: ModeHistory) -> ModeHistory:
    if not timed.modes:
        raise CannotEstimate("This needs a stage in which every failure has its time and mode.")
    return timed


def _is_worsening(snapshot: Snapshot, history: ModeHistory, tracking: CrowAmsaa | None) -> bool:
    """Whether the average over the test, which the projection starts from, would flatter."""
    if history.changed or snapshot.config.tracking.fleet or not (tracking and tracking.trend):
        return False
    return tracking.trend.direction == "worsening" and tracking.cautious_mtbf.value is not None


def _warnings(
    snapshot: Snapshot,
    history: ModeHistory,
    ranking: Ranking | None,
    audit: Audit | None,
    worsening: bool,
) -> Iterator[str]:
    if ranking and any(row.fef_is_assumed for row in ranking.rows):
        yield f"The ranking assumes an FEF of {ranking.assumed_fef:g} where the logs give none."
    if ranking and worsening:
        yield (
            "Failures are coming faster, so the ranking starts from the tracking model's MTBF, "
            "not from the average over the test."
        )
    if unnamed := len(history.unnamed):
        yield (
            f"No mode is logged for {count(unnamed, 'failure')}, which may hide a new mode or "
            "one that came back."
        )
    if not snapshot.exact:
        yield "Stages known only by a count are left out of the audit, the discovery rate and AMPM."
    if audit and audit.pooled.modes and not audit.pooled.from_decision:
        yield (
            "Repeats often prompt a fix, which makes even a useless one look effective. Without "
            "decided_at in the actions, the audit can show that a fix fell short, never that it "
            "worked."
        )
    if audit and audit.undated_modes:
        yield (
            f"The audit leaves out {count(audit.undated_modes, 'fixed mode')} with no "
            "implemented_at."
        )
    if audit and not snapshot.order_known:
        yield (
            "The units' logs have no dates, so the audit may put a failure on the wrong side of "
            "a fix."
        )
