import math

import pytest

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.status import Required
from relgrowth.wording import numbers
from relgrowth.wording.terms import Terms


@pytest.mark.parametrize(
    ("form", "value", "written"),
    [
        (numbers.number, 7.7071, "7.71"),
        (numbers.number, 9.996, "10.0"),
        (numbers.number, 1728.1, "1,728"),
        (numbers.number, 1_234_567, "1,230,000"),
        (numbers.number, -0.29554, "−0.296"),
        (numbers.number, 1.6017e-6, "1.60×10⁻⁶"),
        (numbers.number, None, "–"),
        (numbers.number, math.inf, "–"),
        (numbers.given, 32.0, "32"),
        (numbers.given, 100.0, "100"),
        (numbers.given, 416.44, "416.4"),
        (numbers.given, 1_234_567, "1,234,567"),
        (numbers.reliability, 0.9234, "0.923"),
        (numbers.reliability, 0.99996, "0.999960"),
        (numbers.chance, 0.9999, "over 99%"),
        (numbers.chance, 0.0, "under 1%"),
        (numbers.percent, 0.998, ">99%"),
        (numbers.percent, 1.0, "100%"),
        (numbers.fef, 0.7, "0.70"),
        (numbers.fef, -0.001, "0.00"),
        (numbers.p_value, 1e-9, "under 0.001"),
    ],
)
def test_a_figure_is_written_for_a_reader(form, value, written):
    assert form(value) == written


def test_a_long_list_ends_with_a_count():
    assert numbers.listed(["a"]) == "a"
    assert numbers.listed(list("abc")) == "a, b and c"
    assert numbers.listed(list("abcde"), 2) == "a, b and 3 more"


def test_a_figure_is_never_rounded_up_to_the_requirement():
    terms = Terms("miles", requirement=Required(lower_mtbf=32))
    assert terms.amount(31.996) == "31.996 miles"
    assert terms.amount(32.004) == "32.0 miles"


def test_trials_are_spoken_of_as_reliabilities():
    terms = Terms("trials", one_shot=True, requirement=Required(lower_reliability=0.9))
    assert terms.amount(20) == "0.950"
    assert terms.limit(terms.minimum) == "0.9"
    assert terms.bounds(Estimate(None, 5, None)) == "at least 0.800"
    assert terms.duration(10.2) == "11 trials"
