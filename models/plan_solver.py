"""A planning curve from all of its parameters but one.

Each function takes its model's parameters by name and solves for the one that is left out. Where
no value would do, it raises `ValueError` with the cure.
"""

import math

from relgrowth.models._reliability import mean_trials
from relgrowth.models.planning import PM2, Idealized, PM2Discrete

__all__ = ["idealized", "pm2", "pm2_discrete"]

_AGREEMENT = 0.02  # Parameters copied from a printed plan are rounded.


def idealized(
    *,
    initial_mtbf: float | None = None,
    first_stage: float | None = None,
    growth_rate: float | None = None,
    total_time: float | None = None,
    goal_mtbf: float | None = None,
) -> Idealized:
    """Plan growth along the idealized curve: give four of these five, and it finds the other.

    It solves M_G = M_I·(T/t₁)^α/(1−α).

    Parameters
    ----------
    initial_mtbf
        The MTBF at the start of the test, in hours or any one unit.
    first_stage
        The test time before the first fixes go in, in the same unit.
    growth_rate
        α, the slope of the curve on logarithmic axes, from 0 to 1.
    total_time
        The length of the whole test, in the same unit.
    goal_mtbf
        The MTBF to be reached at the end, in the same unit.

    Examples
    --------
    >>> idealized(initial_mtbf=50, first_stage=100, growth_rate=0.5, total_time=1600).goal_mtbf
    400.0
    """
    unknown, given = _split(
        initial_mtbf=initial_mtbf,
        first_stage=first_stage,
        growth_rate=growth_rate,
        total_time=total_time,
        goal_mtbf=goal_mtbf,
    )
    goal = given.pop("goal_mtbf", math.nan)
    if unknown == "initial_mtbf":
        given[unknown] = goal / Idealized(initial_mtbf=1.0, **given).goal_mtbf
    elif unknown == "growth_rate":
        _check_growth(given["initial_mtbf"], goal)
        low, high = 0.0, 1.0
        for _ in range(50):
            middle = (low + high) / 2
            short = Idealized(growth_rate=middle, **given).goal_mtbf < goal
            low, high = (middle, high) if short else (low, middle)
        given[unknown] = high
    elif unknown == "total_time":
        given[unknown] = given["first_stage"] * _span(given, goal)
    elif unknown == "first_stage":
        given[unknown] = given["total_time"] / _span(given, goal)
    curve = Idealized(**given)
    _check_agreement(curve.goal_mtbf, goal)
    return curve


def pm2(
    *,
    initial_mtbf: float | None = None,
    goal_mtbf: float | None = None,
    total_time: float | None = None,
    management_strategy: float | None = None,
    fef: float | None = None,
    discovery_time: float | None = None,
) -> PM2:
    """Plan growth by finding and fixing modes: give five of these six, and it finds the other.

    Solve 1 − M_I/M_G = MS·d·T/(τ+T). It is usually τ, `discovery_time`, that is left out.

    Parameters
    ----------
    initial_mtbf
        The MTBF at the start of the test, in hours or any one unit.
    goal_mtbf
        The MTBF to be reached at the end, in the same unit.
    total_time
        The length of the whole test, in the same unit.
    management_strategy
        The share of the initial failure rate that is in modes which will be fixed, from 0 to 1.
    fef
        The fix effectiveness factor: the share of the failure rate that is removed, from 0 to 1.
    discovery_time
        τ, the test time by which modes with half of the correctable rate have been seen.

    Examples
    --------
    >>> plan = pm2(
    ...     initial_mtbf=100, goal_mtbf=200, total_time=3000, management_strategy=0.9, fef=0.8
    ... )
    >>> round(plan.discovery_time)
    1320
    """
    unknown, given = _split(
        initial_mtbf=initial_mtbf,
        goal_mtbf=goal_mtbf,
        total_time=total_time,
        management_strategy=management_strategy,
        fef=fef,
        discovery_time=discovery_time,
    )
    goal = given.pop("goal_mtbf", math.nan)
    if unknown == "initial_mtbf":
        given[unknown] = goal / PM2(initial_mtbf=1.0, **given).goal_mtbf
    elif unknown not in (None, "goal_mtbf"):
        _check_growth(given["initial_mtbf"], goal)
        removed = 1 - given["initial_mtbf"] / goal
        share = given.get("management_strategy", 1.0) * given.get("fef", 1.0)
        if removed >= share * (1 - 1e-12):
            raise ValueError(
                f"the goal needs {removed:.1%} of the initial failure rate removed, and "
                f"management_strategy × fef is at most {share:.1%}: the goal is at or above the "
                "growth potential, which no test time reaches. Lower the goal, or raise the "
                "initial value, management_strategy or fef"
            )
        if unknown == "discovery_time":
            given[unknown] = given["total_time"] * (share / removed - 1)
        elif unknown == "total_time":
            given[unknown] = given["discovery_time"] / (share / removed - 1)
        elif unknown is not None:
            given[unknown] = removed / share * (1 + given["discovery_time"] / given["total_time"])
            if given[unknown] > 1:
                raise ValueError(
                    f"the goal would take {unknown} = {given[unknown]:.3g}, and it cannot pass 1. "
                    "Lower the goal or lengthen total_time"
                )
    curve = PM2(**given)
    _check_agreement(curve.goal_mtbf, goal)
    return curve


def pm2_discrete(
    *,
    initial_reliability: float | None = None,
    goal_reliability: float | None = None,
    total_time: float | None = None,
    management_strategy: float | None = None,
    fef: float | None = None,
    discovery_time: float | None = None,
) -> PM2Discrete:
    """Plan growth in trials that succeed or fail: give five of these six, and it finds the other.

    Solve 1 − ln R_G/ln R_I = MS·d·(T−1)/(n+T−1), where the goal is met on trial T.

    Both times count trials. It is usually n, `discovery_time`, that is left out.

    Parameters
    ----------
    initial_reliability
        The chance that the first trial succeeds, as a fraction.
    goal_reliability
        The chance to be reached on the last trial.
    total_time
        The number of trials.
    management_strategy
        The share of the initial failure rate that is in modes which will be fixed, from 0 to 1.
    fef
        The fix effectiveness factor: the share of the failure rate that is removed, from 0 to 1.
    discovery_time
        The handbook's n, in trials: the larger it is, the more slowly modes are found.

    Examples
    --------
    >>> shares = {"management_strategy": 0.9, "fef": 0.8}
    >>> plan = pm2_discrete(
    ...     initial_reliability=0.8987, goal_reliability=0.9639, total_time=400, **shares
    ... )
    >>> round(plan.discovery_time, 2)
    39.09
    """
    unknown, given = _split(
        initial_reliability=initial_reliability,
        goal_reliability=goal_reliability,
        total_time=total_time,
        management_strategy=management_strategy,
        fef=fef,
        discovery_time=discovery_time,
    )
    if total_time is not None and total_time <= 1:
        raise ValueError(f"total_time must be more than 1 trial; got {total_time:g}")
    if max(initial_reliability or 0, goal_reliability or 0) >= 1:
        raise ValueError("initial_reliability and goal_reliability must be under 1")
    # This is PM2's own equation, with −ln R for the failure rate and one trial fewer.
    timed = pm2(
        initial_mtbf=initial_reliability and -1 / math.log(initial_reliability),
        goal_mtbf=goal_reliability and -1 / math.log(goal_reliability) if unknown else None,
        total_time=total_time and total_time - 1,
        management_strategy=management_strategy,
        fef=fef,
        discovery_time=discovery_time,
    )
    curve = PM2Discrete(
        mean_trials(initial_reliability or math.exp(-1 / timed.initial_mtbf)),
        timed.management_strategy,
        timed.fef,
        timed.discovery_time,
        timed.total_time + 1,
    )
    _check_agreement(curve.goal_mtbf, mean_trials(given.get("goal_reliability", math.nan)))
    return curve


def _split(**parameters: float | None) -> tuple[str | None, dict[str, float]]:
    """The name that was left out, if any, and the values that were given."""
    given = {name: value for name, value in parameters.items() if value is not None}
    missing = [name for name in parameters if name not in given]
    if len(missing) > 1:
        raise ValueError(
            f"only one parameter can be solved for: give {len(missing) - 1} more of "
            + ", ".join(missing)
        )
    for name, value in given.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite; got {value:g}")
    return next(iter(missing), None), given


def _span(given: dict[str, float], goal: float) -> float:
    """T/t₁."""
    _check_growth(given["initial_mtbf"], goal)
    rate = given["growth_rate"]
    if rate >= 1:
        raise ValueError(f"growth_rate must be under 1; got {rate:g}")
    log_span = math.log(goal * (1 - rate) / given["initial_mtbf"]) / rate
    if log_span <= 0:
        raise ValueError(
            f"at growth_rate = {rate:g} the curve's jump at the end of the first stage already "
            "reaches the goal. Lower growth_rate or raise the goal"
        )
    if log_span > math.log(1e12):
        raise ValueError(
            f"at growth_rate = {rate:g} no test is long enough to reach the goal. "
            "Raise growth_rate or lower the goal"
        )
    return math.exp(log_span)


def _check_growth(initial: float, goal: float) -> None:
    if goal <= initial:
        raise ValueError("the goal must be above the initial value, or there is no growth to plan")


def _check_agreement(reached: float, goal: float) -> None:
    if abs(reached / goal - 1) > _AGREEMENT:
        raise ValueError(
            f"the other parameters lead to a mean time between failures of {reached:.4g}, not the "
            f"goal's {goal:.4g}. Leave one parameter out, and it is solved for"
        )
