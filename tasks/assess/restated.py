"""A closed stage's figures against those that were first reported for it."""

import math

from relgrowth.schemas.names import name_key
from relgrowth.schemas.status.status import Status
from relgrowth.schemas.status.tracking import FirstReported, StageRow

_SAME = 0.005
"""A later reading moves the other units' clocks a little, and that restates nothing."""


def marked(status: Status, previous: Status) -> Status:
    """The status with a mark on each stage that `previous`, or one before it, told otherwise."""
    if not (status.stages and previous.stages):
        return status
    reported = {
        name_key(row.stage): row.restated_from or _figures(row, previous.assessment or 0)
        for row in previous.stages.rows
        if row.closed and row.named
    }
    rows = tuple(
        row.model_copy(update={"restated_from": first})
        if (first := reported.get(name_key(row.stage))) and _differ(first, row)
        else row
        for row in status.stages.rows
    )
    return status.model_copy(update={"stages": status.stages.model_copy(update={"rows": rows})})


def _figures(row: StageRow, assessment: int) -> FirstReported:
    return FirstReported(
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
