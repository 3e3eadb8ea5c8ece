"""Everything that follows from a configuration alone: the curve, the tests and their risks."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import TypeVar

from relgrowth.models import false_accepts
from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.config.planning import DemonstrationSettings, Requirement
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.decision import FalseAccept
from relgrowth.schemas.status.demonstration import DemonstrationPlan
from relgrowth.schemas.status.planning import Planning
from relgrowth.tasks.assess.demonstration import design
from relgrowth.tasks.assess.demonstration.wording import risk_signs, schedule_signs
from relgrowth.tasks.assess.plan.outline import outline

__all__ = ["work_out"]

Result = TypeVar("Result")


def work_out(config: ProgramConfig) -> Planning:
    one_shot, requirement = config.plans_trials, config.requirement or Requirement()
    unit = "trials" if one_shot else config.time_unit
    skipped: dict[str, str] = {}

    def attempt(name: str, part: Callable[[], Result]) -> Result | None:
        try:
            return part()
        except CannotEstimate as reason:
            skipped[name] = str(reason)
        return None

    def test(settings: DemonstrationSettings) -> DemonstrationPlan:
        designed = design.design(config, settings, one_shot)
        return design.describe(config, designed, prescribed=bool(settings.length))

    plan = attempt("plan", partial(outline, config, one_shot))
    sized = {
        kind: attempt(kind, partial(test, DemonstrationSettings(test=kind)))
        for kind in ("fixed", "sequential")
    }
    prescribed, warnings = {}, []
    for stage in config.stage:
        if stage.demonstration is None:
            continue
        own = sized[stage.demonstration.test]
        if stage.demonstration.length:
            own = attempt(f"prescribed.{stage.name}", partial(test, stage.demonstration))
        if own is None:
            continue
        if own.prescribed:
            prescribed[stage.name] = own
        risks = risk_signs(own, requirement.producer_risk, requirement.consumer_risk)
        warnings += [f"{stage.name}: {sign}" for sign in risks]
        warnings += schedule_signs(config, stage.name, own, unit)
    false_accept = attempt("false_accept", partial(_false_accept, requirement))
    return Planning(
        program=config.name,
        time_unit=unit,
        one_shot=one_shot,
        plan=plan,
        fixed=sized["fixed"],
        sequential=sized["sequential"],
        prescribed=prescribed,
        false_accept=false_accept,
        skipped=skipped,
        warnings=tuple(warnings),
    )


def _false_accept(requirement: Requirement) -> FalseAccept:
    if limits := requirement.limits(one_shot=False):
        return FalseAccept(**asdict(false_accepts.simulate(limits, requirement.favor)))
    if requirement.lower_reliability:
        raise CannotEstimate("The in-time rule does not apply to one-shot trials.")
    raise CannotEstimate("The in-time rule needs lower_mtbf and upper_mtbf under [requirement].")
