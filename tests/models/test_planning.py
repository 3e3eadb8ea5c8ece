import math
from dataclasses import asdict

import pytest
from scipy import stats
from scipy.integrate import quad

from relgrowth.models import passing, plan_solver, plan_steps
from relgrowth.models.demonstration import prescribed
from relgrowth.models.estimate import Estimate
from relgrowth.models.planning import PM2, Idealized, Tabulated, standing

HANDBOOK = Idealized(initial_mtbf=50, first_stage=1000, growth_rate=0.23, total_time=10_000)
MODES = PM2(100, management_strategy=0.95, fef=0.7, discovery_time=800, total_time=5000)
TABLE = Tabulated([(100, 10), (500, 30), (500, 35), (900, 35), (2000, 20)])


@pytest.mark.parametrize(
    ("start", "end", "mtbf", "failures"),
    [
        (1000, 2500, 80.1688181, 20.4989536),
        (2500, 5000, 94.0247917, 28.5626882),
        (5000, 7000, 101.5902031, 20.4244387),
        (7000, 10_000, 110.2755618, 28.2826505),
    ],
)
def test_the_idealized_curve(start, end, mtbf, failures):
    """MIL-HDBK-189's inputs; the figures are from the tests of ReliaQualAssociates/ramstk."""
    assert HANDBOOK.mtbf(end) == pytest.approx(mtbf, abs=5e-8)
    assert (end - start) / HANDBOOK.step(start, end) == pytest.approx(failures, abs=5e-8)


def test_it_jumps_after_the_first_stage_and_is_level_past_its_end():
    assert HANDBOOK.mtbf(1000) == HANDBOOK.step(0, 1000) == 50
    assert HANDBOOK.mtbf(1000.0001) == pytest.approx(50 / 0.77)
    assert round(HANDBOOK.goal_mtbf) == round(HANDBOOK.mtbf(1e6)) == 110


def test_pm2_against_its_formula():
    curve = plan_solver.pm2(
        initial_mtbf=100, goal_mtbf=200, total_time=5000, management_strategy=0.95, fef=0.7
    )
    b = 0.5 / (5000 * (0.665 - 0.5))
    assert curve.mtbf(1234) == pytest.approx(100 / (1 - 0.665 * b * 1234 / (1 + b * 1234)))
    assert (curve.goal_mtbf, curve.growth_potential) == pytest.approx((200, 100 / 0.335))


def test_a_table_is_read_along_straight_lines():
    assert [TABLE.mtbf(t) for t in (0, 300, 500, 700, 9000)] == [10, 20, 35, 35, 20]


@pytest.mark.parametrize(
    "curve",
    [
        HANDBOOK,
        MODES,
        TABLE,
        plan_steps.flat(MODES, [500, 2000]),
        plan_steps.Held(HANDBOOK, {1000: 2000}),
    ],
)
@pytest.mark.parametrize("time", [50, 500, 1700, 12_000])
def test_expected_failures_are_the_integral_of_the_rate(curve, time):
    corners = [t for t in (100, 500, 900, 1000, 2000, 5000, 10_000) if t < time]
    integral = quad(lambda t: 1 / curve.mtbf(t), 0, time, points=corners)[0]
    assert curve.expected_failures(time) == pytest.approx(integral)


@pytest.mark.parametrize(
    ("solve", "curve"), [(plan_solver.idealized, HANDBOOK), (plan_solver.pm2, MODES)]
)
def test_any_one_parameter_is_solved_for(solve, curve):
    full = asdict(curve) | {"goal_mtbf": curve.goal_mtbf}
    for left_out in [*full, None]:
        given = {key: value for key, value in full.items() if key != left_out}
        assert asdict(solve(**given)) == pytest.approx(asdict(curve))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"goal_mtbf": 40, "total_time": 5000}, "above the initial"),
        ({"goal_mtbf": 60, "growth_rate": 0.3}, "already reaches"),
        ({"goal_mtbf": 500, "growth_rate": 0.01}, "no test is long enough"),
        ({"goal_mtbf": 200, "growth_rate": 0.23, "total_time": 10_000}, "not the goal's"),
        ({"goal_mtbf": 200}, "1 more of growth_rate, total_time"),
        ({"growth_rate": 0.3, "total_time": 900}, "longer than first_stage"),
        ({"growth_rate": 1.2, "total_time": 9000}, "under 1"),
        ({"growth_rate": 0.3, "total_time": math.inf}, "finite"),
    ],
)
def test_an_impossible_idealized_plan(given, message):
    with pytest.raises(ValueError, match=message):
        plan_solver.idealized(initial_mtbf=50, first_stage=1000, **given)


@pytest.mark.parametrize("goal", [200, 250])
def test_a_goal_at_or_above_the_growth_potential_is_refused(goal):
    with pytest.raises(ValueError, match="growth potential"):
        plan_solver.pm2(
            initial_mtbf=100, goal_mtbf=goal, total_time=9, management_strategy=1, fef=0.5
        )


@pytest.mark.parametrize(
    ("mtbf", "expected"),
    [
        (Estimate(30, 21, 40), "ahead"),
        (Estimate(20, 15, 40), "on_track"),
        (Estimate(19, 15, 40), "at_risk"),
        (Estimate(15, 10, 19), "behind"),
        (Estimate(None, 21), "ahead"),
        (Estimate(None, 5), None),
    ],
)
def test_standing(mtbf, expected):
    assert standing(mtbf, 20) == expected


DISCRETE = {
    "initial_reliability": 0.8987,
    "goal_reliability": 0.9639,
    "total_time": 400,
    "management_strategy": 0.9,
    "fef": 0.8,
}


def test_any_one_parameter_of_pm2_discrete_is_solved_for():
    """The reliabilities are those of MIL-HDBK-189C 5.6.6, and n is as surpyval gives it."""
    curve = plan_solver.pm2_discrete(**DISCRETE)
    assert curve.discovery_time == pytest.approx(39.09, abs=0.005)
    full = DISCRETE | {"discovery_time": curve.discovery_time}
    for left_out in [*full, None]:
        given = {key: value for key, value in full.items() if key != left_out}
        assert asdict(plan_solver.pm2_discrete(**given)) == pytest.approx(asdict(curve))


@pytest.mark.parametrize(
    ("rate", "printed"),
    [(0.14, 0.15), (0.2, 0.37), (0.23, 0.48), (0.25, 0.58), (0.3, 0.77), (0.35, 0.9), (0.4, 0.96)],
)
def test_the_growth_tests_chance_against_the_handbooks_table(rate, printed):
    """MIL-HDBK-189C table II, as surpyval quotes it.

    The handbook interpolated in a table, from an MTBF rounded down by up to 1.2%.
    """
    chance = passing.growth_test(Idealized(68, 500, rate, 2800)).p_demonstrates(100)
    assert chance == pytest.approx(printed, abs=0.045)


def test_the_handbooks_test_time_for_an_80_percent_chance():
    """MIL-HDBK-189C table III, as surpyval quotes it."""
    test = passing.growth_test(Idealized(48, 500, 0.3, 5375))
    assert test.expected_failures == pytest.approx(54.9, abs=0.05)
    assert test.p_demonstrates(100) == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("shape", [0.7, 5, 400])
def test_the_chance_of_passing_with_a_gamma_rate_is_negative_binomial(shape):
    rate = stats.gamma(shape, scale=1 / (120 * shape))
    expected = stats.nbinom.cdf(5, shape, shape / (shape + 780 / (120 * 0.9)))
    chance = passing.p_pass_uncertain(prescribed(780, 5), rate.cdf, derating=0.1)
    assert chance == pytest.approx(expected, abs=1e-3)
