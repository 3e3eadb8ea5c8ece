"""The warehouse's views as files. Users' text never becomes a formula."""

import io
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

import polars as pl

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program.atomic_write import write_atomically
from relgrowth.warehouse import contents, files, views
from relgrowth.warehouse.connection import reading

Form = Literal["csv", "parquet", "xlsx"]

_SHEET_ROWS = 1_048_575
# Also after a semicolon or a tab, where a spreadsheet set to that separator would start a cell.
_FORMULA = r"(^|[;\t\r\n])(\s*[=+\-@＝＋－＠])"


def export(folder: ProgramFolder, to: Path, form: Form, names: Sequence[str] = ()) -> list[Path]:
    """Write some views, or all, into the folder `to`; or into the file `to`, if it ends so."""
    if unknown := [name for name in names if name not in views.VIEWS]:
        raise RelgrowthError(
            f'There is no view "{unknown[0]}". Choose from {", ".join(views.VIEWS)}.'
        )
    one_file = to.suffix.lower() == f".{form}"
    if one_file and form != "xlsx" and len(names) != 1:
        raise RelgrowthError(
            f"A {form} file holds one table. Choose it with --view, or name a folder."
        )
    require_outside_inbox(folder, to)
    with reading(folder) as db:
        tables = {name: views.read(db, name) for name in names or views.VIEWS}
    if form != "parquet" and "assessments" in tables:
        tables["assessments"] = tables["assessments"].drop("status")  # Too long for a cell.
    if form == "xlsx":
        written = {to if one_file else to / f"{folder.name}.xlsx": _workbook(tables)}
    else:
        encode = _csv if form == "csv" else _parquet
        written = {to if one_file else to / f"{n}.{form}": encode(t) for n, t in tables.items()}
    for path, data in written.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    return list(written)


def originals(folder: ProgramFolder, to: Path) -> list[Path]:
    """Write every version of every file that ever arrived, byte for byte."""
    require_outside_inbox(folder, to)
    to.mkdir(parents=True, exist_ok=True)
    written = []
    with reading(folder) as db:
        for revision, name, digest in files.every_version(db):
            if isinstance(content := contents.read(db, digest), bytes):
                plain = re.sub(r"[^\w.-]+", "_", name).encode()[-200:].decode(errors="ignore")
                written.append(to / f"{revision:06}-{plain}")
                write_atomically(written[-1], content)
    return written


def require_outside_inbox(folder: ProgramFolder, to: Path) -> None:
    """Refuse to write where it would be read as a log."""
    if to.resolve().is_relative_to(folder.inbox.resolve()):
        raise RelgrowthError(f"{to} is in the inbox, and would be read as logs. Export elsewhere.")


def _csv(table: pl.DataFrame) -> bytes:
    safe = table.with_columns(pl.col(pl.String).str.replace_all(_FORMULA, "$1'$2"))
    return safe.write_csv(datetime_format="%Y-%m-%d %H:%M:%S").encode("utf-8-sig")


def _parquet(table: pl.DataFrame) -> bytes:
    table.write_parquet(data := io.BytesIO())
    return data.getvalue()


def _workbook(tables: Mapping[str, pl.DataFrame]) -> bytes:
    import xlsxwriter

    options = {"constant_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(data := io.BytesIO(), options) as book:
        for name, table in tables.items():
            for part, first in enumerate(range(0, max(table.height, 1), _SHEET_ROWS), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                # Left to itself, XlsxWriter makes formulas and links of text that looks like them.
                sheet.add_write_handler(
                    str, lambda own, *cell: own.write_string(*cell[:2], cell[2][:32_767])
                )
                sheet.set_column(0, table.width - 1, 16)
                sheet.freeze_panes(1, 0)
                sheet.write_row(0, 0, table.columns)
                for number, row in enumerate(table.slice(first, _SHEET_ROWS).iter_rows(), 1):
                    sheet.write_row(number, 0, row)
    return data.getvalue()
