"""`init --workbook`, filled in as a lab would."""

from datetime import date

import openpyxl
import pytest

from relgrowth.cli.main import main
from support.programs import Program, notices


@pytest.fixture
def log(tmp_path):
    assert main(["init", str(tmp_path), "--workbook"]) == 0
    (path,) = (tmp_path / "inbox").iterdir()
    return path


def fill(log, row, **sheets):
    book = openpyxl.load_workbook(log)
    for name, cells in sheets.items():
        for header in book[name][1]:
            if header.value in cells:
                book[name].cell(row, header.column, cells[header.value])
    book.save(log)
    return Program(log.parents[1]).analyze()


def test_the_example_is_not_counted(log):
    status = Program(log.parents[1]).analyze()
    assert (status.failures, status.time, status.quarantine) == (0, 0, ())
    assert "Passed over as an example: row 2" in notices(status)


def test_each_sheet_is_read_as_its_kind(log):
    status = fill(
        log,
        3,
        Failures={"id": "007", "time": 40, "mode": "Leak", "unit": "A", "relevant": "yes"},
        Readings={"unit": "A", "date": date(2025, 5, 1), "reading": 100, "complete": "yes"},
        Actions={"mode": "Leak", "fef": 0.7, "status": "open"},
        Stages={"stage": "DT1", "end": 100, "status": "closed"},
    )
    assert (status.failures, status.time, status.provisional) == (1, 100, False)
    assert [row.stage for row in status.stages.rows] == ["DT1"]


def test_an_example_that_is_typed_over_counts(log):
    assert fill(log, 2, Failures={"time": 40}).failures == 1


def test_its_lists_offer_the_words_that_are_read(log):
    book = openpyxl.load_workbook(log)
    lists = {
        (sheet.title, sheet.cell(1, rule.sqref.sorted()[0].min_col).value): rule.formula1
        for sheet in book
        for rule in sheet.data_validations.dataValidation
        if rule.type == "list"
    }
    assert lists["Actions", "status"] == '"open,closed,rejected"'
    assert lists["Failures", "class"] == '"A,BC,BD"'
    assert lists["Actions", "mode"].startswith("Failures!$C$2")


def test_a_workbook_that_is_there_is_left_alone(log):
    (log.parents[1] / "program.toml").unlink()
    log.write_bytes(b"the lab's own")
    assert main(["init", str(log.parents[1]), "--workbook"]) != 0
    assert log.read_bytes() == b"the lab's own"
