"""The charts of the test budget."""

from relgrowth.schemas.status.allocation import Allocation
from relgrowth.tasks.report.charts.engine.marks import (
    BLUE,
    INK,
    Bar,
    Bars,
    Fill,
    Line,
    Pen,
    Plot,
    Points,
)
from relgrowth.tasks.report.charts.engine.scales import Axis
from relgrowth.wording.numbers import number, percent
from relgrowth.wording.terms import Terms

_MOST_BARS = 10


def hours(allocation: Allocation, terms: Terms) -> Bars | None:
    if not allocation.time:
        return None
    own = sorted(allocation.subsystem_hours.items(), key=lambda item: -item[1])
    tests = [("Whole system", allocation.system_hours), *own[:_MOST_BARS]]
    return Bars(
        "Where the next test time should go",
        f"Chart of test time by subsystem. {' '.join(allocation.advice[:1])}",
        f"Test time ({terms.unit})",
        [
            Bar(
                name,
                time,
                Fill("", BLUE if row else INK),
                number(time),
                percent(time / allocation.time),
            )
            for row, (name, time) in enumerate(tests)
        ],
        "Share",
    )


def budget(allocation: Allocation) -> Plot | None:
    points = allocation.budget_curve
    if len(points) < 2:
        return None
    budgets, rates = [p.budget for p in points], [p.objective for p in points]
    return Plot(
        "What more money would buy",
        f"Chart of the failure rate's upper limit against the budget. It is {number(rates[0])} for "
        f"{number(budgets[0])}, and {number(rates[-1])} for {number(budgets[-1])}.",
        Axis.linear("Budget", budgets),
        Axis.linear(f"Failure rate, {percent(allocation.quantile)} upper limit", rates),
        [
            Line(budgets, rates, Pen(BLUE), "Best for the money"),
            Points(
                [allocation.budget_left], [allocation.objective], Pen(INK), "This budget", size=9
            ),
        ],
    )
