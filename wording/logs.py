"""How a log was read, in words."""

from relgrowth.schemas.ledger import ColumnReading

KINDS = {
    "failures": "a failure log",
    "actions": "corrective actions",
    "stages": "test stages",
    "usage": "meter readings",
    "life": "life tests",
}


def use_of(column: ColumnReading) -> str:
    """What a column is taken for."""
    if column.column:
        return f"{column.column}, read as {column.read_as}"
    return f"read as {column.read_as}" if column.read_as else "kept, not used"
