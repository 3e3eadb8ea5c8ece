"""A look at a binary workbook (.xlsb) before it is loaded. The format is Microsoft's [MS-XLSB]."""

import struct
import zipfile
from collections.abc import Callable, Iterator

from relgrowth.tasks.ingest.formats.grid import check_size
from relgrowth.tasks.ingest.formats.workbook_marks import BookMarks, Marks
from relgrowth.tasks.ingest.formats.xlsx_parts import related

BOOK = "xl/workbook.bin"
_ROW, _PROPERTIES, _SHEET, _MERGED = 0, 153, 156, 176
_FILLED_CELLS = range(2, 12)
_ERROR_CELLS = (3, 11)


def scan(archive: zipfile.ZipFile, wanted: Callable[[str], bool]) -> BookMarks:
    """Refuse a sheet past the limits, and find its error cells and merged cells."""
    parts, book = related(archive, "workbook.bin"), BookMarks()
    for kind, record in _records(archive.read(BOOK)):
        if kind == _PROPERTIES:
            book.from_1904 = bool(record[0] & 1)
        elif kind == _SHEET:
            relation, rest = _text(record[8:])
            if relation and wanted(name := _text(rest)[0]):
                book.sheets[name] = _sheet(archive.read(parts[relation]))
    return book


def _sheet(data: bytes) -> Marks:
    marks = Marks()
    row = height = width = 0
    for kind, record in _records(data):
        first = int.from_bytes(record[:4], "little")
        if kind == _ROW:
            row = first
        elif kind in _FILLED_CELLS:
            height, width = max(height, row + 1), max(width, first + 1)
            if kind in _ERROR_CELLS:
                marks.texts[row, first] = "#ERROR"
        elif kind == _MERGED:
            top, bottom, column = struct.unpack_from("<3I", record)
            if top < bottom:
                marks.merged.append((column, top, bottom))
    check_size(height, width)
    return marks


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record starts with its kind and its length, both written seven bits to a byte."""
    at = 0
    while at < len(data):
        numbers = []
        for most in (2, 4):
            number = 0
            for place in range(most):
                number |= (data[at] & 0x7F) << 7 * place
                at += 1
                if data[at - 1] < 0x80:
                    break
            numbers.append(number)
        kind, length = numbers
        yield kind, data[at : at + length]
        at += length


def _text(data: bytes) -> tuple[str, bytes]:
    """The text at the start of `data`, and what follows it. A length of −1 means no text."""
    end = 4 + 2 * max(0, int.from_bytes(data[:4], "little", signed=True))
    return data[4:end].decode("utf-16-le"), data[end:]
