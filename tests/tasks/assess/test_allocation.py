from importlib.resources import files

import numpy as np
import pytest
from scipy import stats

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.assess.allocation.section import assess
from support.snapshots import snapshot

EXAMPLE = (files("relgrowth.examples") / "hydraulic/program.toml").read_text()
HYDRAULIC = EXAMPLE.replace("[0.9, 0.8, 0.7, 0.6]", "[]").replace("[3500, 3000, 2500]", "[]")
BUDGET = "[allocation]\nbudget = 500000\ntime = 3000\nsystem_cost = 200\n"
GROWING = 1000 * (np.arange(1, 21) / 21) ** 2.5
WORSENING = 1000 * (np.arange(1, 11) / 11) ** 0.4


def subsystem(name, rest=""):
    return f'[[allocation.subsystem]]\nname = "{name}"\ncost = 20\n{rest}\n'


def logged():
    names = ["pump"] * 20 + ["Valve"] * 10 + ["Seal", "Cable"]
    toml = BUDGET + subsystem("Pump") + subsystem("Valve") + subsystem("Seal")
    times = [*GROWING, *WORSENING, 400, 500]
    return assess(snapshot(times, end=1000, toml=toml, columns={"subsystem": names}))


def test_the_hydraulic_system():
    """Awad (2016), Table 2, recomputed with two solvers."""
    found = assess(snapshot(toml=HYDRAULIC))
    assert found.system_hours == pytest.approx(374.2, abs=0.06)
    assert list(found.subsystem_hours.values()) == pytest.approx(
        [140.6, 0, 390.7, 2262.6, 0], abs=0.06
    )
    assert found.objective == pytest.approx(0.00914659, abs=1e-8)
    assert found.limited_by == ("budget", "time")
    assert "DAQ" in found.advice[0]
    assert "more money" in found.advice[2]
    assert np.diff([point.objective for point in found.budget_curve]).max() < 0
    assert found.coit.cost == pytest.approx(3e6)


def test_following_the_plan_leaves_the_rest_of_it():
    found = assess(snapshot(toml=HYDRAULIC, stages={"DT1": 200}))
    assert (found.budget_left, found.time_left) == (2_300_000, 2968)
    assert found.system_hours == pytest.approx(174.2, abs=0.06)
    assert found.objective == pytest.approx(0.00914659, abs=1e-8)


def test_hours_that_a_subsystem_has_had_are_charged_too():
    toml = HYDRAULIC.replace('name = "DAQ"', 'name = "DAQ"\nspent = 1000')
    assert assess(snapshot(toml=toml)).subsystem_hours["DAQ"] == pytest.approx(1262.6, abs=0.06)


def test_a_spent_budget_buys_nothing_unless_it_began_later():
    found = assess(snapshot(toml=HYDRAULIC, end=900))
    assert found.time == 0
    assert "used up the budget" in found.advice[0]
    later = HYDRAULIC.replace("quantile", "start = 900\nquantile")
    assert assess(snapshot(toml=later, end=900)).system_hours == pytest.approx(374.2, abs=0.06)


def test_logged_failures_give_a_curve_that_meets_their_power_law():
    pump = logged().subsystems[0]
    beta = 20 / np.log(1000 / GROWING).sum()
    now = 20 * beta / 1000
    assert pump.source == "log"
    assert pump.intensity_now == pytest.approx(now)
    assert pump.mean[0] * np.exp(pump.mean[1] * 3000) == pytest.approx(now * 3 ** (beta - 1))
    assert np.exp(pump.sd[0]) / pump.mean[0] == pytest.approx((2 / 20) ** 0.5)
    assert pump.hours == pytest.approx(2000)


def test_a_subsystem_that_is_not_improving_gets_a_reason_and_no_hours():
    found = logged()
    _, valve, seal = found.subsystems
    assert valve.hours == seal.hours == 0
    assert "not thinning out" in valve.reason
    assert "1 logged failure" in seal.reason
    assert any("leave out 1 logged failure" in warning for warning in found.warnings)


def test_targets_and_subgroups_are_mapped_to_curves():
    groups = [[1.0, 2.5, 0.2, 4.0], [0.5, 1.25, 0.1, 2.0]]
    rest = f"targets = [[500, 1.155e-6], [1000, 7.7e-7], [1500, 5.775e-7]]\nsubgroups = {groups}"
    found = assess(snapshot(toml=BUDGET + subsystem("DAQ", rest)))
    daq = found.subsystems[0]
    weibull = stats.weibull_min(stats.weibull_min.fit(groups[0], floc=0)[0])
    assert daq.mean == pytest.approx((1.6017e-6, -6.9315e-4), rel=1e-4)
    assert np.exp(daq.sd[0]) / daq.mean[0] == pytest.approx(
        weibull.std() / weibull.mean(), rel=1e-3
    )
    assert "no test time yet" in found.skipped["coit"]


@pytest.mark.parametrize(
    ("toml", "reason"), [("", "no test budget"), (BUDGET + subsystem("Pump"), "no coefficients")]
)
def test_what_is_missing_is_named(toml, reason):
    with pytest.raises(CannotEstimate, match=reason):
        assess(snapshot(toml=toml))


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (BUDGET, "for each subsystem"),
        (BUDGET + subsystem("A") + subsystem("a"), "same name"),
        (BUDGET + subsystem("A", "mean = [1e-3, -1e-4]"), "needs the spread"),
        (BUDGET + subsystem("A", "sd = [-4, -1e-4]"), "no mean"),
        (BUDGET + "quantile = 0.5\n" + subsystem("A"), "uncertainty as a gain"),
    ],
)
def test_settings_that_make_no_sense_are_refused(toml, message):
    with pytest.raises(RelgrowthError, match=message):
        snapshot(toml=toml)
