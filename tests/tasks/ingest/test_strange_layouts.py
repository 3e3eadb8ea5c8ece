"""However one program is written down, its figures are right or are called provisional."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.interviews import figures, settle
from support.programs import Program
from support.strange_layouts import FAILURES, TIME, written

QUICK = settings(
    max_examples=3, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
SEEDS = st.integers(0, 10**6)


def saved(folder, layout):
    program = Program(folder)
    for name, content in layout.files.items():
        program.save(name, content)
    return program.path


def right_or_provisional(interview):
    assert interview.account.snapshot.provisional or figures(interview) == (FAILURES, TIME)


def answers_make_it_right(folder, seed):
    layout = written(seed, strange=True)
    interview = settle(saved(folder, layout), layout.truths, right_or_provisional)
    assert [question.text for question in interview.account.data.questions] == []
    assert (*figures(interview), interview.account.snapshot.provisional) == (FAILURES, TIME, False)


def nothing_is_asked(folder, seed):
    interview = settle(saved(folder, written(seed, strange=False)), {})
    assert [question.text for question in interview.account.data.questions] == []
    assert (*figures(interview), interview.account.snapshot.provisional) == (FAILURES, TIME, False)


@QUICK
@given(SEEDS)
def test_made_up_words_are_asked_about_and_the_right_answers_settle_it(tmp_path_factory, seed):
    answers_make_it_right(tmp_path_factory.mktemp("strange"), seed)


@QUICK
@given(SEEDS)
def test_ordinary_extra_columns_raise_nothing(tmp_path_factory, seed):
    nothing_is_asked(tmp_path_factory.mktemp("ordinary"), seed)


@pytest.mark.calibration
@pytest.mark.parametrize("holds", [answers_make_it_right, nothing_is_asked])
def test_both_hold_for_many_more_layouts(tmp_path, holds):
    for seed in range(60):
        holds(tmp_path / str(seed), seed)
