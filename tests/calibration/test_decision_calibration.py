"""A small run of the calibration. Each tolerance is three standard errors."""

import math

import pytest
from benchmarks.calibration import decision, table


def error(rate, programs):
    return 3 * math.sqrt(rate * (1 - rate) / programs)


@pytest.mark.parametrize("case", decision.LIMITS)
def test_the_confirmed_verdict_keeps_the_consumers_risk(case):
    risk = decision.LIMITS[case].consumer_risk
    rows = [row for row in decision.watch(case, 500, table.SEED) if "twice" not in row.figure]
    confirmed = [row.value for row in rows if row.figure.startswith("confirmed")]
    assert max(confirmed) <= risk + error(risk, 500)
    assert max(row.value for row in rows) > 0.95


@pytest.mark.parametrize("cell", decision.DEMONSTRATIONS, ids=lambda cell: cell.case)
def test_the_demonstration_tests_run_their_stated_risks(cell):
    rows = table.run_cell(cell, 500, table.SEED)
    for row, (_, risk) in zip(rows, decision.stated_risks(cell), strict=True):
        assert row.value == pytest.approx(risk, abs=error(risk, 500))


@pytest.mark.parametrize("cell", decision.FORECASTS[::4], ids=lambda cell: cell.case)
def test_the_forecasts_intervals_cover(cell):
    rows = [row for row in table.run_cell(cell, 150, table.SEED) if row.kind == "coverage"]
    assert len(rows) == 3
    assert all(row.value >= 0.8 - error(0.8, row.programs) for row in rows)
