"""The ranking of the open modes, and the advice that follows from it."""

from itertools import accumulate

from relgrowth.models._modes.achieved import ModeRate
from relgrowth.models._reliability import reliability
from relgrowth.models.mode_model import ModeModel
from relgrowth.models.modes import Mode
from relgrowth.schemas.fixes import Fix
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import MOST_ROWS, Audit, RankedFix, Ranking, Reach
from relgrowth.tasks.assess.mode_history import ModeHistory
from relgrowth.tasks.assess.mode_model.fitted import USUAL_FEF
from relgrowth.tasks.assess.usable_time import UsableTime
from relgrowth.wording.numbers import count, listed, percent, shortened
from relgrowth.wording.terms import Terms

_ACTIONS = {"A": "Find a fix for", "BC": "Find a better fix for", "BD": "Put in the fix for"}
_LONGEST_NAME = 40
_WORTH_DOING = 0.01


def rank(
    snapshot: Snapshot,
    history: ModeHistory,
    model: ModeModel,
    headline: float | None,
    reopened: frozenset[str],
) -> Ranking:
    """Each open mode's fix removes its share of the rate, times the FEF to expect of it."""
    config, one_shot, own = (
        snapshot.config,
        snapshot.one_shot,
        model.mtbf(snapshot.config.confidence),
    )
    default = config.projection.default_fef
    assumed = USUAL_FEF if default is None else default
    now = min(value for value in (headline, own.value) if value)
    rates = {row.mode: row for row in model.rates(snapshot.config.confidence)}
    candidates: list[tuple[float, Mode, float | None, tuple[str, ...]]] = []
    for mode in history.modes:
        if (rate := rates.get(mode.name)) is None:
            continue
        fixes = history.logged[mode.name].fixes
        if mode.mode_class != "BC" or mode.name in reopened:
            claim = history.logged[mode.name].fef if mode.mode_class == "BD" else None
            removed = rate.share * model.expected_fef(assumed if claim is None else claim)
            candidates.append((removed, mode, claim, ()))
        elif fixes and (left := fixes[-1].lacking(snapshot.time)):
            removed = rate.share * _by_finishing(rate, fixes[-1], history.usable, model, assumed)
            candidates.append((removed, mode, fixes[-1].fef, left))
    # Rounded, so that ties fall the same way in any unit of time.
    candidates.sort(key=lambda each: (-round(each[0], 9), -each[1].failures))
    rows = []
    totals = accumulate(removed for removed, *_ in candidates)
    for (removed, mode, claim, left), total in zip(candidates, totals, strict=True):
        alone, together = now / (1 - removed), now / (1 - total)
        before, after = reliability(now, one_shot), reliability(alone, one_shot)
        rows.append(
            RankedFix(
                mode=mode.name,
                mode_class=mode.mode_class,
                failures=mode.failures,
                fef=assumed if claim is None else claim,
                fef_is_assumed=claim is None,
                mtbf_gain=alone - now,
                cumulative_mtbf=together,
                reliability_gain=None if before is None or after is None else after - before,
                cumulative_reliability=reliability(together, one_shot),
                share_removed=removed,
                units_left=left[:MOST_ROWS],
            )
        )
    required = config.requirement.minimum(one_shot) if config.requirement else None
    return Ranking(
        demonstrated_mtbf=now,
        rows=tuple(rows[:MOST_ROWS]),
        open_modes=len(rows),
        assumed_fef=assumed,
        share_of_claim=model.expected_fef(1),
        reach=_reach(snapshot, rows, now, own.lower or 0.0, required) if required else None,
    )


def _by_finishing(
    rate: ModeRate, fix: Fix, usable: UsableTime, model: ModeModel, assumed: float
) -> float:
    """The share of a mode's failures that would go, were its fix in the rest of the units too.

    With the fix in a share s of the test, the rate is 1 − s·d of what it was, and would be 1 − d.
    """
    at = usable.at(fix.implemented_at or 0.0)
    for each in rate.fixes:
        if each.fix and each.fix.at == at and each.fef.value is not None:
            return 1 - (1 - each.fef.value) / (1 - each.fix.share_now * each.fef.value)
    return model.expected_fef(assumed if fix.fef is None else fix.fef)


def advice(ranking: Ranking | None, audit: Audit | None) -> str:
    """For a manager on a phone: no jargon, and no name that fills the screen."""
    said = [_next_fix(ranking)]
    if retrofits := [row.mode for row in (ranking.rows[1:] if ranking else ()) if row.units_left]:
        names = listed([shortened(mode, _LONGEST_NAME) for mode in retrofits], 3)
        said.append(f"Finish the retrofit for {names}.")
    if audit and audit.came_back:
        modes = [shortened(mode, _LONGEST_NAME) for mode in audit.came_back[:3]]
        if (others := audit.modes_came_back - len(modes)) > 0:
            modes.append(f"{others:,} more")
        said.append(f"Find out why {listed(modes)} came back after being fixed.")
    return " ".join(said)


def _next_fix(ranking: Ranking | None) -> str:
    if ranking is None:
        return "The open modes cannot be ranked until some of the test is fully logged."
    if not ranking.rows:
        return "Every mode seen has had its fix."
    top = ranking.rows[0]
    if top.units_left:
        units = listed([shortened(unit, _LONGEST_NAME) for unit in top.units_left], 3)
        return (
            f"Finish the retrofit for {shortened(top.mode, _LONGEST_NAME)} next, in {units}: that "
            f"should remove about {percent(top.share_removed)} of the failures."
        )
    if (top.share_removed or 0) < _WORTH_DOING:
        return "No one fix promises a measurable gain yet: keep testing to see which modes repeat."
    return (
        f"{_ACTIONS[top.mode_class]} {shortened(top.mode, _LONGEST_NAME)} next "
        f"({count(top.failures, 'failure')}): that should remove about "
        f"{percent(top.share_removed)} of the failures."
    )


def _reach(
    snapshot: Snapshot, rows: list[RankedFix], now: float, lower: float, required: float
) -> Reach:
    """Rates add, so no other set of the same size does better than the top of the ranking."""
    terms = Terms.of_program(snapshot.config, snapshot.one_shot)
    levels = [now, *(row.cumulative_mtbf or now for row in rows)]
    size = next((size for size, level in enumerate(levels) if level >= required), None)
    needed, mtbf = rows[: size or 0], levels[-1 if size is None else size]
    unplanned = sum(row.mode_class != "BD" and not row.units_left for row in needed)
    goal, reached = f"the required {terms.limit(required)}", terms.amount(mtbf)
    if size is None and rows:
        verdict = f"No set of fixes to the open modes reaches {goal}: all of them give {reached}."
    elif size is None:
        verdict = f"No mode is open, and the {terms.measure} of {reached} is under {goal}."
    elif needed:
        verdict = (
            f"With {count(size, 'fix', 'fixes')} ({listed([row.mode for row in needed], 5)}), the "
            f"{terms.measure} should be about {reached}, against {goal}."
        )
        if unplanned:
            verdict += f" No fix is yet planned for {count(unplanned, 'mode')} in that list."
    else:
        verdict = f"The estimated {terms.measure} is at {goal} or above without further fixes"
        verdict += "." if lower >= required else ", but its lower bound is not."
    return Reach(
        outcome="out_of_reach" if size is None else "reachable" if size else "already_met",
        required_mtbf=required,
        fixes=size,
        modes=tuple(row.mode for row in needed[:MOST_ROWS]),
        unplanned=unplanned,
        mtbf=mtbf,
        reliability=reliability(mtbf, snapshot.one_shot),
        verdict=verdict,
    )
