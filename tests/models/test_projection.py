import math

import numpy as np
import pytest
from scipy import stats
from surpyval.recurrent import CrowAMSAA

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.modes import Mode, discovery_shape
from relgrowth.models.projection import project
from support.mode_logs import FEFS, FIND_42, FIX_FIND_56, published_modes


def printed(text):
    """Half a unit in the last place that the source prints."""
    return pytest.approx(float(text), abs=0.5 * 10 ** -len(text.partition(".")[2]))


def mtbfs(result):
    figures = result.demonstrated_mtbf, result.projected_mtbf, result.growth_potential_mtbf
    return [figure.value for figure in figures]


class TestHandbook:
    """MIL-HDBK-189C and Crow (2004), as quoted by the tests of surpyval 0.30."""

    def test_56_failures_unbiased(self):
        result = project(published_modes(FIX_FIND_56), 400, estimator="unbiased")
        demonstrated, projected, potential = mtbfs(result)
        assert (demonstrated, projected) == (printed("7.84708"), printed("11.29418"))
        assert (1 / demonstrated, 1 / projected) == (printed("0.12744"), printed("0.0885"))
        assert 1 / potential == printed("0.0670")
        assert result.discovery_beta == printed("0.7472")
        assert 16 / 400**result.discovery_beta == printed("0.1820")
        beta = 400 / 56 / demonstrated
        assert (beta, 56 / 400**beta) == (printed("0.91026"), printed("0.23969"))

    def test_56_failures_ml(self):
        result = project(published_modes(FIX_FIND_56), 400)
        assert result.demonstrated_mtbf.value == printed("7.71")
        assert 400 / 56 / result.demonstrated_mtbf.value == printed("0.9268")
        assert result.new_mode_rate == printed("0.0319")
        assert mtbfs(result) == [printed("7.707"), printed("10.835"), printed("14.429")]

    @pytest.mark.parametrize(
        ("estimator", "beta", "intensity", "mtbf"),
        [("ml", "0.7970", "0.06754", "14.81"), ("unbiased", "0.7472", "0.06611", "15.13")],
    )
    def test_42_failures(self, estimator, beta, intensity, mtbf):
        result = project(published_modes(FIND_42), 400, estimator=estimator)
        demonstrated, projected, potential = mtbfs(result)
        assert demonstrated == pytest.approx(400 / 42)
        assert result.discovery_beta == printed(beta)
        assert (1 / projected, projected) == (printed(intensity), printed(mtbf))
        assert (1 / potential, potential) == (printed("0.04455"), printed("22.45"))


def random_log(seed):
    rng = np.random.default_rng(seed)
    log = {"A": rng.uniform(0, 400, 25).tolist()}
    log |= {name: rng.uniform(0, 400, rng.integers(1, 5)).tolist() for name in FEFS}
    return log | {f"BC{i}": rng.uniform(0, 200, 2).tolist() for i in range(seed % 3)}


@pytest.mark.parametrize("estimator", ["ml", "unbiased"])
@pytest.mark.parametrize("log", [FIND_42, FIX_FIND_56, *map(random_log, range(6))])
def test_agrees_with_surpyval(log, estimator):
    rows = sorted((time, name) for name in log for time in log[name])
    theirs = CrowAMSAA.projection(
        [*(time for time, _ in rows), 400],
        [*(name for _, name in rows), None],
        FEFS,
        c=[0] * len(rows) + [1],
        bc=[name for name in log if name.startswith("BC")],
        bias_corrected=estimator == "unbiased",
    )
    ours = project(published_modes(log), 400, estimator=estimator)
    expected = theirs.demonstrated_mtbf, theirs.projected_mtbf, theirs.growth_potential_mtbf
    assert mtbfs(ours) == pytest.approx(expected, rel=1e-5)
    assert ours.new_mode_rate == pytest.approx(theirs.new_mode_intensity)


@pytest.mark.parametrize("estimator", ["ml", "unbiased"])
def test_one_delayed_mode_keeps_the_ml_term(estimator):
    result = project([Mode("a", [10, 50, 70], "BD", 0.8)], 100, unnamed=[30], estimator=estimator)
    potential = (4 - 0.8 * 3) / 100
    assert mtbfs(result) == pytest.approx(
        [25, 1 / (potential + 0.8 / math.log(10) / 100), 1 / potential]
    )


def test_with_nothing_delayed_the_projection_is_the_demonstrated_value():
    result = project([Mode("a", [10, 50]), Mode("b", [20, 30], "BC")], 100)
    assert result.projected_mtbf == result.growth_potential_mtbf == result.demonstrated_mtbf
    assert result.demonstrated_mtbf.value == pytest.approx(100 * math.log(1e8 / 3e5) / 16)


STAGED = [
    Mode("old", [5, 20, 40], "BC", 0.7, 50),
    Mode("older", [2, 30], "BC", 0.7, 50),
    Mode("new", [70, 80, 95], "BD", 0.6),
]


def test_after_an_earlier_stage_the_shape_is_of_every_mode_with_a_fix():
    result = project(STAGED, 100, demonstrated=Estimate(10, 5, 20), multi_stage=True)
    beta = 3 / math.log(20 * 50 * 100 / 70)
    assert result.discovery_beta == pytest.approx(beta)
    assert result.new_mode_rate == pytest.approx(3 * beta / 100)
    projected = 0.1 - 0.6 * (3 - beta) / 100
    assert mtbfs(result) == pytest.approx([10, 1 / projected, 1 / (projected - 0.018 * beta)])


@pytest.mark.parametrize("mtbf", [100 / 1.8, 80])
def test_a_subtraction_that_reaches_zero_gives_no_number(mtbf):
    result = project(STAGED, 100, demonstrated=Estimate(mtbf, 20, 200), multi_stage=True)
    assert result.projected_mtbf == result.growth_potential_mtbf == Estimate(None)
    assert result.at_fef(0.85) == (None, None)
    assert result.at_fef(0.1)[0] > mtbf


def test_the_projection_can_stand_where_the_potential_does_not():
    result = project(STAGED, 100, demonstrated=Estimate(50, 20, 200), multi_stage=True)
    assert result.projected_mtbf.lower < result.projected_mtbf.value
    assert result.growth_potential_mtbf == Estimate(None)


def test_a_mode_first_seen_at_the_very_end_gives_a_finite_cautious_figure():
    result = project([Mode("a", [100], "BD", 0.7)], 100, unnamed=[10, 40, 60])
    assert 0 < result.projected_mtbf.value < 25


def test_a_second_fix_acts_only_on_what_the_first_left():
    mode = Mode("a", [5, 10, 15, 20, 60], "BD", 0.5, fixed_at=20)
    assert mode.rate(100) == pytest.approx(1 / 80)


def test_at_fef_is_the_projection_with_that_fef_throughout():
    modes = published_modes(FIND_42)
    alike = [Mode(m.name, m.times, m.mode_class, m.fef and 0.55) for m in modes]
    assert project(modes, 400).at_fef(0.55) == pytest.approx(mtbfs(project(alike, 400))[1:])


def test_with_perfect_fixes_the_potential_has_the_chi_square_bounds_of_the_a_failures():
    modes = [Mode("a", [10, 40, 45, 90]), Mode("b", [5, 60, 70], "BD", 1.0)]
    potential = project(modes, 100).growth_potential_mtbf
    assert potential.lower == pytest.approx(200 / stats.chi2.ppf(0.9, 10))
    assert potential.upper == pytest.approx(200 / stats.chi2.ppf(0.1, 8))


@pytest.mark.parametrize("log", [FIND_42, FIX_FIND_56])
def test_bounds_hold_the_value_and_widen_with_confidence(log):
    narrow, wide = (project(published_modes(log), 400, confidence=c) for c in (0.6, 0.9))
    for name in "projected_mtbf", "growth_potential_mtbf":
        inner, outer = getattr(narrow, name), getattr(wide, name)
        assert outer.lower < inner.lower < inner.value < inner.upper < outer.upper


def test_no_failure_cannot_be_projected():
    with pytest.raises(CannotEstimate, match="no failure"):
        project([], 100)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Mode("a", []), "at least one failure"),
        (lambda: Mode("a", [1], "B"), "mode_class"),
        (lambda: Mode("a", [1], "BD", 70), "fef"),
        (lambda: Mode("a", [1], "BD", math.nan), "fef"),
        (lambda: Mode("a", [1], "BC", 0.5, -1), "fixed_at"),
        (lambda: Mode("a", [1], "A", None, 2), "fixed_at"),
        (lambda: project(STAGED, 90), "precede"),
        (lambda: project(STAGED, math.inf), "end"),
        (lambda: project(STAGED, 100, estimator="mle"), "estimator"),
        (lambda: project(STAGED, 100, confidence=80), "confidence"),
        (lambda: project(STAGED, 100, counted=-1), "count"),
        (lambda: project(STAGED, 100, counted=2), "demonstrated must be given"),
        (lambda: project(STAGED, 100).at_fef(2), "fef"),
        (lambda: discovery_shape([], 100), "at least one mode"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_present_design_dates_from_the_last_fix_not_the_first():
    def lower(first_fix):
        modes = [
            Mode("early", np.array([5.0]), "BC", 0.7, first_fix),
            Mode("late", np.array([20.0]), "BC", 0.7, 900.0),
            Mode("open", np.array([30.0, 950.0]), "BD", 0.7),
        ]
        burst = np.linspace(905, 995, 15)
        result = project(modes, 1000, unnamed=burst, demonstrated=Estimate(50, 35, 75))
        return result.projected_mtbf.lower

    # Sixteen failures in the last 100 hours, which the quiet time before must not dilute.
    assert lower(10.0) == lower(890.0) < 20
