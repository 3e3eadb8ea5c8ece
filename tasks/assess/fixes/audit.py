"""The audit of the fixes that are in."""

from collections.abc import Sequence

from relgrowth.models import fix_audit
from relgrowth.models._modes.achieved import Achieved
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.mode_model import ModeModel
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import MOST_ROWS, Audit, AuditRow, Finding, PooledAudit
from relgrowth.tasks.assess.fixes import designs
from relgrowth.tasks.assess.mode_history import ModeHistory
from relgrowth.wording.numbers import count, fef

_UNLIKELY, _VERY_LIKELY = 0.2, 0.9
_MOST_EARLIER = 4


def audit(
    snapshot: Snapshot, history: ModeHistory, model: ModeModel
) -> tuple[Audit, frozenset[str]]:
    """Each dated fix, over the fully logged time, and every mode that came back."""
    confidence, level = snapshot.config.confidence, snapshot.config.tracking.significance
    end = max(snapshot.complete_through, float(snapshot.times[-1]))
    dated = [history.logged[mode] for mode in history.fixed_at]
    by_mode = [list(designs.audited(snapshot, mode, history.usable, end)) for mode in dated]
    by_mode = [own for own in by_mode if own]
    records = [own[-1].evidence for own in by_mode]
    undated = sum(mode.changed and mode.name not in history.fixed_at for mode in history.modes)
    if not records:
        raise CannotEstimate(
            "The audit needs to know when each fix went in. Log implemented_at in the actions."
            if undated
            else "No fix has yet been through any fully logged test time, so none can be audited."
        )
    last_unnamed = float(history.unnamed.max(initial=0.0))

    def finding(achieved: Achieved | None, p_value: float | None, modes: list[str]) -> Finding:
        if p_value is not None and p_value <= level:
            return "fell_short"
        if achieved is None or _UNLIKELY < achieved.p_worked < _VERY_LIKELY:
            return "cannot_tell"
        if achieved.p_worked <= _UNLIKELY:
            return "fell_short"
        # A failure in quarantine, or with no mode, could be the one that came back.
        earliest = history.usable.at(min(history.fixed_at[mode] for mode in modes))
        return "cannot_tell" if snapshot.provisional or last_unnamed > earliest else "worked"

    learned = {
        (rate.mode, each.fix.at): each
        for rate in model.rates(confidence)
        for each in rate.fixes
        if each.fix
    }

    def came_back(fix: designs.Audited) -> bool:
        return fix.evidence.p_value <= level and not fix.superseded

    def row(fix: designs.Audited, earlier: Sequence[designs.Audited] = ()) -> AuditRow:
        record, fixed_at = fix.evidence, fix.fix.implemented_at or 0.0
        achieved = learned.get((record.mode, history.usable.at(fixed_at)))
        # The units that have it may not have run since. Only the other fixes would then speak.
        tried = achieved if record.time_after > 0 or not fix.units else None
        return AuditRow(
            **vars(record),
            id=fix.fix.id,
            fixed_at=fixed_at,
            achieved_fef=_fef(tried),
            recurred=record.failures_after > 0,
            came_back=came_back(fix),
            finding=finding(tried, record.p_value, [record.mode]),
            earlier=tuple(map(row, earlier[-_MOST_EARLIER:])),
            units=fix.units,
        )

    # Fixes that were replaced are pooled too: leaving out those that failed would flatter the rest.
    every = [fix.evidence for own in by_mode for fix in own]
    counts = fix_audit.pool(every, confidence=confidence, significance=level)
    overall = model.achieved_fef(confidence)
    pooled = PooledAudit(**vars(counts)).model_copy(
        update={
            "modes": len({record.mode for record in every if record.informative}),
            "claimed_fef": overall.claimed if overall else None,
            "achieved_fef": _fef(overall),
            "finding": finding(overall, counts.p_value, [record.mode for record in records]),
        }
    )
    by_mode.sort(
        key=lambda own: (
            not came_back(own[-1]),
            -sum(fix.evidence.failures_after for fix in own),
            -own[-1].evidence.failures_before,
        )
    )
    flagged = [own[-1].evidence.mode for own in by_mode if came_back(own[-1])]
    section = Audit(
        pooled=pooled,
        fixed_modes=len(records),
        rows=tuple(row(own[-1], own[:-1]) for own in by_mode[:MOST_ROWS]),
        came_back=tuple(flagged[:MOST_ROWS]),
        modes_came_back=len(flagged),
        modes_recurred=sum(record.failures_after > 0 for record in records),
        undated_modes=undated,
        verdict=_verdict(pooled, len(flagged)),
    )
    return section, frozenset(flagged)


def _fef(achieved: Achieved | None) -> Estimate:
    return achieved.fef if achieved else Estimate(None)


def _verdict(pooled: PooledAudit, flagged: int) -> str:
    achieved = pooled.achieved_fef
    said = {
        "worked": "On the whole, the fixes have worked.",
        "fell_short": "The fixes fell short of their claims.",
        "cannot_tell": "It is not yet sure how well the fixes worked.",
    }[pooled.finding]
    if achieved.value is not None:
        said += (
            f" On average they achieved an FEF of about {fef(achieved.value)} "
            f"({fef(achieved.lower)} to {fef(achieved.upper)}), against {fef(pooled.claimed_fef)} "
            "claimed."
        )
    if flagged:
        said += f" {count(flagged, 'mode')} came back more often than a working fix allows."
    return said
