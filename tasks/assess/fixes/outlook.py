"""What is still to be found, how much is being acted on, and AMPM's opinion of the result."""

import math
from typing import Literal

import numpy as np

from relgrowth.models import ampm, discovery, strategy
from relgrowth.models._reliability import reliability
from relgrowth.models.projection import Projected
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.fixes import Ampm, Discovery, Strategy
from relgrowth.tasks.assess.mode_history import ModeHistory
from relgrowth.wording.numbers import number
from relgrowth.wording.terms import Terms

_MOST_POINTS = 200
_MISFIT = 1.5
"""The factor by which AMPM may miss a count of failures before the report says so."""
_TRENDS = {
    "slowing": "They are thinning out.",
    "rising": "They are coming faster, not slower.",
    "none": "There is no clear sign that they are thinning out.",
}


def new_modes(snapshot: Snapshot, history: ModeHistory) -> Discovery:
    config = snapshot.config
    found = discovery.fit(history.modes, history.end, estimator=config.estimator)
    law, modes = found.power_law, len(history.modes)
    trend: Literal["slowing", "rising", "none"] = "none"
    if found.p_value <= config.tracking.significance:
        trend = "slowing" if law.log_sum > modes else "rising"
    outside = history.usable.outside
    first = np.sort([outside(history.logged[mode.name].times)[0] for mode in history.modes])
    ranks = np.linspace(0, modes - 1, min(modes, _MOST_POINTS - 1)).round().astype(int)
    time = np.unique([*first[ranks], snapshot.time])
    unit = "trials" if snapshot.one_shot else config.time_unit
    return Discovery(
        modes=modes,
        seen_once=sum(mode.failures == 1 for mode in history.modes),
        last_new_at=float(first[-1]),
        rate=found.rate(config.confidence),
        time_to_next=found.time_to_next(config.confidence),
        beta=law.parameters(config.confidence).beta,
        trend=trend,
        time=tuple(time.tolist()),
        observed=tuple(first.searchsorted(time, side="right").tolist()),
        fitted=tuple(law.expected_failures(history.usable.clock(time)).tolist()),
        verdict=f"New modes now appear about once in {number(1 / law.intensity)} {unit}. "
        + _TRENDS[trend],
    )


def management(snapshot: Snapshot, history: ModeHistory) -> Strategy:
    shares = strategy.shares(history.modes, unnamed=len(history.unnamed) + history.counted)
    planned = snapshot.config.plan.management_strategy if snapshot.config.plan else None
    against = "" if planned is None else f"; the plan assumes {planned:.0%}"
    return Strategy(
        management_strategy=shares.management_strategy,
        fixed=shares.fixed,
        delayed=shares.delayed,
        unaddressed=shares.unaddressed,
        planned=planned,
        verdict=f"Fixes, in or to come, address {shares.management_strategy:.0%} of the failures "
        f"so far{against}.",
    )


def maturity(snapshot: Snapshot, history: ModeHistory, main: Projected | None) -> Ampm:
    result = ampm.project(history.modes, history.end, unnamed=len(history.unnamed))
    mtbf, one_shot = result.projected_mtbf, snapshot.one_shot
    verdict = (
        f"AMPM projects {Terms.of_program(snapshot.config, snapshot.one_shot).amount(mtbf)}, "
        "taking every fix at "
        "its claimed FEF"
    )
    crow, agrees = main.projected_mtbf if main else None, None
    if crow is None or crow.value is None:
        verdict += "."
    elif crow.lower is not None and mtbf < crow.lower:
        agrees, verdict = False, f"{verdict}: below the main projection's bounds."
    elif crow.upper is not None and mtbf > crow.upper:
        agrees, verdict = False, f"{verdict}: above the main projection's bounds."
    else:
        agrees, verdict = True, f"{verdict}: within the main projection's bounds."
    if misfit := _misfit(history, result):
        verdict += f" {misfit}"
    elif agrees is False:
        verdict += " Go by the lower of the two."
    if bare := sum(mode.mode_class != "A" and mode.fef is None for mode in history.modes):
        verdict += f" It gives no credit where a fix has no FEF ({bare:,} of {result.modes:,})."
    return Ampm(
        projected_mtbf=mtbf,
        growth_potential_mtbf=result.growth_potential_mtbf,
        modes=result.modes,
        mean_fef=result.mean_fef,
        new_mode_rate=result.new_mode_rate,
        surfaced=result.surfaced,
        crow_projected_mtbf=crow.value if crow else None,
        agrees=agrees,
        poor_fit=misfit is not None,
        projected_reliability=reliability(mtbf, one_shot),
        growth_potential_reliability=reliability(result.growth_potential_mtbf, one_shot),
        verdict=verdict,
    )


def _misfit(history: ModeHistory, result: ampm.Maturity) -> str | None:
    """AMPM infers λ_B from first occurrences alone. The test before any fix shows it directly."""
    correctable = [mode for mode in history.modes if mode.mode_class != "A"]
    until = min((mode.fixed_at or 0.0 for mode in correctable if mode.changed), default=history.end)
    seen = sum(mode.failures - mode.failures_after(until) for mode in correctable)
    implied = result.b_rate * until
    if abs(seen - implied) <= 2 * math.sqrt(implied) or seen / _MISFIT < implied < seen * _MISFIT:
        return None
    return (
        f"Give it little weight: it implies {implied:,.0f} correctable failures before any fix "
        f"went in, and there were {seen:,}."
    )
