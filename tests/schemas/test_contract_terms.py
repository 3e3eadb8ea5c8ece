"""A plan in units, hours a week and dates, and a requirement with a one-sided confidence."""

import pytest

from relgrowth.models import crow_amsaa
from relgrowth.schemas.config import load
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError

PLAN = "[plan]\ninitial_mtbf = 60\ngoal_mtbf = 240\n"
PACE = "units = 3\nhours_per_week = 80\nstart_date = 2026-06-15\n"


def parsed(toml):
    return load.parse(toml, ProgramConfig, "program.toml", name="Pump")


def test_dates_and_a_pace_give_the_planned_ends_and_the_curve():
    config = parsed(
        f"{PLAN}{PACE}"
        '[[stage]]\nname = "DT1"\nend_date = 2026-07-13\n'
        '[[stage]]\nname = "DT2"\nstart_date = 2026-07-27\nend_date = 2026-09-07\nunits = 5\n'
        '[[stage]]\nname = "Demo"\nend_date = 2026-09-21\ndemonstration = true\n'
    )
    # Four weeks of 240 hours, a break, six weeks of 400, and two of 240.
    assert [stage.planned_end for stage in config.stage] == [960, 3360, 3840]
    in_hours = parsed(f"{PLAN}first_stage = 960\ntotal_time = 3360")
    assert config.plan.curve() == in_hours.plan.curve()
    assert ProgramConfig.model_validate(config.model_dump()) == config


def test_a_plan_needs_no_stages_to_end_by_a_date():
    assert parsed(f"{PLAN}first_stage = 500\n{PACE}end_date = 2026-08-24").plan.total_time == 2400


@pytest.mark.parametrize(
    ("toml", "said"),
    [
        (f"{PLAN}start_date = 2026-06-15\nend_date = 2026-08-24", "without hours_per_week"),
        (f"{PLAN}hours_per_week = 80\nend_date = 2026-08-24", "without start_date"),
        (f"{PLAN}{PACE}end_date = 2026-01-01", "must be after 2026-06-15"),
        (f'{PLAN}{PACE}[[stage]]\nname = "A"\nunits = 2', "Add its end_date"),
        (f"{PLAN}units = 0", "plan.units = 0"),
        ("[requirement]\nlower_mtbf = 9\nconfidence = 80", "Write 80% as 0.80"),
        ("[requirement]\nconfidence = 0.8\nconsumer_risk = 0.1", "Give one of the two"),
    ],
)
def test_what_cannot_be_meant_is_refused_with_its_cure(toml, said):
    with pytest.raises(RelgrowthError, match=said):
        parsed(toml)


def test_a_contracts_confidence_is_one_sided_and_holds_for_its_measures():
    measure = '[[measure]]\nname = "{}"\ncounts = {{ Severity = "OMF" }}\nlower_mtbf = 800\n'
    config = parsed(
        "[requirement]\nlower_mtbf = 200\nupper_mtbf = 300\nconfidence = 0.9\n"
        f"{measure.format('A')}{measure.format('B')}confidence = 0.7\n"
    )
    first, second = (each.requirement(config.requirement) for each in config.measure)
    assert (config.requirement.consumer_risk, config.confidence) == (0.1, 0.8)
    assert (first.consumer_risk, first.lower_mtbf, first.upper_mtbf) == (0.1, 800, None)
    assert second.consumer_risk == 0.3


def test_the_one_sided_bound_at_90_is_the_lower_end_of_the_interval_at_80(program):
    program.configure("confidence = 0.95\n[requirement]\nlower_mtbf = 200\nconfidence = 0.9")
    tracking = program.logs(failures="time; 10; 40; 90; 200; 400").analyze(end=1000).crow_amsaa
    interval = crow_amsaa.fit([10, 40, 90, 200, 400], end=1000).mtbf(confidence=0.80)
    assert tracking.one_sided.lower_mtbf == pytest.approx(interval.lower)
    assert tracking.mtbf.lower < interval.lower
