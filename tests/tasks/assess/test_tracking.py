import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import stats

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Unit
from relgrowth.tasks.assess.stages import section as stages
from relgrowth.tasks.assess.subsystems import section as subsystems
from relgrowth.tasks.assess.tracking import section as tracking
from support.growth_cases import AIRCRAFT, CROW_23, FLEET, PROTOTYPES_22, SHOTS, as_printed
from support.snapshots import snapshot

RELAPSE = [*np.geomspace(5, 800, 20), *np.linspace(805, 995, 20)]


def counts(ends, failures, **options):
    table = {f"Stage {end}": (end, count) for end, count in zip(ends, failures, strict=True)}
    return snapshot(stages=table, **options)


def requiring(mtbf):
    return f"[requirement]\nlower_mtbf = {mtbf}\n"


def says(section, words):
    return any(words in warning for warning in section.warnings)


def test_crows_example_is_the_same_in_stages():
    section = tracking.assess(snapshot(CROW_23, stages={"One": 100, "Two": 500}))
    assert (section.data, section.terminated, section.approximate) == ("exact", "time", False)
    assert all(map(as_printed, astuple(section.mtbf), ["52.7", "35.6", "82.9"]))
    assert as_printed(section.model_dump()["lambda"]["value"], "1.7691")
    assert (section.fit.test, section.fit.rejected) == ("cramer_von_mises", False)
    assert section.trend.direction == "improving"
    assert section.cumulative.observed[-1] == section.cumulative.fitted[-1] == 23
    assert section.warnings == ()


def test_a_test_that_ends_at_a_failure_with_the_unbiased_estimator():
    section = tracking.assess(snapshot(PROTOTYPES_22, toml='estimator = "unbiased"'))
    assert section.terminated == "failure"
    assert section.beta.value == pytest.approx(0.6142 * 20 / 22, abs=1e-4)


@pytest.mark.parametrize(
    ("mtbf", "standing"), [(35, "met"), (36, "likely_met"), (82, "likely_missed"), (83, "missed")]
)
def test_the_standing_goes_by_the_bounds(mtbf, standing):
    assert tracking.assess(snapshot(CROW_23, end=500, toml=requiring(mtbf))).standing == standing


def test_fisher_bounds_are_flagged():
    section = tracking.assess(snapshot(CROW_23, end=500, toml='[tracking]\nbounds = "fisher"'))
    lower = 52.67 * math.exp(stats.norm.ppf(0.1) * math.sqrt(2 / 23))
    assert section.mtbf.lower == pytest.approx(lower, abs=0.01)
    assert section.approximate
    assert says(section, "too narrow")


@pytest.mark.parametrize("step", [tracking, stages])
def test_no_test_time_is_skipped(step):
    with pytest.raises(CannotEstimate, match="No test time"):
        step.assess(snapshot())


def test_no_failure_gives_a_lower_bound_and_no_standing():
    section = tracking.assess(snapshot(end=100, toml=requiring(50)))
    assert astuple(section.mtbf) == (None, pytest.approx(100 / math.log(10)), None)
    assert (section.model, section.standing) == ("constant_rate", "unknown")
    assert says(section, "only a lower bound")


def test_one_failure_gives_a_labelled_constant_rate():
    section = tracking.assess(snapshot([1], end=100))
    assert astuple(section.mtbf) == pytest.approx([100, *200 / stats.chi2.ppf([0.9, 0.1], [4, 2])])
    assert (section.beta.value, section.fit, section.trend) == (None, None, None)
    assert says(section, "constant failure rate")


def test_ties_each_count():
    section = tracking.assess(snapshot([10, 10, 10], end=100))
    assert section.beta.value == pytest.approx(1 / math.log(10))
    assert says(section, "only 3 failures")


def test_failures_all_at_the_end_get_the_cautious_constant_rate():
    section = tracking.assess(snapshot([100] * 3))
    assert section.mtbf.lower == pytest.approx(200 / stats.chi2.ppf(0.9, 8))
    assert says(section, "very end")


def test_a_worsening_system_is_called_so():
    section = tracking.assess(snapshot(100 * np.linspace(0.02, 0.98, 25) ** (1 / 3), end=100))
    assert section.trend.direction == "worsening"
    assert section.growth_rate.upper < 0


def test_an_mtbf_beyond_the_test_is_called_unobserved():
    assert says(tracking.assess(snapshot([1, 2, 3], end=1000)), "has not been observed")


def test_a_relapse_is_judged_by_the_later_part():
    section = tracking.assess(snapshot(RELAPSE, end=1000, toml=requiring(25)))
    assert section.mtbf.lower > 25
    assert section.poor_fit
    assert 500 < section.change_point.time < 830
    assert section.piecewise.mtbf.lower < 10 < section.piecewise.mtbf.upper
    assert section.piecewise.approximate
    assert section.cautious_mtbf == section.piecewise.mtbf
    assert section.standing in ("missed", "likely_missed")
    assert section.warnings[0].startswith("One growth curve does not fit")


def test_counts_alone():
    section = tracking.assess(counts(*AIRCRAFT, toml='estimator = "unbiased"'))
    assert (section.data, section.approximate, section.estimator) == ("grouped", True, "ml")
    assert as_printed(section.mtbf.value, "2.710784")
    assert as_printed(section.last_interval_mtbf, "2.639426")
    assert (section.fit.test, section.fit.degrees_of_freedom) == ("chi_square", 3)
    assert says(section, "no unbiased estimator")


def test_a_relapse_in_counts_shows_the_last_stage():
    section = tracking.assess(counts([100, 200, 300, 400], [30, 8, 5, 25]))
    assert (section.piecewise.basis, section.piecewise.mtbf.value) == ("last_stage", 4)


@pytest.mark.parametrize(("failures", "mtbf"), [([5], 20), ([5, 0], 40), ([0, 5], 20)])
def test_counts_with_no_trend_to_fit_never_flatter(failures, mtbf):
    section = tracking.assess(counts([100, 200][: len(failures)], failures))
    assert (section.model, section.mtbf.value) == ("constant_rate", mtbf)


def test_counts_and_times_mixed():
    section = tracking.assess(snapshot(CROW_23[10:], stages={"One": (50, 10), "Two": 500}))
    assert (section.data, section.mixed, section.failures) == ("grouped", True, 23)


@pytest.mark.parametrize(
    ("limit", "standing"), [("lower_reliability = 0.6", "met"), ("lower_mtbf = 2", None)]
)
def test_one_shot_trials_are_judged_by_reliability_alone(limit, standing):
    made = counts(np.cumsum(SHOTS[0]), SHOTS[1], one_shot=True, toml=f"[requirement]\n{limit}")
    section = tracking.assess(made)
    assert as_printed(section.reliability.value, "0.810")
    assert (section.data, section.standing, section.approximate) == ("one_shot", standing, True)


def test_a_fleet():
    units = tuple(Unit(name, 2000) for name in "abc")
    made = snapshot(np.concatenate(FLEET), end=6000, units=units, toml="[tracking]\nfleet = true")
    section = tracking.assess(made)
    found = section.beta.value, section.lambda_.value, section.fit.statistic
    assert all(map(as_printed, found, ["0.452999", "0.362239", "0.063574"]))
    assert section.mtbf.value == pytest.approx(6000 / (34 * 0.452999), rel=1e-5)


def test_an_excluded_window_is_shown_beside_the_figure_with_it():
    made = snapshot(CROW_23, end=500, toml="[tracking]\nexclude = [{ start = 100, end = 200 }]")
    section = tracking.assess(made)
    assert (section.failures, section.exposure, section.excluded[0].failures) == (18, 400, 5)
    assert as_printed(section.mtbf_with_excluded.value, "52.7")
    assert says(section, "100 hours and 5 failures are excluded")


def test_excluding_everything_is_skipped():
    with pytest.raises(CannotEstimate, match="All the test time"):
        tracking.assess(snapshot([5], toml="[tracking]\nexclude = [{ start = 0, end = 9 }]"))


def test_the_charts_stay_small():
    section = tracking.assess(snapshot(np.random.default_rng(0).random(50_000), end=1))
    assert len(section.model_dump_json()) < 30_000


def test_a_stage_row_uses_no_later_data():
    first, second = stages.assess(snapshot(CROW_23, stages={"One": 100, "Two": 500})).rows
    early, late = np.array(CROW_23[:11]), np.array(CROW_23[11:]) - 100
    assert first.mtbf.value == pytest.approx(100 * np.log(100 / early).sum() / 11**2)
    assert as_printed(second.mtbf.value, "52.7")
    assert second.average_mtbf.value == pytest.approx(400 / 12)
    assert second.power_law.beta.value == pytest.approx(12 / np.log(400 / late).sum())
    assert (first.power_law.approximate, second.power_law.approximate) == (False, True)


def test_stages_with_no_failure_or_only_a_count():
    section = stages.assess(snapshot(stages={"Quiet": 50, "Counted": (100, 4)}))
    assert [row.average_mtbf.value for row in section.rows] == [None, 12.5]
    assert [row.power_law for row in section.rows] == [None, None]
    assert says(section, "constant failure rate")


def test_each_subsystem_runs_for_the_whole_test():
    toml = '[[subsystem]]\nname = "PUMP"\nlower_mtbf = 30\n[[subsystem]]\nname = "Hose"'
    names = {"subsystem": ["Pump"] * 23 + ["Valve"]}
    section = subsystems.assess(snapshot([*CROW_23, 7], end=500, columns=names, toml=toml))
    pump, valve, hose = section.rows
    assert as_printed(pump.mtbf.value, "52.7")
    assert (pump.standing, valve.mtbf.value, hose.mtbf.value) == ("met", 500, None)
    assert says(section, "No failure names Hose")


def test_failures_that_name_no_subsystem_cannot_help_one_pass():
    names = {"subsystem": ["Pump"] * 8 + [None] * 15}
    toml = '[[subsystem]]\nname = "Pump"\nlower_mtbf = 90'
    (pump,) = subsystems.assess(snapshot(CROW_23, end=500, columns=names, toml=toml)).rows
    assert pump.mtbf.lower > 90
    assert as_printed(pump.mtbf_with_unassigned.value, "52.7")
    assert pump.standing == "missed"


def test_subsystems_need_names():
    with pytest.raises(CannotEstimate, match="add a subsystem column"):
        subsystems.assess(snapshot(CROW_23))
