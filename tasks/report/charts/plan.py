"""The planning curve as a picture of its own."""

from typing import Literal

from relgrowth.schemas.status.plan import Plan
from relgrowth.schemas.status.status import Required
from relgrowth.tasks.report.charts import growth
from relgrowth.tasks.report.charts.engine import drawing
from relgrowth.wording.terms import Terms

__all__ = ["draw"]

_SIZE, _MARGIN = (760, 400), 16


def draw(
    plan: Plan, requirement: Required | None, time_unit: str, form: Literal["png", "svg"]
) -> bytes:
    """The bytes of a file that shows the curve, its stage steps and the requirement."""
    one_shot = plan.goal_reliability is not None
    terms = Terms("trials" if one_shot else time_unit, one_shot, requirement=requirement)
    chart = growth.planning(plan, terms)
    if form == "png":
        return drawing.png(chart, *_SIZE, _MARGIN)
    return drawing.svg(chart, "plan", *_SIZE, _MARGIN).encode()
