import numpy as np
import pytest
from scipy import stats
from surpyval.recurrent import NonParametricCounting

from relgrowth.models import by_unit, constant_rate
from relgrowth.models.errors import CannotEstimate


def fleet(seed, units):
    """Ages are whole, so that failures tie with each other and with the ends."""
    rng = np.random.default_rng(seed)
    ends = rng.integers(60, 100, units).astype(float)
    owners = np.repeat(np.arange(units), rng.poisson(4 * rng.gamma(2, 0.5, units)))
    return owners, np.ceil(ends[owners] * rng.random(len(owners))), ends


@pytest.mark.parametrize(("seed", "units"), list(enumerate([2, 3, 8, 30, 60, 400])))
def test_the_mean_cumulative_function_against_surpyval(seed, units):
    owners, ages, ends = fleet(seed, units)
    ours = by_unit.mean_cumulative(owners, ages, ends, confidence=0.9, most=40)
    theirs = NonParametricCounting.fit(
        np.append(ages, ends), i=np.append(owners, range(units)), c=[0] * len(ages) + [1] * units
    )
    assert ours.value == pytest.approx(theirs.mcf(ours.age))
    assert ours.variance == pytest.approx(theirs.var[np.searchsorted(theirs.x, ours.age)])
    lower, upper = np.asarray(theirs.mcf_cb(ours.age, alpha_ci=0.1)).T
    if units >= 60:
        assert (ours.lower, ours.upper) == (pytest.approx(lower), pytest.approx(upper))
    assert (ours.lower <= lower * (1 + 1e-9)).all()
    assert (ours.upper >= upper * (1 - 1e-9)).all()


def test_one_unit_gets_the_bounds_of_a_poisson_count():
    curve = by_unit.mean_cumulative([0] * 7, range(1, 8), [10])
    exact = constant_rate.mtbf(7, 1.0)
    assert (curve.lower[-1], curve.upper[-1]) == pytest.approx((1 / exact.upper, 1 / exact.lower))


def test_the_bounds_widen_where_one_unit_runs_on_alone():
    owners, ages, ends = fleet(1, 100)
    ends[0] = 1000
    curve = by_unit.mean_cumulative([*owners, *[0] * 30], [*ages, *range(400, 1000, 20)], ends)
    assert curve.upper[-1] - curve.lower[-1] > 2 * np.sqrt(30)


def test_pearsons_test_against_scipy():
    counts, times = np.array([12, 30, 21]), np.array([400, 500, 700])
    expected = stats.chisquare(counts, times / times.sum() * counts.sum()).pvalue
    assert by_unit.compare(counts, times).p_value == pytest.approx(expected)


def test_with_few_failures_it_is_the_exact_test():
    exact = stats.binomtest(7, 8).pvalue
    assert by_unit.compare([7, 1], [1, 1]).p_value == pytest.approx(exact, abs=0.02)


def test_a_count_that_stands_out_among_few_units_does_not_among_many():
    assert by_unit.compare([15, *[5] * 4], [1] * 5).odd() == (0, "worse")
    assert by_unit.compare([15, *[5] * 999], [1] * 1000).odd() is None


def test_a_unit_with_too_few_failures_is_named_too():
    assert by_unit.compare([20, 22, 0, 19, 21], [1] * 5).odd() == (2, "better")


@pytest.mark.parametrize(("failures", "times"), [([3], [5]), ([0, 0], [5, 5]), ([2, 0], [5, 0])])
def test_there_may_be_nothing_to_compare(failures, times):
    with pytest.raises(CannotEstimate):
        by_unit.compare(failures, times)
