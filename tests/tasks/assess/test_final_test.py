"""`forecast.p_demonstration`."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from relgrowth.tasks.assess.demonstration import section as demonstration
from relgrowth.tasks.assess.forecast.final_test import chance_of_passing
from relgrowth.tasks.assess.mode_model.fitted import Fits
from relgrowth.tasks.assess.sections import assess
from relgrowth.tasks.report.text import text
from support.snapshots import snapshot

GROWTH = list(range(30, 2000, 60))
SCHEDULE = (
    '[requirement]\nlower_mtbf = 40\nupper_mtbf = 80\n[[stage]]\nname = "DT"\nplanned_end = 2000\n'
    '[[stage]]\nname = "OT"\n'
)
FIXED = SCHEDULE + "demonstration = { length = 600, allowed_failures = 11 }\n"
SEQUENTIAL = SCHEDULE + 'demonstration = "sequential"\n'
DERATED = '[plan]\nmodel = "table"\npoints = [[2000, 60]]\nderating = 0.2\n'


def forecast(toml, later=(), end=2000):
    """The chance, and the forecast's distribution of the rate."""
    stages = {"DT": 2000} | ({"OT": end} if end > 2000 else {})
    made = snapshot([*GROWTH, *later], toml=toml, stages=stages)
    if end > 2000:
        made = replace(made, stages=(made.stages[0], replace(made.stages[1], closed=False)))
    future = Fits(made).complete.future(now=end)
    return chance_of_passing(made, future, demonstration.assess(made))[1], future.rate(end)


def at_most(failures, time, rate):
    """A Poisson count whose rate is a mixture of gammas is a mixture of negative binomials."""
    odds = rate.shapes / (rate.shapes + rate.means * time)
    return rate.weights @ stats.nbinom.cdf(failures, rate.shapes, odds)


@pytest.mark.parametrize(("plan", "harsher"), [("", 1), (DERATED, 1.25)])
def test_before_the_test_it_is_the_chance_of_few_enough_failures(plan, harsher):
    chance, rate = forecast(FIXED + plan)
    assert chance == pytest.approx(at_most(11, 600 * harsher, rate), abs=2e-3)


def test_during_the_test_it_is_the_chance_of_passing_the_rest():
    chance, rate = forecast(FIXED, np.linspace(2020, 2390, 9), end=2400)
    assert chance == pytest.approx(at_most(2, 200, rate), abs=2e-3)


def test_a_sequential_test_that_goes_well_raises_it():
    bad, good = (forecast(SEQUENTIAL, later, end=2080)[0] for later in ([2030, 2070], []))
    assert bad < forecast(SEQUENTIAL)[0] < good < 1


@pytest.mark.parametrize(("later", "end"), [([2100], 2600), (range(2010, 2130, 10), 2200)])
def test_there_is_none_once_the_test_has_its_verdict(later, end):
    assert forecast(FIXED, later, end)[0] is None


def test_it_is_on_the_first_screen_and_under_the_chance_of_meeting_the_requirement():
    status = assess(snapshot(GROWTH[:20], toml=FIXED))
    assert status.forecast.p_demonstration < status.forecast.p_requirement
    assert "chance of passing the demonstration" in " ".join(text(status).split())
