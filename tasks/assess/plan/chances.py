"""The chances that a system which follows the plan has of showing the requirement."""

from contextlib import suppress

import numpy as np

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.passing import goal_for, growth_test, p_pass
from relgrowth.models.planning import Curve, Idealized
from relgrowth.schemas.config.plan import PlanSettings
from relgrowth.schemas.config.plan_goal import final_test
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.plan import Passing
from relgrowth.tasks.assess.demonstration import design

__all__ = ["passing"]

_POINTS = 41


def passing(
    config: ProgramConfig, settings: PlanSettings, curve: Curve, scheduled: Curve, one_shot: bool
) -> Passing | None:
    """`scheduled` is the curve, or its steps. None where there is no requirement to show."""
    requirement = config.requirement
    if not (requirement and (minimum := requirement.minimum(one_shot))):
        return None
    final = final_test(config.stage)
    end = (final and final[2]) or curve.total_time
    stepped = settings.fixes == "between_stages"
    reached = curve.after_fixes(max(end - settings.fix_lag, 0)) if stepped else curve.mtbf(end)
    growth = drawn = None
    if not one_shot:
        with suppress(CannotEstimate):
            growth = growth_test(scheduled, requirement.consumer_risk, end)
            drawn = growth_test(scheduled, requirement.consumer_risk, end, as_drawn=True)
    result = Passing(
        final_mtbf=reached,
        confidence=1 - requirement.consumer_risk,
        p_growth_test=growth.p_demonstrates(minimum) if growth else None,
        p_growth_test_as_drawn=drawn.p_demonstrates(minimum)
        if drawn and isinstance(scheduled, Idealized)
        else None,
    )
    if final is None:
        return result
    try:
        test = design.design(config, final[1], one_shot)
    except CannotEstimate:  # The demonstration's own section says why.
        return result
    wanted, derating = 1 - requirement.producer_risk, settings.derating
    needed = goal_for(test, wanted, derating)
    low, high = (goal_for(test, chance, derating) for chance in (0.02, 0.98))
    mtbfs = np.geomspace(min(low, reached), max(high, needed, reached), _POINTS).tolist()
    # A system that is better by some factor throughout shows a requirement as much higher.
    shown = [drawn.p_demonstrates(minimum * reached / m) for m in mtbfs] if drawn else []
    return result.model_copy(
        update={
            "stage": final[0],
            "test": design.description(test, "trials" if one_shot else config.time_unit),
            "p_demonstration": p_pass(test, reached, derating),
            "wanted": wanted,
            "needed_mtbf": needed,
            "mtbf": tuple(mtbfs),
            "p_pass": tuple(p_pass(test, mtbf, derating) for mtbf in mtbfs),
            "p_shown": tuple(shown),
        }
    )
