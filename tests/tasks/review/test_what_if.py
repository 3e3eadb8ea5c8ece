"""What-if, against the forecast, against every choice of fixes, and against plain arithmetic."""

import json
from datetime import date, timedelta
from itertools import combinations

import pytest

from relgrowth.cli.main import main
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.review.scenario import backward
from relgrowth.tasks.review.what_if import Outlook, what_if
from support.programs import Program

COUNTS = {"Leak": 14, "Jam": 10, "a=b": 7, "Crack": 5, "Drift": 3, "Noise": 1}
START = date(2026, 1, 5)


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """Two units run 50 hours a week each for ten weeks, with 40 failures at an even rate."""
    made = Program(tmp_path_factory.mktemp("what_if") / "pump")
    made.configure('[requirement]\nlower_mtbf = 27\n[[stage]]\nname = "DT"\nplanned_end = 1200\n')
    spread = sorted(((k + 0.5) / n, mode) for mode, n in COUNTS.items() for k in range(n))
    failures = [f"{'AB'[i % 2]},{12 * i + 10},{mode}" for i, (_, mode) in enumerate(spread)]
    usage = [f"{u},{START + timedelta(weeks=w)},{50 * w},yes" for u in "AB" for w in range(11)]
    made.logs(
        failures="; ".join(["unit,time,mode", *failures]),
        usage="; ".join(["unit,date,reading,complete", *usage]),
        actions="mode,fef,status; Jam,0.6,open",
    ).assess()
    return made


@pytest.fixture(scope="module")
def ask(program):
    outlook = Outlook.of(program.folder)

    def answer(fixes=(), add_time=0, units=None, per_week=None, chance=0.8):
        return outlook.answer(fixes, add_time, units=units, per_week=per_week, chance=chance)

    return answer


def test_with_no_change_it_is_the_forecast_and_nothing_is_stored(program):
    stored, forecast = program.folder.warehouse.read_bytes(), program.status().forecast
    answer = what_if(program.path)
    assert answer.after == answer.before
    assert answer.before.mtbf == forecast.mtbf_at_end
    assert answer.before.p_requirement == forecast.p_requirement
    assert answer.before.end_date == forecast.calendar.planned_end
    assert program.folder.warehouse.read_bytes() == stored


def test_a_fix_gives_no_more_than_its_claim_times_its_share_of_the_failures(ask):
    answer = ask({" LEAK": 0.8})
    assert 1.1 < answer.after.mtbf.value / answer.before.mtbf.value < 1 / (1 - 0.8 * 14 / 40)
    assert ask({"Leak": 0}).after == answer.before


def test_added_hours_bring_failures_and_are_not_taken_as_free_of_them(ask):
    answer = ask(add_time=1000)
    added = answer.after.failures.value - answer.before.failures.value
    assert 25 < added < 50  # There have been 40 in 1,000 hours.
    assert answer.after.mtbf.value < 1.4 * answer.before.mtbf.value


def test_the_pace_moves_the_dates_and_nothing_else(ask):
    last = START + timedelta(weeks=10)
    for pace, weeks in (({}, 4), ({"units": 4}, 2), ({"per_week": 50}, 8)):
        after = ask(add_time=200, **pace).after
        assert abs(after.end_date - last - timedelta(weeks=weeks)) <= timedelta(days=1)
        assert after.mtbf == ask(add_time=200).after.mtbf


def test_no_smaller_set_of_fixes_gives_the_chance(ask):
    fewest = ask().fewest_fixes
    assert fewest.outcome == "reachable"
    assert ask(fewest.modes).after.p_requirement == pytest.approx(fewest.p_requirement)
    assert fewest.p_requirement >= 0.8
    for smaller in combinations(COUNTS, len(fewest.modes) - 1):
        assert ask(smaller).after.p_requirement < 0.8
    assert ask(fewest.modes).fewest_fixes.outcome == "already"
    hopeless = ask(chance=0.9999)
    assert hopeless.fewest_fixes.outcome == hopeless.fewest_hours.outcome == "out_of_reach"
    assert hopeless.with_every_fix.p_requirement >= hopeless.fewest_fixes.p_requirement


def test_the_fewest_hours_are_the_first_that_are_enough_even_if_the_chance_falls_again():
    found = backward.fewest_hours(lambda time: 0.9 - abs(time - 1234.4) / 10_000, 9000, 0.8)
    assert (found.outcome, found.add_time) == ("reachable", 235)


@pytest.mark.parametrize(
    ("question", "fault"),
    [
        ({"fixes": ["Leek"]}, 'Did you mean "Leak"'),
        ({"fixes": {"Leak": 70}}, "from 0 to 1"),
        ({"add_time": float("nan")}, "time to add"),
        ({"add_time": -5}, "time to add"),
        ({"units": 3, "per_week": 80}, "not both"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(ask, question, fault):
    with pytest.raises(RelgrowthError, match=fault):
        ask(**question)


def test_the_command_takes_a_percentage_and_a_mode_with_an_equals_sign(program, capsys):
    flags = ["--fix", "a=b", "--fix", "Leak=50%", "--fix", "jam", "--json"]
    assert main(["what-if", str(program.path), *flags]) == 0
    fixes = json.loads(capsys.readouterr().out)["fixes"]
    assert {fix["mode"]: fix["fef"] for fix in fixes} == {"a=b": 0.7, "Leak": 0.5, "Jam": 0.6}
