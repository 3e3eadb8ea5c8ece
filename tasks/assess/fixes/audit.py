"""The audit of the fixes that are in."""

from collections.abc import Iterator

from relgrowth.models import fix_audit
from relgrowth.models._modes.achieved import Achieved
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.mode_model import ModeModel
from relgrowth.models.modes import Mode
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import MOST_ROWS, Audit, AuditRow, Finding, PooledAudit
from relgrowth.tasks.assess.mode_history import ModeHistory
from relgrowth.wording.numbers import count, fef

_UNLIKELY, _VERY_LIKELY = 0.2, 0.9


def audit(
    snapshot: Snapshot, history: ModeHistory, model: ModeModel
) -> tuple[Audit, frozenset[str]]:
    """Each mode's latest dated fix, over the fully logged time, and every mode that came back."""
    confidence, level = snapshot.config.confidence, snapshot.config.tracking.significance
    records = list(_records(snapshot, history))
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

    latest = {row.mode: row.fixes[-1] for row in model.rates(confidence) if row.fixes}
    counts = fix_audit.pool(records, confidence=confidence, significance=level)
    overall = model.achieved_fef(confidence)
    pooled = PooledAudit(**vars(counts)).model_copy(
        update={
            "claimed_fef": overall.claimed if overall else None,
            "achieved_fef": _fef(overall),
            "finding": finding(overall, counts.p_value, [record.mode for record in records]),
        }
    )
    records.sort(key=lambda r: (r.p_value > level, -r.failures_after, -r.failures_before))
    flagged = [record.mode for record in records if record.p_value <= level]
    section = Audit(
        pooled=pooled,
        fixed_modes=len(records),
        rows=tuple(
            AuditRow(
                **vars(record),
                fixed_at=history.fixed_at[record.mode],
                achieved_fef=_fef(latest.get(record.mode)),
                recurred=record.failures_after > 0,
                came_back=record.p_value <= level,
                finding=finding(latest.get(record.mode), record.p_value, [record.mode]),
            )
            for record in records[:MOST_ROWS]
        ),
        came_back=tuple(flagged[:MOST_ROWS]),
        modes_came_back=len(flagged),
        modes_recurred=sum(record.failures_after > 0 for record in records),
        undated_modes=undated,
        verdict=_verdict(pooled, len(flagged)),
    )
    return section, frozenset(flagged)


def _records(snapshot: Snapshot, history: ModeHistory) -> Iterator[fix_audit.Evidence]:
    clock = history.usable.at
    end = clock(max(snapshot.complete_through, float(snapshot.times[-1])))
    for mode in history.modes:
        fixed_at = history.fixed_at.get(mode.name)
        if fixed_at is None or clock(fixed_at) >= end:
            continue
        done = [fix for fix in history.logged[mode.name].fixes if fix.is_in(snapshot.time)]
        latest = [fix for fix in done if fix.implemented_at == fixed_at]
        earlier = [fix.implemented_at for fix in done if fix.implemented_at != fixed_at]
        decisions = [fix.decided_at for fix in latest if fix.decided_at is not None]
        # An undated fix for the same mode could be the one that did the work.
        decided = len(decisions) == len(latest) and None not in earlier
        claimed = max((fix.fef for fix in latest if fix.fef is not None), default=None)
        yield fix_audit.evidence(
            Mode(mode.name, mode.times, "BC", claimed, clock(fixed_at)),
            end,
            decided_at=clock(max(decisions)) if decided else None,
            since=clock(max((time or 0.0 for time in earlier), default=0.0)),
        )


def _fef(achieved: Achieved | None) -> Estimate:
    return achieved.fef if achieved else Estimate(None)


def _verdict(pooled: PooledAudit, flagged: int) -> str:
    achieved = pooled.achieved_fef
    said = {
        "worked": "The fixes have worked.",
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
