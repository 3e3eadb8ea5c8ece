"""The example in the workbook that `init --workbook` writes."""

from datetime import date

EXAMPLE = {
    "id": "EXAMPLE",
    "time": 12.5,
    "mode": "Seal leak (example)",
    "class": "BD",
    "unit": "SN-001",
    "date": date(2025, 3, 31),
    "subsystem": "Pump",
    "relevant": "yes",
    "description": "This row is not counted. Type over it, delete it, or leave it.",
}
TELLING = ("id", "time", "mode")
"""A row is the example only while these cells are untouched, so one that is typed over counts."""
