from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import chi2

from relgrowth.schemas.snapshot import Unit
from relgrowth.tasks.assess.sections import assess
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report import page
from support.programs import Program
from support.snapshots import snapshot


def day(number):
    return date(2025, 1, 1) + timedelta(days=int(number))


def dated(tmp_path, starts, failure_days):
    """Each unit runs 10 hours a day for 100 days from its start."""
    usage = [
        f"{unit},{day(first + d)},{10 * d}" for unit, first in starts.items() for d in (0, 100)
    ]
    failures = [
        f"{unit},{day(d)},{10 * (d - starts[unit])}"
        for unit, days in failure_days.items()
        for d in days
    ]
    return Program(tmp_path).logs(
        usage="; ".join(["unit,date,reading", *usage]),
        failures="; ".join(["unit,date,time", *failures]),
    )


def test_each_unit_has_its_time_failures_and_mtbf_and_the_bad_one_is_named(tmp_path):
    days = {"A": range(7, 100, 20), "B": range(2, 100, 4), "C": range(9, 100, 15)}
    status = dated(tmp_path, dict.fromkeys("ABCD", 0), days).analyze()
    units = status.units
    assert [(r.unit, r.time, r.failures) for r in units.rows] == [
        ("B", 1000, 25), ("C", 1000, 7), ("A", 1000, 5), ("D", 1000, 0),
    ]  # fmt: skip
    assert units.rows[0].mtbf.lower == pytest.approx(2000 / chi2.ppf(0.9, 52))
    assert (units.odd.unit, units.odd.direction, units.alike) == ("B", "worse", False)
    assert units.mcf.value[-1] == pytest.approx(37 / 4)
    assert "“B” fails more often" in page.render(status, Look())


def test_a_unit_that_tested_the_early_design_is_not_blamed_for_it(tmp_path):
    days = {"Early": [*range(2, 70, 2), 80, 95], "Mid": [75, 90, 120, 150], "Late": [130, 170]}
    program = dated(tmp_path, {"Early": 0, "Mid": 70, "Late": 100}, days)
    units = program.analyze().units
    assert (units.compared_by, units.alike) == ("date", True)
    assert {r.unit: r.expected_failures for r in units.rows}["Early"] == pytest.approx(36, abs=0.5)
    assert program.configure("[tracking]\nfleet = true").analyze().units.odd.unit == "Early"


def test_an_earlier_assessment_has_the_clocks_of_its_own_day(tmp_path):
    program = dated(tmp_path, {"A": 0, "B": 60}, {"A": [10, 50, 90], "B": [70, 150]})
    rows = program.analyze(end=1000).units.rows
    assert {r.unit: (round(r.time), r.failures) for r in rows} == {"A": (800, 2), "B": (200, 1)}


def test_with_no_dates_a_difference_comes_with_that_doubt():
    columns = {"unit": ["A"] * 20, "age": list(range(1, 21))}
    units = (Unit("A", 50), Unit("B", 50))
    section = assess(snapshot(range(2, 42, 2), end=100, columns=columns, units=units)).units
    assert (section.odd.unit, section.compared_by) == ("A", "age")
    assert "dated readings" in section.warnings[0]


def test_failures_with_no_unit_are_owned_up_to():
    units = (Unit("A", 50), Unit("B", 50))
    made = snapshot([5, 9, 30], end=100, columns={"unit": ["A", None, "B"]}, units=units)
    section = assess(made).units
    assert section.unassigned == 1
    assert "look better" in section.warnings[0]


def test_without_the_units_own_clocks_it_says_what_to_log():
    assert "own clock" in assess(snapshot([5, 9])).skipped["units"]


@pytest.mark.parametrize(("count", "failures"), [(1, 0), (1, 12), (3, 0), (1000, 2000)])
def test_the_section_stays_small_whatever_the_count(count, failures):
    rng = np.random.default_rng(1)
    ages = np.sort(rng.uniform(1, 500, failures))
    columns = {"age": ages.tolist(), "unit": [f"SN{n}" for n in rng.integers(count, size=failures)]}
    units = tuple(Unit(f"SN{n}", 500) for n in range(count))
    status = assess(snapshot(ages * count, end=500 * count, columns=columns, units=units))
    assert sum(row.failures for row in status.units.rows) == failures
    assert len(status.units.rows) == count
    html = page.render(status, Look()).partition('id="units"')[2].partition("</section>")[0]
    assert html.count("<figure") == (2 if failures else 0)
    assert html.count("<tr>") <= 102
    assert len(html) < 120_000
