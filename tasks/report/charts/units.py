"""The charts of the units: when each one failed, and their mean cumulative failures."""

from collections.abc import Sequence

from relgrowth.schemas.status.units import UnitRow, Units
from relgrowth.tasks.report.charts.engine.marks import (
    BLUE,
    ORANGE,
    PALE,
    Band,
    Line,
    Mark,
    Pen,
    Plot,
    Points,
    stairs,
)
from relgrowth.tasks.report.charts.engine.scales import Axis
from relgrowth.wording.numbers import count, number, shortened
from relgrowth.wording.terms import Terms

_MOST_LANES = 12


def events(units: Units, terms: Terms) -> Plot | None:
    """A lane for each of the first units, as long as its clock, with a mark at each failure."""
    rows = units.rows[:_MOST_LANES]
    if not any(row.ages for row in rows):
        return None
    lanes = list(zip(range(len(rows) - 1, -1, -1), rows, strict=True))
    x = [value for row in rows for value in (0.0, row.time, None)]
    y = [value for lane, _ in lanes for value in (lane, lane, None)]
    marks: list[Mark] = [Line(x, y, Pen(PALE, width=3), "On test")]
    size = 6.5 if max(len(row.ages) for row in rows) <= 40 else 4
    thinned = any(len(row.ages) < row.failures for row in rows)

    def failures(some: Sequence[tuple[int, UnitRow]], pen: Pen, label: str) -> Points:
        ages = [age for _, row in some for age in row.ages]
        return Points(ages, [lane for lane, row in some for _ in row.ages], pen, label, size=size)

    label = "Failures, evenly thinned" if thinned else "Failure"
    marks.append(failures(lanes[bool(units.odd) :], Pen(BLUE), label))
    if units.odd and rows[0].ages:
        marks.append(failures(lanes[:1], Pen(ORANGE, shape="D"), "Of the odd unit"))
    cut = f": the first {len(rows)} of {units.count:,}" if units.count > len(rows) else ""
    # Names often differ only at their ends.
    names = [row.unit if len(row.unit) <= 12 else f"…{row.unit[-11:]}" for row in reversed(rows)]
    return Plot(
        f"Failures of each unit{cut}",
        f"Chart of the failures of {count(len(rows), 'unit')}, each along its own clock.",
        Axis.linear(f"Unit’s own time ({terms.unit})", x),
        Axis("Unit", -0.6, len(rows) - 0.4, names=tuple(shortened(name, 12) for name in names)),
        marks,
    )


def mean_cumulative(units: Units, terms: Terms) -> Plot | None:
    """The mean count of a unit's failures, and beside it that of a unit that stands out."""
    data = units.mcf
    if not data.time:
        return None
    times = (0.0, *data.time, max(data.time[-1], *(row.time for row in units.rows)))
    pen = Pen(BLUE)
    middle, lower, upper = (
        stairs(times, (0.0, *column, column[-1]), pen)
        for column in (data.value, data.lower, data.upper)
    )
    label = f"{'Mean' if units.count > 1 else 'Failures'}, {terms.bounds_name}"
    marks: list[Mark] = [Band([x or 0.0 for x in middle.x], lower.y, upper.y, pen, label, middle.y)]
    top = min(max(data.upper), 2.5 * data.value[-1])
    if units.odd:
        row = units.rows[0]
        apart = (row.failures - 1) / max(len(row.ages) - 1, 1)
        counts = [0, *(1 + rank * apart for rank in range(len(row.ages))), row.failures]
        name = shortened(row.unit, 24)
        marks.append(stairs((0, *row.ages, row.time), counts, Pen(ORANGE, "dashed", 1.6), name))
        top = max(top, row.failures)
    return Plot(
        "Mean cumulative failures",
        f"Chart of the mean count of a unit's failures against its own time. By "
        f"{terms.time(data.time[-1])} it is {number(data.value[-1])}, with bounds of "
        f"{number(data.lower[-1])} to {number(data.upper[-1])}.",
        Axis.linear(f"Unit’s own time ({terms.unit})", times),
        Axis.linear("Failures of a unit so far", [top]),
        marks,
    )
