"""The plan's charts: its curve as a picture of its own, its modes, and its chances of passing."""

from dataclasses import replace
from typing import Literal

from relgrowth.schemas.status.plan import Plan
from relgrowth.schemas.status.status import Required
from relgrowth.tasks.report.charts import growth
from relgrowth.tasks.report.charts.engine import drawing
from relgrowth.tasks.report.charts.engine.marks import (
    BLUE,
    GRAY,
    INK,
    PURPLE,
    REQUIREMENT,
    Line,
    Mark,
    Pen,
    Plot,
    Points,
    level,
    stairs,
)
from relgrowth.tasks.report.charts.engine.scales import Axis
from relgrowth.wording.numbers import chance, count, number, shortened
from relgrowth.wording.terms import Terms

__all__ = ["chances", "draw", "modes_found"]

_SIZE, _MARGIN = (760, 400), 16


def draw(
    plan: Plan, requirement: Required | None, time_unit: str, form: Literal["png", "svg"]
) -> bytes:
    """The bytes of a file that shows the curve, its stage steps and the requirement."""
    one_shot = plan.goal_reliability is not None
    terms = Terms("trials" if one_shot else time_unit, one_shot, requirement=requirement)
    chart = growth.planning(plan, terms)
    if plan.passing and (needed := terms.level(plan.passing.needed_mtbf)):
        label = f"Passes with a chance of {chance(plan.passing.wanted)}"
        line = level(chart.x, needed, Pen(PURPLE, "dotted", 1.6), label)
        y = chart.y if one_shot else replace(chart.y, high=max(chart.y.high, 1.08 * needed))
        chart = replace(chart, y=y, marks=[line, *chart.marks])
    if form == "png":
        return drawing.png(chart, *_SIZE, _MARGIN)
    return drawing.svg(chart, "plan", *_SIZE, _MARGIN).encode()


def modes_found(plan: Plan, terms: Terms) -> Plot | None:
    """The correctable modes as they were found, against PM2's expectation."""
    found, planned = plan.modes, plan.curve.modes
    if found is None or planned is None:
        return None
    # Far enough ahead to see where the plan is going, and near enough to see the test so far.
    reach = min(plan.curve.time[-1], max(3 * found.time[-1], plan.curve.time[-1] / 20))
    shown = [modes for time, modes in zip(plan.curve.time, planned, strict=True) if time <= reach]
    return Plot(
        "Correctable modes found",
        f"Chart of the modes found against test time: {count(found.found, 'mode')} so far, where "
        f"the plan expects {number(found.expected, 2)}.",
        Axis.linear(terms.time_heading, [reach]),
        Axis.linear("Modes so far", [*shown, found.found], "whole"),
        [
            Line(plan.curve.time, planned, Pen(INK, width=1.4), "Plan"),
            stairs(found.time, found.observed, Pen(BLUE, width=2.4), "Found"),
        ],
    )


def chances(plan: Plan, terms: Terms) -> Plot | None:
    """The chance of passing the demonstration, against what growth reaches."""
    passing = plan.passing
    if passing is None or passing.stage is None:
        return None
    levels = [terms.level(mtbf) for mtbf in passing.mtbf]
    minimum, planned = terms.level(terms.minimum), terms.level(passing.final_mtbf) or 0.0
    x = Axis.linear(f"{terms.heading} at the end of growth", [*levels, minimum], zero=False)
    marks: list[Mark] = [
        Line([minimum] * 2, (0, 1), REQUIREMENT, "Requirement"),
        level(x, passing.wanted or 0.0, Pen(GRAY, "dotted", 1.5), "Wanted"),
    ]
    if passing.p_shown:
        marks.append(Line(levels, passing.p_shown, Pen(INK, "dash_dot", 1.4), "Growth test’s data"))
    marks += [
        Line(levels, passing.p_pass, Pen(BLUE), shortened(passing.stage, 24)),
        Points([planned], [passing.p_demonstration], Pen(BLUE), "Plan"),
    ]
    return Plot(
        "Chance of showing the requirement",
        f"Chart of the chance of passing against the true {terms.measure} at the end of growth. At "
        f"the plan's {terms.amount(passing.final_mtbf)} it is {chance(passing.p_demonstration)}.",
        x,
        Axis("Chance of passing", 0, 1, style="percent"),
        marks,
    )
