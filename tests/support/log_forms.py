"""A clean log of each kind, and the forms that a table can be saved in."""

import csv
import io
import json
from datetime import date, timedelta

import openpyxl
import xlwt
from odf import opendocument, table, text

from relgrowth.schemas.records import VALUES
from relgrowth.tasks.analyze import gather
from relgrowth.tasks.assess.status import account
from relgrowth.tasks.ingest.batch import in_memory

LOGS = {
    "failures": [
        ["id", "time", "mode", "class", "unit", "date", "relevant", "description"],
        ["007", 12.5, "Seal leak", "BD", "A", date(2025, 1, 3), True, "Drip, at the shaft"],
        ["008", 36.5, "Überhitzung", "A", "B", date(2025, 1, 14), True, 'The 3" hose; café'],
        ["009", 130, "Seal leak", "BD", "A", date(2025, 2, 2), False, "Operator error"],
        ["010", 410.75, "Bearing", "BD", "B", date(2025, 2, 20), True, None],
        ["011", 1250.5, "Bearing", "BD", "A", date(2025, 3, 25), True, "Seized"],
        ["7", 2300, "Relay", "A", "B", date(2025, 6, 11), True, "Stuck"],
    ],
    "actions": [
        ["mode", "fef", "implemented_at", "status", "date"],
        ["Seal leak", 0.7, 1100.5, "closed", date(2025, 2, 28)],
        ["Bearing", 0.85, None, "open", None],
        ["Überhitzung", 0.5, None, "rejected", None],
    ],
    "stages": [
        ["stage", "end", "failures", "status"],
        ["DT 1", 500.5, 2, "closed"],
        ["Prüfung 2", 2000, 1, "closed"],
        ["DT 3", 3700.25, 2, "open"],
    ],
    "usage": [
        ["unit", "reading", "date", "complete"],
        ["A", 100.5, date(2025, 1, 20), False],
        ["B", 450, date(2025, 2, 21), False],
        ["A", 1300.25, date(2025, 3, 31), True],
        ["B", 2400, date(2025, 6, 30), True],
    ],
    "life": [
        ["life", "failed", "temperature", "mode", "count"],
        [1250.5, True, 85, "Wear", 1],
        [2100, True, 85, "Wear", 1],
        [3000, False, 85, None, 3],
        [410.25, True, 105.5, "Kurzschluß", 1],
        [620, True, 105.5, "Wear", 2],
        [900, False, 105.5, None, 1],
    ],
}


def as_text(rows, separator=",", end="\n", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    spelled = ([("no", "yes")[c] if isinstance(c, bool) else c for c in row] for row in rows)
    csv.writer(out, delimiter=separator, lineterminator=end, quoting=quoting).writerows(spelled)
    return out.getvalue()


def as_objects(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def as_json(document, **options):
    return json.dumps(document, default=str, **options)


def as_xlsx(sheets, edit=None):
    """`sheets` maps names to rows. `edit` is given openpyxl's first sheet before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.worksheets[0])
    return _saved(book)


def as_xls(sheets):
    book = xlwt.Workbook()
    formats = {date: "DD/MM/YYYY", timedelta: "[h]:mm"}
    styles = {kind: xlwt.easyxf(num_format_str=form) for kind, form in formats.items()}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
                sheet.write(r, c, value, styles.get(type(cell), xlwt.Style.default_style))
    return _saved(book)


def as_ods(sheets):
    """A cell may also be one of odfpy's."""
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row or [None]:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book)


def _ods_cell(value):
    match value:
        case None:
            return table.TableCell()
        case bool():
            return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
        case int() | float():
            return table.TableCell(valuetype="float", value=value)
        case date():
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        case timedelta():
            hours, minutes = divmod(value // timedelta(minutes=1), 60)
            return table.TableCell(valuetype="time", timevalue=f"PT{hours}H{minutes:02}M00S")
        case str():
            cell = table.TableCell(valuetype="string")
            cell.addElement(text.P(text=value))
            return cell
    return value


def _saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


WORKBOOKS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}


def account_and_rows(program):
    """What the files give before any analysis, with the good rows of each kind."""
    ledger, config = _ledger(program)
    return account(ledger, config), ledger.versions


def status_and_rows(program):
    """What `analyze` gives, with the good rows of each kind, from one reading of the files."""
    books, rows = account_and_rows(program)
    status = books.status()
    assert not status.faults, status.skipped
    return status, rows


def _ledger(program):
    inputs = gather([program.path])
    return in_memory(inputs.files, inputs.config), inputs.config


def values(program, kind, *columns):
    """The typed rows of a kind: one column as a list, or several as tuples."""
    rows = (
        _ledger(program)[0]
        .versions[kind]
        .filter(left_out=False)
        .select(columns or list(VALUES[kind]))
    )
    return rows.to_series().to_list() if len(columns) == 1 else rows.rows()
