"""Workbooks as scripts and older programs write them."""

import io
import struct
import zipfile

_RELATIONS = (
    '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
    '<Relationship Id="rId1" Type="http://schemas.openxmlformats.org/officeDocument/2006/'
    'relationships/{kind}" Target="{target}"/></Relationships>'
)


def zipped(parts):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return out.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def as_xlsb(rows, from_1904=False):
    """One sheet, "Log", in the records of [MS-XLSB]. A cell that is `...` is the error #DIV/0!."""
    sheet = _record(129) + _record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    sheet += _record(145)
    for r, row in enumerate(rows):
        sheet += _record(0, struct.pack("<I", r) + bytes(13))
        for c, cell in enumerate(row):
            place = struct.pack("<2I", c, 0)
            if cell is ...:
                sheet += _record(3, place + b"\x07")
            elif isinstance(cell, str):
                sheet += _record(6, place + _text(cell))
            else:
                sheet += _record(5, place + struct.pack("<d", cell))
    book = _record(131) + _record(153, struct.pack("<3I", from_1904, 0, 0)) + _record(143)
    book += _record(156, struct.pack("<2I", 0, 1) + _text("rId1") + _text("Log"))
    return zipped(
        {
            "_rels/.rels": _RELATIONS.format(kind="officeDocument", target="xl/workbook.bin"),
            "xl/workbook.bin": book + _record(144) + _record(132),
            "xl/_rels/workbook.bin.rels": _RELATIONS.format(
                kind="worksheet", target="worksheets/sheet1.bin"
            ),
            "xl/worksheets/sheet1.bin": sheet + _record(146) + _record(130),
        }
    )


def _record(kind, content=b""):
    def seven_bits(number):
        return bytes([number] if number < 128 else [number & 127 | 128, number >> 7])

    return seven_bits(kind) + seven_bits(len(content)) + content


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")
