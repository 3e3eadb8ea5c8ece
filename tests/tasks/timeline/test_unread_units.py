"""A unit that only the failure log names must not add test time in silence."""

import pytest

from support.programs import notices

READINGS = "unit,reading; PC-01,500; PC-02,500"


@pytest.mark.parametrize("name", ["CP-02", "Unknown"])
def test_it_is_a_question_and_its_failure_counts(program, name):
    failures = f"unit,time; PC-01,100; PC-02,200; {name},400"
    status = program.logs(failures=failures, usage=READINGS).analyze()
    assert (status.failures, status.provisional) == (3, True)
    assert f'have no unit "{name}"' in notices(status)


def test_the_setting_says_that_it_is_another_unit(program):
    program.configure('[units]\nstart = { "Spare" = 0 }')
    status = program.logs(failures="unit,time; PC-01,100; Spare,400", usage=READINGS).analyze()
    assert (status.time, status.provisional) == (1400, False)
