"""One invented program's workbook at three moments, as a lab keeps it, from file to report.

It has title blocks, weekly readings of three units, corrective actions, phases and a sheet of
drop-down lists. The expected figures were worked out from its rows without relgrowth.
"""

import shutil
from pathlib import Path

import pytest

from relgrowth.tasks.report import page, text
from support.programs import Program


def lab(name, tmp_path):
    return Program(shutil.copytree(Path(__file__).parent / "workbooks" / name, tmp_path / name))


def said(status):
    return " ".join(text.text(status).split())


def test_the_whole_workbook_needs_only_its_requirements_and_its_scoring_words(tmp_path):
    program = lab("whole-workbook", tmp_path)
    status = program.analyze()
    assert (status.failures, status.time, status.provisional) == (39, 6125, False)
    fit = status.crow_amsaa
    assert (fit.beta.value, fit.mtbf.value) == pytest.approx((0.6415, 244.83), rel=1e-3)
    assert [(measure.name, measure.failures) for measure in status.measures] == [("MTBOMF", 8)]
    assert [row.stage for row in status.stages.rows] == ["DT1", "DT2", "DT3", "DT4"]
    assert [row.end for row in status.stages.rows[:2]] == [966, 2415]
    (seal,) = (row for row in status.fixes.audit.rows if row.mode == "Seal leak")
    assert [row.id for row in (*seal.earlier, seal)] == ["CA-01", "CA-05"]
    assert "MTBOMF" in said(status)
    assert 'class="defect"' not in page.render(status, program.settings().look)


def test_a_fix_that_is_in_one_unit_is_not_blamed_for_the_others(tmp_path):
    status = lab("partial-retrofit", tmp_path).analyze()
    assert (status.failures, status.time, status.provisional) == (31, 3710, False)
    (bearing,) = (row for row in status.fixes.audit.rows if row.mode == "Bearing noise")
    assert (bearing.failures_after, bearing.finding) == (0, "cannot_tell")
    assert "better fix for Bearing noise" not in said(status)
    assert "Finish the retrofit for Bearing noise" in said(status)
    left = {row.id: row.units_left for row in status.actions.rows}
    assert left == {"CA-06": ("CP-001", "CP-003"), "CA-07": (), "CA-08": ()}


def test_incidents_count_until_they_are_scored(tmp_path):
    status = lab("pending-incidents", tmp_path).analyze()
    assert (status.failures, status.time, status.provisional) == (20, 1690.5, False)
    assert "pending" in said(status).lower()
