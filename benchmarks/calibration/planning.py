"""The plan's chances and warnings, on programs that are simulated mode by mode and then tested."""

from functools import cache, partial

import numpy as np

from benchmarks.calibration import table
from benchmarks.calibration.table import Cell
from relgrowth.models import (
    constant_rate,
    crow_amsaa,
    demonstration,
    passing,
    plan_modes,
    plan_solver,
    plan_steps,
)
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.limits import Limits
from relgrowth.models.planning import PM2, Idealized, standing

PROGRAMS = 1000
ENDS = 5000.0, 15_000.0, 30_000.0
MODES = 15_000
"""PM2 is the limit of many modes with gamma rates. This many is near enough."""
DERATING = 0.1


def pm2(initial_mtbf, gain=3.6):
    """The handbook's example, scaled: a higher MTBF gives fewer failures in the same test."""
    return plan_solver.pm2(
        initial_mtbf=initial_mtbf,
        goal_mtbf=gain * initial_mtbf,
        total_time=ENDS[-1],
        management_strategy=0.95,
        fef=0.8,
    )


def staged_program(rng, curve: PM2, lag=0.0):
    """Each stage's count, each mode's first failure, and the share of the rate in those modes."""
    correctable = curve.management_strategy / curve.initial_mtbf
    rates = rng.gamma(correctable * curve.discovery_time / MODES, 1 / curve.discovery_time, MODES)
    rates = rates[rates > 1e-12 * correctable]
    firsts, counts, start = rng.exponential(1 / rates), [], 0.0
    for end in ENDS:
        now = rates * np.where(firsts <= start - lag, 1 - curve.fef, 1)
        repeating = np.clip(end - np.maximum(firsts, start), 0, None)
        others = (1 / curve.initial_mtbf - correctable) * (end - start)
        new = np.count_nonzero((start < firsts) & (firsts <= end))
        counts.append(new + rng.poisson(now @ repeating + others))
        start = end
    return counts, firsts[firsts <= ENDS[-1]], float(rates @ (firsts <= ENDS[-1]) / rates.sum())


def on_plan(rng, initial_mtbf, lag=0, gain=3.6):
    curve = pm2(initial_mtbf, gain)
    counts, firsts, share = staged_program(rng, curve, lag)
    steps = plan_steps.flat(curve, ENDS, lag)
    for stage, (start, end) in enumerate(zip((0, *ENDS), ENDS, strict=False)):
        yield (
            f"stage {stage + 1}: failures over planned",
            counts[stage] * steps.mtbf(end) / (end - start),
        )
    second = constant_rate.mtbf(counts[1], ENDS[1] - ENDS[0])
    yield "stage 2 behind its flat step", standing(second, steps.mtbf(ENDS[1])) == "behind"
    yield "stage 2 behind the curve's average", standing(second, curve.step(*ENDS[:2])) == "behind"
    yield "modes over planned", len(firsts) / curve.expected_modes(ENDS[-1])
    early = firsts[firsts <= ENDS[0]]
    yield "too few modes after stage 1", plan_modes.p_so_few(curve, len(early), ENDS[0]) <= 0.05
    half = rng.binomial(len(early), 0.5)
    yield "the same, with half of them hidden", plan_modes.p_so_few(curve, half, ENDS[0]) <= 0.05
    try:
        seen = plan_modes.shares_seen(curve, firsts, ENDS[-1], [ENDS[-1]])[0]
    except CannotEstimate:
        return
    yield "share seen, of the plan's", table.place(seen, curve.share_seen(ENDS[-1]))
    yield "share seen, of this program's own", table.place(seen, share)


TESTS = {
    "fixed, 1,000 hours": demonstration.prescribed(1000, 11),
    "sequential": demonstration.sequential(Limits(65, 130)),
    "60 trials": demonstration.prescribed(60, 3, one_shot=True),
}
_goal = cache(lambda case: passing.goal_for(TESTS[case], 0.8, DERATING))


def passes(rng, test, mtbf):
    """Run a demonstration of a system with this MTBF."""
    gaps = (
        rng.geometric(min(1 / mtbf, 1), test.allowed_failures + 1)
        if test.one_shot
        else rng.exponential(mtbf, test.allowed_failures + 1)
    )
    times = np.cumsum(gaps)
    return test.judge(times[times <= test.length], test.length).verdict == "accept"


def at_the_goal(rng, case):
    yield "passed", passes(rng, TESTS[case], _goal(case) * (1 - DERATING))


SPLAN = Idealized(68, first_stage=500, growth_rate=0.23, total_time=2800)
COURSES = {
    "one power law": (SPLAN, 100),
    "level first stage": (SPLAN, 100),
    "PM2": (pm2(250), 700),
    "PM2 in steps": (plan_steps.flat(pm2(250), ENDS), 600),
}


@cache
def _course(case):
    """The stated chance, and a table of the expected failures by each time."""
    curve, requirement = COURSES[case]
    times = curve.total_time * np.linspace(0, 1, 2001) ** 2
    expected = np.array([curve.expected_failures(time) for time in times])
    if case == "one power law":
        expected = expected[-1] * (times / times[-1]) ** (1 - SPLAN.growth_rate)
    return (
        passing.growth_test(curve, as_drawn=case != "one power law").p_demonstrates(requirement),
        times,
        expected,
    )


def own_data(rng, case):
    stated, times, expected = _course(case)
    failures = np.interp(expected[-1] * rng.random(rng.poisson(expected[-1])), expected, times)
    lower = crow_amsaa.fit(np.sort(failures), end=times[-1]).mtbf(confidence=0.6).lower
    yield "stated, in percent", 100 * stated
    yield "shown", lower >= COURSES[case][1]


ON_PLAN = [
    Cell(
        "A program drawn from its PM2 plan, with fixes between stages",
        case,
        partial(on_plan, **keys),
    )
    for case, keys in {
        "560 failures": {"initial_mtbf": 25, "lag": 0},
        "600 failures, lag 2,000": {"initial_mtbf": 25, "lag": 2000},
        "56 failures": {"initial_mtbf": 250, "lag": 0},
        "slow discovery, 120 failures": {"initial_mtbf": 200, "gain": 1.7},
    }.items()
]
GOALS = [
    Cell("At the goal for an 80% chance, derated by 10%", case, partial(at_the_goal, case=case))
    for case in TESTS
]
OWN_DATA = [
    Cell("The growth test's own data show the requirement", case, partial(own_data, case=case))
    for case in COURSES
]


def measure(programs, seed, mapper=map):
    return table.run([*ON_PLAN, *GOALS, *OWN_DATA], programs, seed, mapper)


if __name__ == "__main__":
    table.main(measure, PROGRAMS, __doc__)
