import math
from dataclasses import astuple

import pytest
from scipy import stats

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.bayes import section as bayes
from support.growth_cases import CROW_23, ENGINE, as_printed
from support.snapshots import snapshot

REQUIREMENT = "[requirement]\nlower_mtbf = 32\n"


def says(section, words):
    return any(words in warning for warning in section.warnings)


def two_stages(fixes=(), toml=""):
    return snapshot(
        [5, 10, 20, 40, 60, 80],
        stages={"One": 100, "Two": (200, 3)},
        columns={"mode": ["seal"] * 4 + [None] * 2},
        fixes=fixes,
        toml=REQUIREMENT + toml,
    )


def test_the_engine_of_nadjafi_and_gholami_beside_the_default_prior():
    """Recomputed from the paper's equations."""
    toml = "".join(
        f'[[stage]]\nname = "{name}"\n'
        f"prior = {{ beta = {list(beta)}, lambda_shape = {shape}, lambda_scale = {scale} }}\n"
        for name, (_, _, beta, shape, scale) in zip("ABC", ENGINE, strict=True)
    )
    section = bayes.assess(
        snapshot(stages={"A": (90, 26), "B": (192, 9), "C": (450, 4)}, toml=toml)
    )
    medians = [row.mtbf.value for row in section.stages]
    assert all(map(as_printed, medians, ["4.3959", "83.892", "1821.8"]))
    assert [row.conflict for row in section.stages] == [False, True, True]
    assert [row.carried for row in section.stages] == [None] * 3
    assert section.stages[2].default.mtbf.value == pytest.approx(258 / stats.gamma.median(4.5))
    assert says(section, 'stage "C" conflicts')


def test_claimed_fixes_move_the_carried_figure_alone():
    plain = bayes.assess(two_stages()).stages[1]
    section = bayes.assess(two_stages((Fix("seal", 0.8, 100),)))
    fixed = section.stages[1]
    assert (fixed.mtbf, fixed.p_requirement) == (plain.mtbf, plain.p_requirement)
    assert fixed.p_requirement == pytest.approx(stats.gamma.cdf(100 / 32, 3.5))
    unseen = 0.8 / math.log(100 / 5)
    assert fixed.carried.fix_factor == pytest.approx(1 - (0.8 * 4 - unseen) / 6)
    assert fixed.carried.mtbf.value > plain.carried.mtbf.value
    assert fixed.carried.approximate
    assert says(section, "claimed effectiveness")


@pytest.mark.parametrize("fix", [Fix("seal", 0.8), Fix("seal", 0.8, 200), Fix("other", 0.8, 100)])
def test_a_fix_that_the_stage_did_not_have_or_need_gets_no_credit(fix):
    assert bayes.assess(two_stages((fix,))).stages[1].carried.fix_factor == 1


def test_carrying_can_be_turned_off():
    assert bayes.assess(two_stages(toml="[bayes]\ncarry = 0")).stages[1].carried is None


def test_the_ordering_is_shown_apart_and_labelled():
    section = bayes.assess(two_stages(toml="[bayes]\nordered = true"))
    last = section.stages[1]
    assert section.p_ordered == pytest.approx(last.p_better, abs=1e-3)
    assert last.ordered.mtbf.lower > last.mtbf.lower
    assert last.ordered.approximate
    assert says(section, "no stage is worse")


def test_a_worsening_system_is_not_forced_into_order():
    made = snapshot(stages={"A": (1000, 50), "B": (1100, 100)}, toml="[bayes]\nordered = true")
    section = bayes.assess(made)
    assert section.stages[1].p_better < 1e-6
    assert section.stages[1].ordered is None
    assert says(section, "contradict")


def test_a_stage_with_no_failure_says_how_much_is_the_prior():
    section = bayes.assess(snapshot(end=100, toml="[bayes]\nmission_time = 10"))
    (row,) = section.stages
    counts = stats.gamma.ppf([0.5, 0.9, 0.1], 0.5)
    assert astuple(row.mtbf) == pytest.approx(100 / counts)
    assert row.mission_reliability.value == pytest.approx(math.exp(-counts[0] / 10))
    assert says(section, "lower bound on its MTBF is 43.4 hours")


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"times": CROW_23, "end": 500}, [False]),
        ({"times": [10] * 4, "end": 100}, [False]),
        ({"times": CROW_23}, [True]),
        ({"times": [30], "end": 100}, [True]),
        ({"stages": {"A": (100, 5)}}, [True]),
        ({"times": CROW_23, "stages": {"A": 100, "B": 500}}, [False, True]),
    ],
)
def test_intervals_that_can_fall_short_are_flagged(options, flags):
    assert [row.approximate for row in bayes.assess(snapshot(**options)).stages] == flags


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "No test time"),
        ({"end": 9, "one_shot": True}, "counts trials"),
        ({"end": 9, "toml": "[tracking]\nfleet = true"}, "fleet"),
    ],
)
def test_it_is_skipped_with_the_reason(options, words):
    with pytest.raises(CannotEstimate, match=words):
        bayes.assess(snapshot(**options))
