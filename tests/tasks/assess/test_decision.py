import numpy as np
import pytest

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.decision.section import assess
from support.snapshots import snapshot

LIMITS = "[requirement]\nlower_mtbf = 32\nupper_mtbf = 40\n"
XING = np.cumsum([8.3278, 15.7918, 21.4445, 34.8337, 35.9414, 42.0064])
GOOD = np.arange(100, 2001, 100)


def test_xings_case():
    decision = assess(snapshot(XING, toml=LIMITS))
    assert (decision.verdict, decision.confirmed) == ("accept", False)
    assert [step.verdict for step in decision.steps] == ["reject", "accept", "accept", "accept"]
    assert decision.log_evidence == pytest.approx(-0.29554, abs=5e-6)
    assert "not confirmed" in decision.reason
    assert decision.false_accept.confirmed <= 0.2 < 0.9 < decision.false_accept.in_time


def test_a_good_system_is_confirmed_unless_the_data_are_provisional():
    assert assess(snapshot(GOOD, toml=LIMITS)).confirmed
    held = assess(snapshot(GOOD, toml=LIMITS, provisional=True))
    assert (held.verdict, held.confirmed, held.withheld) == ("undecided", False, True)


def test_an_unknown_order_is_never_confirmed():
    decision = assess(snapshot(GOOD, toml=LIMITS, order_known=False))
    assert (decision.verdict, decision.confirmed) == ("accept", False)
    assert assess(snapshot(end=900, toml=LIMITS, order_known=False)).verdict == "undecided"


def test_readings_alone_earn_nothing():
    times = [5, 9, 12, 14]
    assert assess(snapshot(times, end=900, toml=LIMITS)).verdict == "accept"
    decision = assess(snapshot(times, end=900, toml=LIMITS, complete_through=14))
    assert (decision.verdict, decision.running_time) == ("reject", 0)
    assert any("886 hours rest on meter readings" in warning for warning in decision.warnings)


def test_an_excluded_window_cannot_buy_a_confirmation():
    toml = LIMITS + "[tracking]\nexclude = [{ start = 2000, end = 2050 }]"
    decision = assess(snapshot([*GOOD, *range(2001, 2050)], end=2150, toml=toml))
    assert (decision.verdict, decision.confirmed, decision.failures) == ("accept", False, 20)


@pytest.mark.parametrize("times", [[], [5], [5, 5], [5, 5, 5, 5], [0, 0, 3, 4]])
def test_few_or_tied_failures_all_count_and_accept_nothing(times):
    decision = assess(snapshot(times, end=6, toml=LIMITS))
    assert decision.verdict != "accept"
    assert decision.failures == len(times)


def test_warnings_of_no_growth_and_delayed_fixes():
    made = snapshot(
        [50, 80, 95, 99], toml=LIMITS, columns={"mode": list("abcd")}, fixes=(Fix("a", 0.7),)
    )
    said = " ".join(assess(made).warnings)
    assert "no growth" in said
    assert "delayed" in said


def test_only_the_time_after_a_counted_stage_is_used():
    decision = assess(snapshot(500 + XING, toml=LIMITS, stages={"Early": (500, 40)}))
    assert decision.log_evidence == pytest.approx(-0.29554, abs=5e-6)


def test_a_long_log_lists_only_the_stage_ends_and_the_latest_step():
    decision = assess(snapshot(range(1, 901), toml=LIMITS, stages={"A": 300, "B": 600}))
    assert [step.step for step in decision.steps] == [300, 301, 600, 601, 900]
    assert len(decision.evidence.time) <= 200


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "lower_mtbf and upper_mtbf"),
        ({"toml": "[requirement]\nlower_mtbf = 32"}, "set upper_mtbf"),
        ({"toml": LIMITS, "stages": {"A": (100, 4)}}, "known only by a count"),
        ({"toml": LIMITS, "one_shot": True}, "not trials"),
        ({"toml": LIMITS + "[tracking]\nfleet = true"}, "fleet"),
    ],
)
def test_why_it_is_skipped(given, message):
    with pytest.raises(CannotEstimate, match=message):
        assess(snapshot(end=100, **given))


@pytest.mark.parametrize("failures", [40, 700])
def test_the_verdict_at_a_stages_end_is_the_one_given_then(failures):
    times = np.cumsum(np.random.default_rng(3).exponential(36, failures))
    stages = {f"S{i}": float(times[-1]) * i / 8 for i in range(1, 9)}
    made = snapshot(times, toml="[requirement]\nlower_mtbf = 32\nupper_mtbf = 48", stages=stages)
    found = assess(made).stages
    assert len(found) >= 7
    assert len({each.verdict for each in found}) > 1
    assert all(assess(made.as_of(each.time)).verdict == each.verdict for each in found)
