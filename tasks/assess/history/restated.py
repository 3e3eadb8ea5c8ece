"""A closed stage's figures against those that were first reported for it."""

import math

from relgrowth.schemas.names import name_key
from relgrowth.schemas.status.changes import FirstReported
from relgrowth.schemas.status.status import Status
from relgrowth.schemas.status.tracking import StageRow

_SAME = 0.005
"""A later reading moves the other units' clocks a little, and that restates nothing."""


def marked(status: Status, previous: Status) -> Status:
    """The status, with each stage that `previous`, or one before it, told otherwise."""
    if not (status.changes and status.stages and previous.stages):
        return status
    closed = [row for row in previous.stages.rows if row.closed and row.named]
    reported = {name_key(row.stage): _figures(row, previous.assessment or 0) for row in closed}
    if previous.changes:
        reported |= {name_key(first.stage): first for first in previous.changes.restated}
    restated = tuple(
        first.model_copy(update={"stage": row.stage})
        for row in status.stages.rows
        if (first := reported.get(name_key(row.stage))) and _differ(first, row)
    )
    changes = status.changes.model_copy(update={"restated": restated})
    return status.model_copy(update={"changes": changes})


def _figures(row: StageRow, assessment: int) -> FirstReported:
    return FirstReported(
        stage=row.stage,
        until=assessment,
        end=row.end,
        failures=row.failures,
        average_mtbf=row.average_mtbf.value,
        mtbf=row.mtbf.value,
    )


def _differ(first: FirstReported, row: StageRow) -> bool:
    pairs = (
        (first.end, row.end),
        (first.average_mtbf, row.average_mtbf.value),
        (first.mtbf, row.mtbf.value),
    )
    return first.failures != row.failures or not all(
        math.isclose(then or 0.0, now or 0.0, rel_tol=_SAME) for then, now in pairs
    )
