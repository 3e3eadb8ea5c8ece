"""Wherever surpyval 0.30 computes the same thing."""

import numpy as np
import pytest
from surpyval import Uniform, recurrent
from surpyval import test_planning as theirs

from relgrowth.models import demonstration, forecast, passing, plan_solver, plan_steps
from relgrowth.models.exposure import Exposure
from relgrowth.models.limits import Limits

RISKS = [(0.2, 0.2), (0.1, 0.1), (0.05, 0.3)]


def test_the_idealized_curve():
    ours = plan_solver.idealized(initial_mtbf=50, first_stage=1000, goal_mtbf=110, total_time=9000)
    curve = theirs.idealised_growth_curve(50, 1000, final_mtbf=110, test_time=9000)
    for time in 500, 1001, 4000, 9000:
        assert ours.mtbf(time) == pytest.approx(curve.mtbf(time))
        assert ours.expected_failures(time) == pytest.approx(curve.expected_failures(time))


def test_pm2():
    shares = {"management_strategy": 0.95, "fef": 0.7}
    ours = plan_solver.pm2(initial_mtbf=100, goal_mtbf=220, total_time=5000, **shares)
    curve = theirs.pm2_continuous(100, 220, 5000, **shares)
    for time in 0, 300, 5000:
        assert ours.mtbf(time) == pytest.approx(curve.mtbf(time))


def random_plan(seed):
    """The shares, the part of the rate that the goal removes, the stage ends and a lag."""
    rng = np.random.default_rng(seed)
    shares = {"management_strategy": rng.uniform(0.7, 1), "fef": rng.uniform(0.5, 0.95)}
    removed = rng.uniform(0.2, 0.97) * shares["management_strategy"] * shares["fef"]
    ends = np.cumsum(rng.integers(5, 10 ** rng.integers(2, 5), rng.integers(1, 6))).tolist()
    return rng, shares, removed, ends, int(rng.integers(0, ends[0] + 3))


@pytest.mark.parametrize("seed", range(20))
def test_pm2s_steps_modes_and_chance_of_passing(seed):
    rng, shares, removed, ends, lag = random_plan(seed)
    initial = rng.uniform(5, 500)
    goal = initial / (1 - removed)
    ours = plan_solver.pm2(initial_mtbf=initial, goal_mtbf=goal, total_time=ends[-1], **shares)
    plan = theirs.pm2_continuous(initial, goal, ends[-1], **shares)
    assert plan_steps.flat(ours, ends, lag).levels == pytest.approx(
        plan.targets(ends, lag)["mtbf"].tolist()
    )
    assert list(map(ours.expected_modes, ends)) == pytest.approx(plan.expected_modes(ends))
    assert list(map(ours.share_seen, ends)) == pytest.approx(plan.fraction_surfaced(ends))

    lower, risk, derating = goal / rng.uniform(1, 3), rng.uniform(0.05, 0.3), rng.uniform(0, 0.3)
    length = lower * rng.uniform(4, 40)
    test = demonstration.prescribed(length, demonstration.most_failures(length, lower, risk))
    chance = plan.demonstration_probability(lower, length, alpha_ci=risk, degradation=derating)
    assert passing.p_pass(test, goal, derating) == pytest.approx(chance)
    assert passing.goal_for(test, chance, derating) == pytest.approx(goal, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_pm2_discrete(seed):
    rng, shares, removed, ends, lag = random_plan(seed)
    initial = rng.uniform(0.3, 0.99)
    goal = initial ** (1 - removed)
    ours = plan_solver.pm2_discrete(
        initial_reliability=initial, goal_reliability=goal, total_time=ends[-1], **shares
    )
    plan = theirs.pm2_discrete(initial, goal, ends[-1], **shares)
    mtbfs = [*map(ours.mtbf, ends), ours.growth_potential, *plan_steps.flat(ours, ends, lag).levels]
    wanted = [
        *plan.reliability(ends),
        plan.growth_potential,
        *plan.targets(ends, lag)["reliability"],
    ]
    assert 1 / np.array(mtbfs) == pytest.approx(1 - np.array(wanted))
    assert ours.discovery_time == pytest.approx(plan.n)
    assert list(map(ours.expected_modes, ends)) == pytest.approx(plan.expected_modes(ends))
    assert list(map(ours.share_seen, ends)) == pytest.approx(
        plan.fraction_surfaced(np.add(ends, 1))
    )
    each_trial = 1 - plan.reliability(np.arange(1, ends[-1] + 1))
    assert ours.expected_failures(ends[-1]) == pytest.approx(each_trial.sum())


@pytest.mark.calibration
@pytest.mark.parametrize("seed", range(8))
def test_the_chance_that_the_growth_test_demonstrates(seed):
    rng = np.random.default_rng(seed)
    initial, rate, total = 400 / 2.0**seed, rng.uniform(0.1, 0.5), rng.uniform(900, 4000)
    ours = plan_solver.idealized(
        initial_mtbf=initial, first_stage=300, growth_rate=rate, total_time=total
    )
    curve = theirs.idealised_growth_curve(initial, 300, growth_rate=rate, test_time=total)
    lower, risk = ours.goal_mtbf / rng.uniform(1, 1.4), rng.uniform(0.05, 0.3)
    assert passing.growth_test(ours, risk).p_demonstrates(lower) == pytest.approx(
        curve.demonstration_probability(lower, alpha_ci=risk), abs=1e-6
    )


@pytest.mark.parametrize(("producer", "consumer"), RISKS)
@pytest.mark.parametrize("upper", [150, 300])
def test_timed_demonstrations(upper, producer, consumer):
    limits, risks = (
        Limits(100, upper, producer, consumer),
        {"alpha_ci": consumer, "producer_risk": producer},
    )
    ours, plan = demonstration.fixed(limits), theirs.mtbf_demonstration_plan(100, upper, **risks)
    assert (ours.length, ours.allowed_failures) == pytest.approx((plan.test_time, plan.failures))
    assert 1 - ours.p_accept(upper) == pytest.approx(plan.producer_risk)

    ours = demonstration.sequential(limits, hold_risks=False)
    test = theirs.sequential_mtbf_test(100, upper, **risks)
    assert ours.accept_at == pytest.approx(
        [test.accept_time(r) for r in range(len(ours.accept_at))]
    )
    for mtbf in 40, 100, upper, 900:
        assert ours.p_accept(mtbf) == pytest.approx(test.pass_probability(mtbf), abs=1e-9)
        assert ours.expected_time(mtbf) == pytest.approx(test.expected_test_time(mtbf))


@pytest.mark.parametrize(("producer", "consumer"), RISKS)
@pytest.mark.parametrize("pair", [(0.9, 0.97), (0.6, 0.75)])
def test_one_shot_demonstrations(pair, producer, consumer):
    limits = Limits.from_reliabilities(*pair, producer, consumer)
    risks = {"alpha_ci": consumer, "producer_risk": producer}
    ours, plan = demonstration.fixed(limits), theirs.demonstration_plan(*pair, **risks)
    assert (ours.length, ours.allowed_failures) == (plan.n, plan.failures)

    ours = demonstration.sequential(limits, hold_risks=False)
    test = theirs.sequential_demonstration_test(*pair, **risks)
    for reliability in 0.5, *pair, 0.99:
        mtbf = 1 / (1 - reliability)
        assert ours.p_accept(mtbf) == pytest.approx(test.pass_probability(reliability), abs=1e-9)
        assert ours.expected_time(mtbf) == pytest.approx(test.expected_units(reliability))


def test_the_forecast():
    """Its prior is flat in the log of the scale. With β flat too, that is our 1/(βμ)."""
    times = [12, 30, 61, 95, 170, 240, 390, 520, 700, 940]
    ours = forecast.fit(Exposure.timed(times, 1000))
    model = recurrent.CrowAMSAA.fit_bayes(
        [*times, 1000], c=[0] * 10 + [1], priors={"beta": Uniform.from_params([0.01, 5])}
    )
    assert ours.p_meets(300, 2500) == pytest.approx(model.mtbf_probability(300, 2500), abs=0.005)
    assert ours.mtbf(2500).upper == pytest.approx(model.mtbf_cri(2500.0, 0.2)[1], rel=0.01)
