"""The parts of a zipped workbook, and their rewriting where a script wrote them irregularly."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.parsers import expat

from relgrowth.schemas import file_limits
from relgrowth.tasks.ingest.formats.grid import Refusal, check_size

_NO_ADDRESS = re.compile(rb"<(?:\w+:)?c(?=[\s>])(?![^>]*\sr=)")
_PADDED = re.compile(rb"(<(?:\w+:)?v>)\s*([-+.\d][-+.\deE]*)\s*(?=</)")
_ROW_OR_CELL = re.compile(rb"(<(?:\w+:)?(row|c))(?=[\s/>])([^>]*)")
_ADDRESS = re.compile(rb"\sr=[\"']([A-Z]*)(\d+)")


def elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[dict[str, str]]:
    """The attributes of each element of one name, without their namespaces."""
    found: list[dict[str, str]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if name.rpartition(":")[2] == tag:
            found.append({key.rpartition(":")[2]: value for key, value in attributes.items()})

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(archive.open(part))
    return found


def related(archive: zipfile.ZipFile, book: str) -> dict[str, str]:
    """The names of the parts that the workbook's main part refers to, by their ids."""
    relations = elements(archive, f"xl/_rels/{book}.rels", "Relationship")
    paths = {r["Id"]: posixpath.join("/xl", r["Target"].replace("\\", "/")) for r in relations}
    return {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}


def whole_rows(archive: zipfile.ZipFile, part: str | zipfile.ZipInfo) -> Iterator[bytes]:
    """A sheet's XML in pieces, each of which ends where a row does."""
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(4 * file_limits.MEGABYTE):
            rows, end, rest = (rest + chunk).rpartition(b"row>")
            if len(rest) > 64 * file_limits.MEGABYTE:
                raise Refusal("One of its rows is far too long. Save the log as .csv.")
            yield rows + end
    yield rest


def column_number(letters: bytes) -> int:
    """1 for A, 27 for AA."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def has_backslashes(archive: zipfile.ZipFile) -> bool:
    """Whether the parts are named as some Windows libraries name them."""
    return any("\\" in member.orig_filename for member in archive.infolist())


def is_irregular(xml: bytes) -> bool:
    """Whether a number has spaces around it, as R writes, or a cell has no address."""
    padded = b" </v>" in xml or re.search(rb"v>\s+[-+.\d]", xml)
    return bool(padded or _NO_ADDRESS.search(xml))


def rewritten(archive: zipfile.ZipFile) -> bytes:
    """The same workbook, with its parts' names, its numbers and its addresses as Excel has them."""
    out = io.BytesIO()
    members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name, member in members.items():
            with copy.open(name, "w") as part:
                if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                    addresses = _Addresses()
                    for xml in whole_rows(archive, member):
                        part.write(_ROW_OR_CELL.sub(addresses.add, _PADDED.sub(rb"\1\2", xml)))
                else:
                    part.write(archive.read(member))
    return out.getvalue()


class _Addresses:
    """A row or a cell with no address follows the one before it."""

    def __init__(self) -> None:
        self._row = self._column = 0

    def add(self, tag: re.Match[bytes]) -> bytes:
        given = _ADDRESS.search(tag[3])
        if tag[2] == b"row":
            self._row, self._column = int(given[2]) if given else self._row + 1, 0
            return tag[0]
        if given:
            self._column = column_number(given[1])
            return tag[0]
        self._column += 1
        check_size(self._row, self._column)
        letters, rest = b"", self._column
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = bytes([65 + letter]) + letters
        return b'%s r="%s%d"%s' % (tag[1], letters, self._row, tag[3])
