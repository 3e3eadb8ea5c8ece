"""At limits of 100 and 200 with risks of 20%, the fixed test allows 6 failures in 907.5 hours."""

from dataclasses import replace

import pytest

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.demonstration.section import assess
from support.snapshots import snapshot

LIMITS = "[requirement]\nlower_mtbf = 100\nupper_mtbf = 200\n"
GROWTH = list(range(10, 500, 10))


def program(times=(), length=1000, *, test="true", limits=LIMITS, extra="", count=None, **fields):
    """A bad growth stage of 500 hours, then the demonstration, with `times` on its own clock."""
    toml = f'{limits}{extra}\n[[stage]]\nname = "demo"\ndemonstration = {test}'
    stages = {"Growth": 500, "Demo": 500 + length if count is None else (500 + length, count)}
    return snapshot([*GROWTH, *(500 + t for t in times)], toml=toml, stages=stages, **fields)


def opened(made):
    return replace(made, stages=(*made.stages[:-1], replace(made.stages[-1], closed=False)))


def test_only_the_stages_own_failures_within_the_tests_length_count():
    result = assess(program([100, 200, 300, 400, 500, 600, 950]))
    assert (result.test, result.verdict, result.confirmed) == ("fixed", "accept", True)
    assert (result.failures, result.decided_at) == (7, pytest.approx(907.54, abs=0.01))
    assert assess(program([100, 200, 300, 400, 500, 600, 900])).verdict == "reject"


def test_a_stage_that_is_too_short_decides_nothing():
    closed, running = assess(program(length=800)), assess(opened(program(length=800)))
    assert closed.verdict == running.verdict == "undecided"
    assert running.time_to_accept == pytest.approx(107.54, abs=0.01)
    assert "closed before" in closed.reason
    assert "goes on" in running.reason


def test_no_time_past_the_complete_log_is_used():
    result = assess(opened(program([300], complete_through=800)))
    assert (result.verdict, result.time) == ("undecided", 300)
    assert any("700 hours count toward no verdict" in warning for warning in result.warnings)


def test_provisional_data_withhold_an_accept_but_not_a_reject():
    held = assess(program(provisional=True))
    assert (held.verdict, held.withheld, held.confirmed) == ("undecided", True, False)
    assert assess(program(range(1, 9), provisional=True)).verdict == "reject"


@pytest.mark.parametrize("times", [[], GROWTH])
def test_a_stage_that_has_not_begun_gives_its_plan(times):
    toml = LIMITS + '[[stage]]\nname = "Demo"\nplanned_end = 600\ndemonstration = true'
    result = assess(snapshot(times, toml=toml))
    assert (result.verdict, result.begun, result.plan.allowed_failures) == ("undecided", False, 6)
    assert "has not begun" in result.reason
    assert "600 hours, and its test needs 907.5" in result.warnings[0]


def test_a_sequential_test_stops_at_its_first_verdict():
    early = assess(program([400], 450, test='"sequential"'))
    assert (early.verdict, early.confirmed) == ("accept", True)
    assert assess(program([1, 2, 3], 3000, test='"sequential"')).verdict == "reject"
    collapsed = assess(program(range(400, 450), 450, test='"sequential"'))
    assert (collapsed.verdict, collapsed.confirmed) == ("accept", False)


@pytest.mark.parametrize(
    ("test", "length", "count", "verdict", "confirmed"),
    [
        ("true", 908, 6, "accept", True),
        ("true", 500, 7, "reject", False),
        ("true", 500, 1, "undecided", False),
        ("true", 2000, 15, "accept", False),  # P(15 or fewer | 20) = 0.157
        ("true", 2000, 16, "reject", False),  # P(16 or fewer | 20) = 0.221
        ('"sequential"', 600, 2, "accept", True),
        ('"sequential"', 900, 4, "accept", False),
    ],
)
def test_a_stage_known_only_by_a_count(test, length, count, verdict, confirmed):
    result = assess(program(length=length, test=test, count=count))
    assert (result.verdict, result.confirmed) == (verdict, confirmed)
    assert ("not confirmed" in result.reason) == (verdict == "accept" and not confirmed)


def test_a_prescribed_test_is_confirmed_only_within_the_required_risk():
    given = {"times": [1, 2, 3, 4, 5], "length": 780, "test": "{length=780, allowed_failures=5}"}
    result = assess(program(**given))
    assert (result.verdict, result.confirmed) == ("accept", False)
    assert "21.0%, above the 20.0%" in result.reason
    assert assess(program(**given, extra="consumer_risk = 0.22")).confirmed


def test_a_length_alone_needs_no_design_target():
    result = assess(program(test="{length = 1000}", limits="[requirement]\nlower_mtbf = 100\n"))
    assert (result.confirmed, result.plan.allowed_failures) == (True, 6)
    assert result.plan.producer_risk is None


@pytest.mark.parametrize(("failures", "verdict"), [(2, "accept"), (3, "reject")])
def test_one_shot_trials(failures, verdict):
    limits = "[requirement]\nlower_reliability = 0.9\nupper_reliability = 0.97\n"
    result = assess(program(length=42, count=failures, limits=limits, one_shot=True))
    assert (result.verdict, result.plan.length) == (verdict, 42)
    assert result.reliability.value == pytest.approx(1 - failures / 42)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        (
            {"extra": "[tracking]\nexclude = [{start = 500, end = 520}]", "times": range(1, 9)},
            "window",
        ),
        ({"order_known": False}, "dates"),
    ],
)
def test_what_keeps_an_accept_from_being_confirmed(given, reason):
    result = assess(program(**given))
    assert (result.verdict, result.confirmed) == ("accept", False)
    assert reason in result.reason


def test_a_retest_is_judged_on_its_own_and_says_so():
    made = program(
        extra='[[stage]]\nname = "Growth"\ndemonstration = true', fixes=(Fix("a", 1, 600),)
    )
    result = assess(made)
    assert (result.stage, result.verdict) == ("Demo", "accept")
    assert "1 fix went in" in result.warnings[0]
    assert "one attempt" in result.warnings[1]


def test_rounding_in_the_stages_length_costs_no_verdict():
    toml = "[requirement]\nlower_mtbf = 0.05\n[[stage]]\nname = 'B'\ndemonstration = {length = 0.2}"
    assert assess(snapshot(toml=toml, stages={"A": 0.1, "B": 0.3})).confirmed


@pytest.mark.parametrize(
    ("made", "message"),
    [
        (snapshot([5], toml=LIMITS), "No stage is a demonstration"),
        (program(limits=""), "set lower_mtbf"),
        (program(limits="[requirement]\nlower_mtbf = 100\n"), "set upper_mtbf"),
        (program(one_shot=True), "set lower_reliability"),
        (program(test="{length = 1e12}"), "cannot be run"),
    ],
)
def test_why_it_is_skipped(made, message):
    with pytest.raises(CannotEstimate, match=message):
        assess(made)
