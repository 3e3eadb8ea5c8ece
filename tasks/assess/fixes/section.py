"""The fixes section: what to fix next, whether fixes worked, and what is still to be found."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.projection import Projected
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import Audit, Fixes
from relgrowth.schemas.status.headline import HeadlineFigures
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.tasks.assess.fixes import audit as fixes_audit
from relgrowth.tasks.assess.fixes import outlook
from relgrowth.tasks.assess.fixes import ranking as fixes_ranking
from relgrowth.tasks.assess.mode_history import ModeHistory, mode_history
from relgrowth.tasks.assess.mode_model.fitted import Fits
from relgrowth.tasks.assess.projection import section as projection
from relgrowth.wording.numbers import count

__all__ = ["assess"]

Result = TypeVar("Result")


def assess(
    fits: Fits,
    tracking: CrowAmsaa | None,
    headline: HeadlineFigures | None = None,
    history: ModeHistory | None = None,
) -> Fixes:
    """Each part that the logs can support; the others are under `skipped`, with the reason."""
    snapshot = fits.snapshot
    history = history or mode_history(snapshot)
    if not history.failures:
        raise CannotEstimate("The growth test has no failure, so there is nothing to fix.")
    if not history.modes:
        raise CannotEstimate(
            "No failure has a mode, so there are no fixes to rank or audit. Add a mode column to "
            "the failure log."
        )
    timed = history if snapshot.exact else mode_history(snapshot, timed_only=True)
    skipped: dict[str, str] = {}

    def part(name: str, analysis: Callable[[], Result]) -> Result | None:
        try:
            return analysis()
        except CannotEstimate as reason:
            skipped[name] = str(reason)
            return None

    def main_projection() -> Projected | None:
        try:
            return projection.project(snapshot, history, tracking)
        except CannotEstimate:
            return None

    audited = part("audit", lambda: fixes_audit.audit(snapshot, timed, fits.complete))
    audit, back = audited or (None, frozenset())
    # A fleet's tracking figure is for one age, and cannot be set against counts over all ages.
    now = headline.mtbf.value if headline and not snapshot.config.tracking.fleet else None
    ranking = part(
        "ranking", lambda: fixes_ranking.rank(snapshot, history, fits.complete, now, back)
    )
    return Fixes(
        advice=fixes_ranking.advice(ranking, audit),
        ranking=ranking,
        audit=audit,
        discovery=part("discovery", lambda: outlook.new_modes(snapshot, _some(timed))),
        strategy=outlook.management(snapshot, history),
        ampm=part("ampm", lambda: outlook.maturity(snapshot, _some(timed), main_projection())),
        skipped=skipped,
        warnings=tuple(_warnings(snapshot, history, audit)),
    )


def _some(timed: ModeHistory) -> ModeHistory:
    if not timed.modes:
        raise CannotEstimate("This needs a stage in which every failure has its time and mode.")
    return timed


def _warnings(
    snapshot: Snapshot,
    history: ModeHistory,
    audit: Audit | None,
) -> Iterator[str]:
    if unnamed := len(history.unnamed):
        yield (
            f"No mode is logged for {count(unnamed, 'failure')}, which may hide a new mode or "
            "one that came back."
        )
    if not snapshot.exact:
        yield "Stages known only by a count are left out of the audit, the discovery rate and AMPM."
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
