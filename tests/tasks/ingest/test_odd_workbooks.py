"""Workbooks that Excel did not write: every row is read, or is named with its cure."""

import io
import re
from datetime import datetime

import pytest
import xlsxwriter
import xlwt

from support.log_forms import account_and_rows, as_xlsx, values
from support.odd_workbooks import as_xlsb, parts_of, zipped

SHEET = "xl/worksheets/sheet1.xml"
LOG = [["time", "mode"], [10, "a"], [30.5, "b"], [90, "c"]]


def edited(rows, pattern, replacement):
    parts = parts_of(as_xlsx({"Log": rows}))
    parts[SHEET], changes = re.subn(pattern, replacement, parts[SHEET])
    assert changes
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(b'fullCalcOnLoad="1"', b"")
    return zipped(parts)


def by_xlsxwriter(rows, **options):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, options) as book:
        sheet = book.add_worksheet("Log")
        for r, row in enumerate(rows):
            sheet.write_row(r, 0, row)
    return out.getvalue()


def faults(program):
    return account_and_rows(program)[0].status().quarantine


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(edited(LOG, rb"<v>([\d.]+)</v>", rb"<v>  \1 </v>"), id="padded"),
        pytest.param(edited(LOG, rb' r="\w+"', b""), id="no addresses"),
        pytest.param(
            zipped({n.replace("/", "\\"): p for n, p in parts_of(as_xlsx({"Log": LOG})).items()}),
            id="backslashes",
        ),
        pytest.param(as_xlsb(LOG), id="binary"),
    ],
)
def test_it_is_read(program, content):
    read = values(program.save("log.xlsx", content), "failures", "row", "time", "mode")
    assert read == [(2, 10, "a"), (3, 30.5, "b"), (4, 90, "c")]


FORMULA = [["time"], [10], ["=A2*2"], [90]]


@pytest.mark.parametrize(
    "content",
    [
        pytest.param(by_xlsxwriter(FORMULA), id="stored as 0"),
        pytest.param(
            edited(FORMULA, rb"><f>(.*)</f><v ?/?>(</v>)?", rb' t="str"><f>\1</f>'), id="text"
        ),
        pytest.param(edited(FORMULA, rb' r="\w+"', b""), id="no addresses"),
    ],
)
def test_a_formula_with_no_result_is_named_with_its_cure(program, content):
    (fault,) = faults(program.save("log.xlsx", content))
    assert fault.row == 3
    assert "never calculated" in fault.reason
    assert "save it again" in fault.reason


def test_counts_that_a_script_left_as_formulas_are_not_zero(program):
    rows = [["stage", "end", "failures", "hardware"], ["DT1", 200, "=D2", 5], ["DT2", 500, 0, 0]]
    assert [f.row for f in faults(program.save("stages.xlsx", by_xlsxwriter(rows)))] == [2]


@pytest.mark.parametrize(
    ("result", "read"),
    [(rb"><f>1</f><v>0</v>", [10, 0, 90]), (rb' t="str"><f>1</f><v></v>', [10, 90])],
)
def test_a_calculated_zero_or_blank_is_a_result(program, result, read):
    content = edited([["reading"], *FORMULA[1:]], rb"><f>.*</f><v ?/?>(</v>)?", result)
    assert values(program.save("log.xlsx", content), "usage", "reading") == read
    assert faults(program) == ()


def test_an_error_in_a_binary_workbook_does_not_make_its_row_vanish(program):
    (fault,) = faults(program.save("log.xlsb", as_xlsb([["time"], [10], [...], [90]])))
    assert fault.row == 3


def as_xls(rows, from_1904):
    book, out = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Log")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            sheet.write(r, c, cell)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize(("from_1904", "serial"), [(False, 45658), (True, 44196)])
@pytest.mark.parametrize(
    "write", [as_xlsb, as_xls, lambda rows, from_1904: by_xlsxwriter(rows, date_1904=from_1904)]
)
def test_a_bare_serial_counts_from_its_workbooks_day_zero(program, write, from_1904, serial):
    program.save("log.xlsx", write([["reading", "date"], [10, serial]], from_1904))
    assert values(program, "usage", "date") == [datetime(2025, 1, 1)]
