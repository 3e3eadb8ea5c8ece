"""The audit of the fixes that are in."""

from collections.abc import Iterator
from dataclasses import replace

from relgrowth.models import fix_audit
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.modes import Mode
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import MOST_ROWS, Audit, AuditRow, Finding, PooledAudit
from relgrowth.tasks.assess.mode_history import ModeHistory
from relgrowth.wording.numbers import count


def audit(snapshot: Snapshot, history: ModeHistory) -> tuple[Audit, frozenset[str]]:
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

    def vouched(finding: Finding, modes: list[str]) -> Finding:
        """A failure in quarantine, or with no mode, could be the one that came back."""
        if finding != "worked":
            return finding
        earliest = history.usable.at(min(history.fixed_at[mode] for mode in modes))
        return "cannot_tell" if snapshot.provisional or last_unnamed > earliest else finding

    result = fix_audit.pool(records, confidence=confidence, significance=level)
    result = replace(result, finding=vouched(result.finding, [r.mode for r in records]))
    pooled = PooledAudit(**vars(result))
    records.sort(key=lambda r: (r.p_value > level, -r.failures_after, -r.failures_before))
    flagged = [record.mode for record in records if record.p_value <= level]
    section = Audit(
        pooled=pooled,
        fixed_modes=len(records),
        rows=tuple(
            AuditRow(
                **vars(record),
                fixed_at=history.fixed_at[record.mode],
                achieved_fef=record.achieved_fef(confidence),
                recurred=record.failures_after > 0,
                came_back=record.p_value <= level,
                finding=vouched(record.finding(level), [record.mode]),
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


def _verdict(pooled: PooledAudit, flagged: int) -> str:
    achieved, claimed = pooled.achieved_fef.value, pooled.claimed_fef
    figures = ""
    if achieved is not None:
        against = "" if claimed is None else f", against {claimed:.2f} claimed"
        figures = f": together they show an FEF of {achieved:.2f}{against}"
    if pooled.finding == "fell_short":
        said = f"The fixes fell short{figures}."
    elif pooled.finding == "worked":
        said = f"The fixes lowered their modes' failure rate{figures}."
    elif pooled.modes:
        said = f"The test cannot tell whether the fixes worked{figures}."
    else:
        said = "No fixed mode has the repeats, and the time before its fix, to measure an FEF by."
    if flagged:
        said += f" {count(flagged, 'mode')} came back more often than a working fix allows."
    return said
