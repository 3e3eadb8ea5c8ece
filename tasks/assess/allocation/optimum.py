"""The allocation section: Awad's optimum, what more would buy, Coit's model and the sweep."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

from relgrowth.models import allocation
from relgrowth.models.allocation import Solution, Subsystem
from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.config.allocation import AllocationSettings
from relgrowth.schemas.status.allocation import (
    Allocation,
    BudgetPoint,
    CoitAllocation,
    SubsystemShare,
    SweepRun,
)
from relgrowth.tasks.assess.allocation.inputs import Input
from relgrowth.wording.numbers import given, listed, number

_BUDGET_FACTORS = (0.0, 0.1, 0.25, 0.5, 0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 2.0)
_MORE = 1.1


@dataclass(frozen=True)
class _Remainder:
    """What is still to be shared out, and among what."""

    inputs: Sequence[Input]
    budget: float
    time: float
    system_cost: float
    quantile: float
    detection: float | None = None

    @property
    def subsystems(self) -> list[Subsystem]:
        return [
            Subsystem(
                each.curves,
                each.settings.cost,
                each.tested,
                each.settings.detection if self.detection is None else self.detection,
            )
            for each in self.inputs
        ]

    def solve(self) -> Solution:
        return allocation.awad(
            self.subsystems,
            budget=self.budget,
            time=self.time,
            system_cost=self.system_cost,
            quantile=self.quantile,
        )

    def by_name(self, hours: Sequence[float]) -> dict[str, float]:
        return {each.settings.name: own for each, own in zip(self.inputs, hours, strict=True)}


def build(
    settings: AllocationSettings,
    inputs: Sequence[Input],
    *,
    run: float = 0.0,
    time_unit: str = "hours",
    warnings: Sequence[str] = (),
) -> Allocation:
    """Allocate what `run` hours of system test, and the subsystems' own, have left."""
    money = run * settings.system_cost + sum(s.spent * s.cost for s in settings.subsystem)
    hours = run + sum(s.spent for s in settings.subsystem)
    left = _Remainder(
        inputs,
        budget=max(settings.budget - money, 0.0),
        time=max(settings.time - hours, 0.0),
        system_cost=settings.system_cost,
        quantile=settings.quantile,
    )
    best = left.solve()
    now = allocation.objective(left.subsystems, 0, [0] * len(inputs), quantile=left.quantile)
    shares = [_share(each, own, best) for each, own in zip(inputs, best.hours, strict=True)]
    coit, skipped = None, {}
    try:
        coit = _coit(left)
    except CannotEstimate as reason:
        skipped["coit"] = str(reason)
    limits: dict[Literal["budget", "time"], bool] = {
        "budget": best.out_of_money,
        "time": best.out_of_time,
    }
    after = sum(share.intensity_after for share in shares)
    said = [*warnings, *(each.warning for each in inputs if each.warning)]
    if best.objective > 100 * after:
        said.append(
            "The standard deviations are so far above the mean intensities that they alone decide "
            "this allocation. Check them in program.toml."
        )
    return Allocation(
        system_hours=best.system_hours,
        subsystem_hours=left.by_name(best.hours),
        objective=best.objective,
        cost=best.cost,
        time=best.time,
        objective_now=now,
        intensity_now=sum(share.intensity_now for share in shares),
        intensity_after=after,
        quantile=left.quantile,
        budget_left=left.budget,
        time_left=left.time,
        budget_spent=money,
        time_spent=hours,
        limited_by=tuple(limit for limit, binds in limits.items() if binds),
        gain_per_money=best.gain_per_money,
        gain_per_hour=best.gain_per_hour,
        kkt_residual=best.kkt_residual,
        advice=tuple(_advice(left, best, now, time_unit)),
        subsystems=tuple(shares),
        budget_curve=tuple(
            BudgetPoint(budget=budget, objective=replace(left, budget=budget).solve().objective)
            for budget in (factor * (left.budget or settings.budget) for factor in _BUDGET_FACTORS)
        ),
        coit=coit,
        sweep=tuple(_sweep(left, settings)),
        skipped=skipped,
        warnings=tuple(said),
    )


def _share(each: Input, hours: float, best: Solution) -> SubsystemShare:
    settings, curves = each.settings, each.curves
    reason = None
    if not curves.improving:
        reason = each.not_improving
    elif not settings.detection:
        reason = "Its own test finds none of its failure modes."
    elif not hours and best.time:
        reason = "The same money and time do more elsewhere."
    gained = best.system_hours + settings.detection * hours
    return SubsystemShare(
        name=settings.name,
        hours=hours,
        cost=hours * settings.cost,
        source=each.source,
        tested=each.tested,
        detection=settings.detection,
        mean=curves.mean,
        sd=curves.sd,
        intensity_now=math.exp(curves.log_mean(each.tested)[0]),
        intensity_after=math.exp(curves.log_mean(each.tested + gained)[0]),
        reason=reason,
    )


def _advice(left: _Remainder, best: Solution, now: float, time_unit: str) -> list[str]:
    if not left.budget or not left.time:
        return [
            f"The test so far has used up the {'time' if left.budget else 'budget'}. If this "
            "budget began later than the test, say when with start under [allocation]."
        ]
    if not best.time or best.objective >= now:
        return ["By these curves, more testing would not lower the failure intensity."]
    tests = [("the whole system", best.system_hours), *left.by_name(best.hours).items()]
    tests.sort(key=lambda test: -test[1])
    where = listed([f"{name} ({number(hours)})" for name, hours in tests if hours], most=8)
    advice = [
        f"Give the next {number(best.time)} {time_unit} to {where}.",
        f"By the curves, that lowers the {100 * left.quantile:g}% upper limit of the failure "
        f"intensity by {_fall(now, best.objective)}.",
    ]
    more = {
        f"money ({number(left.budget * (_MORE - 1))})": replace(left, budget=left.budget * _MORE),
        f"time ({number(left.time * (_MORE - 1))} {time_unit})": replace(
            left, time=left.time * _MORE
        ),
    }
    for what, larger in more.items():
        reached = larger.solve().objective
        gains = reached < best.objective * (1 - 1e-6)
        buys = f"lower it by a further {_fall(best.objective, reached)}" if gains else "buy nothing"
        advice.append(f"A tenth more {what} would {buys}.")
    return advice


def _fall(before: float, after: float) -> str:
    percent = 100 * (1 - after / before)
    return "over 99%" if percent > 99 else f"{given(float(f'{percent:.2g}'))}%"


def _coit(left: _Remainder) -> CoitAllocation:
    subsystems = []
    for each in left.inputs:
        try:
            if not each.tested:
                raise CannotEstimate("it has no test time yet. Give its tested")
            law = each.power_law or each.curves.tangent(each.tested)
        except CannotEstimate as reason:
            cure = ". Give its power_law = [lambda, beta]" if each.tested else ""
            raise CannotEstimate(
                f"Coit's model needs a power law for {each.settings.name}, and {reason}{cure}."
            ) from reason
        subsystems.append(Subsystem(law, each.settings.cost, each.tested))
    best = allocation.coit(subsystems, budget=left.budget, quantile=left.quantile)
    return CoitAllocation(
        subsystem_hours=left.by_name(best.hours),
        objective=best.objective,
        cost=best.cost,
        time=best.time,
        within_time=best.time <= left.time,
    )


def _sweep(left: _Remainder, settings: AllocationSettings) -> list[SweepRun]:
    sweep = settings.sweep
    if not (sweep.detection or sweep.system_cost):
        return []
    runs = []
    for cost, detection in product(
        sweep.system_cost or [left.system_cost], sweep.detection or [None]
    ):
        best = replace(left, system_cost=cost, detection=detection).solve()
        runs.append(
            SweepRun(
                detection=detection,
                system_cost=cost,
                system_hours=best.system_hours,
                subsystem_hours=left.by_name(best.hours),
                objective=best.objective,
                cost=best.cost,
                time=best.time,
            )
        )
    return runs
