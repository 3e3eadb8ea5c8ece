"""The ranking of the open modes, and the advice that follows from it."""

from relgrowth.models import fix_ranking
from relgrowth.models._reliability import reliability
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.projection import Projected
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import MOST_ROWS, Audit, RankedFix, Ranking, Reach
from relgrowth.tasks.assess.mode_history import ModeHistory
from relgrowth.wording.numbers import count, listed
from relgrowth.wording.terms import Terms

_USUAL_FEF = 0.70
_ACTIONS = {"A": "Find a fix for", "BC": "Find a better fix for", "BD": "Put in the fix for"}


def rank(
    snapshot: Snapshot, history: ModeHistory, basis: Projected, reopened: frozenset[str]
) -> Ranking:
    config, one_shot = snapshot.config, snapshot.one_shot
    default = config.projection.default_fef
    assumed = _USUAL_FEF if default is None else default
    ranked = fix_ranking.rank(history.modes, basis, assumed_fef=assumed, reopened=reopened)
    now, rows = ranked.demonstrated_mtbf, []
    for gain in ranked.gains[:MOST_ROWS]:
        mode = gain.mode
        before = reliability(now, one_shot)
        after = None if gain.mtbf_gain is None else reliability(now + gain.mtbf_gain, one_shot)
        rows.append(
            RankedFix(
                mode=mode.name,
                mode_class=mode.mode_class,
                failures=mode.failures,
                fef=gain.fef,
                fef_is_assumed=mode.mode_class != "BD" or history.logged[mode.name].fef is None,
                mtbf_gain=gain.mtbf_gain,
                cumulative_mtbf=gain.cumulative_mtbf,
                reliability_gain=None if before is None or after is None else after - before,
                cumulative_reliability=reliability(gain.cumulative_mtbf, one_shot),
            )
        )
    required = config.requirement.minimum(one_shot) if config.requirement else None
    return Ranking(
        demonstrated_mtbf=now,
        rows=tuple(rows),
        open_modes=len(ranked.gains),
        assumed_fef=assumed,
        reach=_reach(snapshot, ranked, basis, required) if required else None,
    )


def advice(snapshot: Snapshot, ranking: Ranking | None, audit: Audit | None) -> str:
    said = [_next_fix(snapshot, ranking)]
    if audit and audit.came_back:
        others = audit.modes_came_back - 3
        modes = [*audit.came_back[:3], *([f"{others:,} more"] if others > 0 else [])]
        said.append(f"Find out why {listed(modes)} came back after being fixed.")
    return " ".join(said)


def _next_fix(snapshot: Snapshot, ranking: Ranking | None) -> str:
    if ranking is None:
        return "The open modes cannot be ranked until the test demonstrates an MTBF."
    if not ranking.rows:
        return "Every mode seen has had its fix."
    top, now = ranking.rows[0], ranking.demonstrated_mtbf
    opening = f"{_ACTIONS[top.mode_class]} {top.mode} next ({count(top.failures, 'failure')})"
    if top.cumulative_mtbf is None:
        return f"{opening}: it accounts for all of the failure rate seen."
    if _level(snapshot, top.cumulative_mtbf) == _level(snapshot, now):
        return "No one fix promises a measurable gain yet: keep testing to see which modes repeat."
    return (
        f"{opening}: at {'an assumed' if top.fef_is_assumed else 'its claimed'} FEF of "
        f"{top.fef:g}, that would raise the {_measure(snapshot)} from {_level(snapshot, now)} to "
        f"{_level(snapshot, top.cumulative_mtbf)}."
    )


def _reach(
    snapshot: Snapshot, ranked: fix_ranking.Ranked, basis: Projected, required: float
) -> Reach:
    goal, measure = (
        f"the required {Terms.of_program(snapshot.config, snapshot.one_shot).limit(required)}",
        _measure(snapshot),
    )
    try:
        needed = ranked.fewest(required)
    except CannotEstimate as reason:
        return Reach(outcome="cannot_tell", required_mtbf=required, verdict=str(reason))
    made = ranked.gains if needed is None else needed
    mtbf = (made[-1].cumulative_mtbf if made else None) or ranked.demonstrated_mtbf
    reach = Reach(
        outcome="out_of_reach" if needed is None else "reachable" if needed else "already_met",
        required_mtbf=required,
        fixes=None if needed is None else len(needed),
        modes=tuple(gain.mode.name for gain in (needed or ())[:MOST_ROWS]),
        unplanned=sum(gain.mode.mode_class != "BD" for gain in needed or ()),
        mtbf=mtbf,
        reliability=reliability(mtbf, snapshot.one_shot),
    )
    if needed is None:
        verdict = (
            f"No set of fixes to the open modes reaches {goal}: all of them together give "
            f"{_level(snapshot, mtbf)}."
            if made
            else f"No mode is open, and the {measure} of {_level(snapshot, mtbf)} is under {goal}."
        )
    elif needed:
        verdict = (
            f"With {count(len(needed), 'fix', 'fixes')} "
            f"({listed([gain.mode.name for gain in needed])}) working as well as supposed, the "
            f"{measure} would be {_level(snapshot, mtbf)}, against {goal}."
        )
        if reach.unplanned:
            verdict += f" No fix is yet planned for {count(reach.unplanned, 'mode')} in that list."
    else:
        shown = (basis.demonstrated_mtbf.lower or 0.0) >= required
        verdict = f"The estimated {measure} is at {goal} or above without further fixes"
        verdict += "." if shown else ", but its lower bound is not."
    return reach.model_copy(update={"verdict": verdict})


def _measure(snapshot: Snapshot) -> str:
    return "reliability" if snapshot.one_shot else "MTBF"


def _level(snapshot: Snapshot, mtbf: float) -> str:
    return Terms.of_program(snapshot.config, snapshot.one_shot).amount(mtbf)
