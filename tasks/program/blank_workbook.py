"""An empty workbook for a lab to keep its logs in, with a hint and a check on each column."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from relgrowth.schemas.example_row import EXAMPLE
from relgrowth.schemas.kinds import COLUMNS, Kind

SHEETS: dict[Kind, str] = {
    "failures": "Failures",
    "usage": "Readings",
    "actions": "Actions",
    "stages": "Stages",
}
_LAST_ROW = 10_000
_CHOICES: dict[tuple[Kind, str], list[str]] = {
    ("failures", "class"): ["A", "BC", "BD"],
    ("failures", "relevant"): ["yes", "no"],
    ("usage", "complete"): ["yes", "no"],
    ("actions", "status"): ["open", "closed", "rejected"],
    ("stages", "status"): ["planned", "open", "closed"],
}
# Names are offered from where they were typed before, so that each keeps one spelling.
_NAMES_FROM: dict[str, Kind] = {"unit": "usage", "mode": "failures", "subsystem": "failures"}
_HINTS = {
    "id": "Your own number for this row. It lets the row be corrected later.",
    "time": "Test time at the failure: the unit's own meter, or the total if no unit is named.",
    "mode": "The root cause. Give the same name to each failure of one cause, and to its fix.",
    "class": "A: it will not be fixed. BC: it is fixed during the test. BD: it is fixed afterward.",
    "unit": "The serial number of the unit. Leave it empty if there is only one.",
    "relevant": "no for a failure that is scored out. An empty cell counts as yes.",
    "reading": "What the unit's meter showed on that date.",
    "complete": "yes if every failure up to this reading has been logged.",
    "fef": "The share of the mode's failures that the fix should remove, from 0 to 1.",
    "decided_at": "Total test time when the fix was decided.",
    "implemented_at": "Total test time when the fix went in. Leave it empty until then.",
    "end": "Total test time at the end of the stage. Leave it empty while the stage runs.",
}


def blank_workbook(headers: Mapping[Kind, Sequence[str]]) -> bytes:
    """A sheet for each kind of log, with these columns. The failures have one example row."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bg_color": "#DDE5EE", "bottom": 1})
        for kind, title in SHEETS.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for at, column in enumerate(headers[kind]):
                content = COLUMNS[kind][column]
                # As text, a serial number such as 007 keeps its zeros.
                shown = {"date": "yyyy-mm-dd", "name": "@", "text": "@"}.get(content, "General")
                width = {"description": 60, "mode": 26}.get(column, 16)
                sheet.set_column(at, at, width, book.add_format({"num_format": shown}))
                sheet.write_string(0, at, column, bold)
                hint = {"input_message": _HINTS[column]} if column in _HINTS else {}
                if rule := _rule(kind, column, headers) | hint:
                    sheet.data_validation(1, at, _LAST_ROW, at, {"validate": "any"} | rule)
                if kind == "failures" and column in EXAMPLE:
                    faint = {"num_format": shown, "italic": True, "font_color": "#666666"}
                    sheet.write(1, at, EXAMPLE[column], book.add_format(faint))
    return out.getvalue()


def _rule(kind: Kind, column: str, headers: Mapping[Kind, Sequence[str]]) -> dict[str, Any]:
    if choices := _CHOICES.get((kind, column)):
        return {"validate": "list", "source": choices}
    if home := _NAMES_FROM.get(column):
        letter = xl_col_to_name(headers[home].index(column))
        names = f"={SHEETS[home]}!${letter}$2:${letter}${_LAST_ROW}"
        return {"validate": "list", "source": names, "show_error": False}
    limits: dict[str, dict[str, Any]] = {
        "amount": {"validate": "decimal", "criteria": ">=", "value": 0},
        "fraction": {"validate": "decimal", "criteria": "between", "minimum": 0, "maximum": 1},
        "date": {"validate": "date", "criteria": ">", "value": date(1950, 1, 1)},
    }
    return limits.get(COLUMNS[kind][column], {})
