"""The demonstration test that a configuration asks for, and its description."""

import numpy as np

from relgrowth.models import passing
from relgrowth.models._reliability import reliability_of
from relgrowth.models.demonstration import DemonstrationTest
from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.config.planning import DemonstrationSettings, Requirement
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.demonstration import Boundary, Characteristic, DemonstrationPlan
from relgrowth.wording.numbers import count, given, number

__all__ = ["describe", "description", "design", "lower_limit"]


def lower_limit(config: ProgramConfig, one_shot: bool) -> tuple[Requirement, float]:
    """The requirement, and its minimum as an MTBF."""
    requirement = config.requirement or Requirement()
    if lower := requirement.minimum(one_shot):
        return requirement, lower
    raise CannotEstimate(
        f"A demonstration test needs the requirement: set lower_{_kind(one_shot)} under "
        "[requirement]."
    )


def design(
    config: ProgramConfig, settings: DemonstrationSettings, one_shot: bool
) -> DemonstrationTest:
    """The prescribed test where a length is given, else the one that both risks call for."""
    return settings.rules(lower_limit(config, one_shot)[0], one_shot)


def describe(
    config: ProgramConfig, test: DemonstrationTest, *, prescribed: bool = False
) -> DemonstrationPlan:
    """The rules, the risks that they achieve, and the points of both charts."""
    requirement, lower = lower_limit(config, test.one_shot)
    limits = requirement.limits(test.one_shot)
    upper = limits.upper_mtbf if limits else None
    curve = config.plan.suitable_curve(test.one_shot) if config.plan else None
    derating = config.plan.derating if config.plan else 0.0
    return DemonstrationPlan(
        test=test.kind,
        length=test.length,
        allowed_failures=test.allowed_failures,
        shortest_accept=float(test.accept_at[0]),
        producer_risk=1 - test.p_accept(upper) if upper else None,
        consumer_risk=test.p_accept(lower),
        description=description(test, "trials" if test.one_shot else config.time_unit),
        prescribed=prescribed,
        expected_time_lower=test.expected_time(lower),
        expected_time_upper=test.expected_time(upper) if upper else None,
        p_accept_at_goal=passing.p_pass(test, curve.goal_mtbf, derating) if curve else None,
        needed_goal=passing.goal_for(test, 1 - requirement.producer_risk, derating),
        characteristic=_characteristic(test, lower, upper or 2 * lower),
        boundary=_boundary(test),
    )


def _kind(one_shot: bool) -> str:
    return "reliability" if one_shot else "mtbf"


def description(test: DemonstrationTest, unit: str) -> str:
    """The rules, in words."""
    allowed, length = test.allowed_failures, f"{given(test.length)} {unit}"
    if test.kind == "fixed":
        most = f"at most {count(allowed, 'failure')}" if allowed else "no failure"
        return f"Test for {length}, and accept with {most}."
    step = float(test.accept_at[1] - test.accept_at[0])
    later = f", and about {number(step)} later for each failure" if step else ""
    return (
        f"Accept at {given(float(test.accept_at[0]))} {unit} with no failure{later}. Reject when "
        f"the failures cross the reject line, or reach {allowed + 1:,}. It ends by {length}."
    )


def _characteristic(test: DemonstrationTest, lower: float, upper: float) -> Characteristic:
    """Evenly spaced in the logarithm, with both limits among the points."""
    mtbfs = lower * (upper / lower) ** (np.arange(-8, 17) / 8)
    points = mtbfs[mtbfs >= test.one_shot].tolist()
    return Characteristic(
        mtbf=tuple(points),
        p_accept=tuple(map(test.p_accept, points)),
        expected_time=tuple(map(test.expected_time, points)),
        reliability=tuple(reliability_of(mtbf) for mtbf in points) if test.one_shot else None,
    )


def _boundary(test: DemonstrationTest) -> Boundary:
    most = test.allowed_failures
    counts = np.unique(np.linspace(0, most, min(most + 1, 199)).round().astype(np.int64))
    return Boundary(
        failures=(*counts.tolist(), most + 1),
        accept_at=(*test.accept_at[counts].tolist(), None),
        reject_until=(*(t or None for t in test.reject_until[counts].tolist()), test.length),
    )
