"""A look at a zipped workbook's XML before it is loaded.

The workbook library lays a sheet out in full, so one stray cell in a far corner would take all the
memory; and it reads an error, or an OpenDocument duration, as an empty cell, which could make a
row vanish.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product
from xml.parsers import expat

from relgrowth.schemas import file_limits
from relgrowth.tasks.ingest.formats.grid import Refusal, check_size

_NO_VALUE = "(a formula that was never calculated)"
_CELL = rb"<(?:\w+:)?c(?=\s)"
_FILLED = re.compile(_CELL + rb"[^>]*?\sr=[\"']([A-Z]+)(\d+)[\"'][^>]*(?<!/)>")
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+)(\d+):[A-Z]+(\d+)")
_SUSPECT = re.compile(
    _CELL + rb"([^>]*(?<!/))>\s*(<(?:\w+:)?f(?:\s[^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>))?"
    rb"\s*(?:<(?:\w+:)?v>([^<]*))?"
)


@dataclass
class Marks:
    """What the library does not tell of a sheet. Rows and columns count from zero."""

    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text of the cells that the library reads as empty, by row and column."""
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    """The column, first row and last row of each merged cell."""


def scan(data: bytes, wanted: Callable[[str], bool]) -> dict[str, Marks]:
    """Refuse a workbook past the limits, and find its error cells and merged cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > file_limits.UNPACKED_BYTES:
            raise Refusal(
                f"It unpacks to {unpacked // file_limits.MEGABYTE:,} MB; the limit is "
                f"{file_limits.UNPACKED_BYTES // file_limits.MEGABYTE:,} MB. Save the log as .csv."
            )
        if "content.xml" in archive.namelist():
            return _OdsScan(archive).marks
        parts = _xlsx_parts(archive)
        return {name: _xlsx_sheet(archive, part) for name, part in parts.items() if wanted(name)}


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[dict[str, str]]:
    found: list[dict[str, str]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if name.rpartition(":")[2] == tag:
            found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(archive.open(part))
    return found


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    relations = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    parts = {r["Id"]: posixpath.join("/xl", r["Target"]).lstrip("/") for r in relations}
    sheets = _elements(archive, "xl/workbook.xml", "sheet")
    return {sheet["name"]: posixpath.normpath(parts[sheet["id"]]) for sheet in sheets}


def _whole_rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(4 * file_limits.MEGABYTE):
            rows, end, rest = (rest + chunk).rpartition(b"row>")
            if len(rest) > 64 * file_limits.MEGABYTE:
                raise Refusal("One of its rows is far too long. Save the log as .csv.")
            yield rows + end
    yield rest


def _xlsx_sheet(archive: zipfile.ZipFile, part: str) -> Marks:
    marks = Marks()
    height = width = 0
    for xml in _whole_rows(archive, part):
        if cells := _FILLED.findall(xml):
            height = max(height, *(int(row) for row in {row for _, row in cells}))
            width = max(width, *map(_column, {letters for letters, _ in cells}))
            check_size(height, width)
        if b"mergeCell" in xml:
            marks.merged += [
                (_column(letters) - 1, int(top) - 1, int(bottom) - 1)
                for letters, top, bottom in _MERGED.findall(xml)
                if 0 < int(top) < int(bottom)
            ]
        if not re.search(rb"t=[\"']e[\"']|[<:]f[ >]", xml):
            continue
        for attributes, formula, value in _SUSPECT.findall(xml):
            kind = re.search(rb"\st=[\"'](\w+)", attributes)
            place = re.search(rb"\sr=[\"']([A-Z]+)(\d+)", attributes)
            is_error = kind and kind[1] == b"e"
            if place and (is_error or (formula and not value and not (kind and kind[1] == b"str"))):
                text = value.decode(errors="replace") or _NO_VALUE
                marks.texts[int(place[2]) - 1, _column(place[1]) - 1] = text
    return marks


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


class _OdsScan:
    """OpenDocument gives no addresses, only repeats, so the position has to be counted."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.marks: dict[str, Marks] = {}
        self._sheet = Marks()
        self._row = self._rows = self._column = self._width = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.ParseFile(archive.open("content.xml"))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self._sheet = self.marks.setdefault(attributes.get("table:name", ""), Marks())
            self._rows = self._width = 0
        elif name == "table:table-row":
            self._row, self._column = self._rows, 0
            self._rows += int(attributes.get("table:number-rows-repeated", 1))
        elif name in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            is_error = attributes.get("calcext:value-type") == "error"
            if text := "#ERROR" if is_error else attributes.get("office:time-value"):
                check_size(self._rows, self._column + columns)
                places = product(
                    range(self._row, self._rows), range(self._column, self._column + columns)
                )
                if clock := re.fullmatch(r"PT(\d+)H(\d\d)M(\d\d(\.\d+)?)S", text):
                    text = ":".join(clock.group(1, 2, 3))
                self._sheet.texts.update(dict.fromkeys(places, text))
            if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                self._sheet.merged.append((self._column, self._row, self._row + span - 1))
            self._column += columns
            if "office:value-type" in attributes:
                self._width = max(self._width, self._column)
                check_size(self._rows, self._width)
