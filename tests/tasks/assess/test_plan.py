import numpy as np
import pytest

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.assess.plan import section as plan
from relgrowth.tasks.assess.stages import section as stages
from relgrowth.tasks.assess.tracking import section as tracking
from support.snapshots import snapshot

IDEALIZED = (
    "[plan]\ninitial_mtbf = 50\nfirst_stage = 1000\ngrowth_rate = 0.23\ntotal_time = 10000\n"
)
PM2 = '[plan]\nmodel = "pm2"\ninitial_mtbf = 100\ntotal_time = 5000\nmanagement_strategy = 0.95\n'
SHOTS = (
    "[plan]\ninitial_reliability = 0.8\ngoal_reliability = 0.95\nfirst_stage = 20\ntotal_time = 200"
)


def assess(made):
    return plan.assess(made, tracking.assess(made).mtbf, stages.assess(made))


@pytest.mark.parametrize(
    ("mtbf", "standing"), [(200, "ahead"), (85, "on_track"), (70, "at_risk"), (30, "behind")]
)
def test_the_standing_against_the_handbooks_curve(mtbf, standing):
    result = assess(snapshot(np.arange(mtbf / 2, 2500, mtbf), end=2500, toml=IDEALIZED))
    assert result.planned_mtbf == pytest.approx(80.1688181)
    assert result.standing == standing


def test_each_stage_is_compared_with_its_own_step():
    result = assess(snapshot(toml=IDEALIZED, stages={"A": (1000, 19), "B": (2500, 21)}))
    assert [row.expected_failures for row in result.stages] == pytest.approx([20, 20.4989536])
    assert [row.met for row in result.stages] == [True, False]


def test_before_any_test_there_is_a_curve_and_no_standing():
    result = plan.assess(snapshot(toml=IDEALIZED), None, None)
    assert (result.planned_mtbf, result.standing, result.solved_for) == (50, None, "goal_mtbf")
    assert "too little test" in result.warnings[0]


def test_a_one_shot_plan_is_in_reliabilities():
    result = assess(snapshot(toml=SHOTS, stages={"A": (10, 3), "B": (20, 2)}, one_shot=True))
    assert (result.planned_reliability, result.goal_reliability) == pytest.approx((0.8, 0.95))


@pytest.mark.parametrize(
    ("toml", "signs"),
    [
        (IDEALIZED, []),
        (PM2 + "fef = 0.7\ngoal_mtbf = 200", []),
        (PM2 + "fef = 0.7\ngoal_mtbf = 280", ["growth potential"]),
        (PM2 + "fef = 0.95\ngoal_mtbf = 400", ["Under 30%", "FEF of 0.95"]),
        (IDEALIZED + "[requirement]\nlower_mtbf = 120", ["no margin"]),
        (IDEALIZED + '[[stage]]\nname = "A"\nplanned_end = 5000', ["stages end at 5,000"]),
    ],
)
def test_warning_signs(toml, signs):
    found = plan.assess(snapshot(toml=toml), None, None).warning_signs
    assert all(sign in text for sign, text in zip(signs, found, strict=True))


@pytest.mark.parametrize(("toml", "message"), [("", "no planning curve"), (SHOTS, "initial_mtbf")])
def test_why_it_is_skipped(toml, message):
    with pytest.raises(CannotEstimate, match=message):
        plan.assess(snapshot([5], toml=toml), None, None)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (IDEALIZED + "fef = 0.7", 'set model = "pm2"'),
        (PM2 + "fef = 0.7\ngoal_mtbf = 300", "growth potential"),
        ('[plan]\nmodel = "table"', "needs points"),
        ('[plan]\nmodel = "table"\npoints = [[5, 1], [2, 1]]', "in order"),
        ("[requirement]\nlower_mtbf = 40\nupper_mtbf = 32", "must be above"),
        ('[[stage]]\nname = "A"\ndemonstration = { allowed_failures = 2 }', "needs length"),
        ('[[stage]]\nname = "A"\ndemonstration = "wald"', "sequential"),
    ],
)
def test_mistakes_in_the_configuration(toml, message):
    with pytest.raises(RelgrowthError, match=message):
        snapshot(toml=toml)
