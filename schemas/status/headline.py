"""What the first screen says: the MTBF now, the course of the test, and the acceptance."""

from typing import Literal

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part

Acceptance = Literal["demonstrated", "not_yet", "short", "failed"]
"""`short`: the whole interval is under the requirement. `failed`: a demonstration rejected."""

Obstacle = Literal[
    "provisional", "estimate", "setback", "demonstration", "no_times", "no_order", "windows",
    "evidence", "recent_gaps", "measure",
]  # fmt: skip
"""The first thing that stands in the way of "demonstrated". In order: the data are in doubt; an
estimate is under the requirement; growth has reversed; the demonstration stage has not passed; the
log lacks the failure times that the evidence needs, or their order across units; the evidence is
enough only with the excluded windows left out; it is not yet enough; the latest gaps are short; or
a `[[measure]]` is not demonstrated.
"""


class Stretch(Part):
    """The test from `start` up to now."""

    start: float
    failures: int
    mtbf: float | None = None
    """Its time over its failures."""


class HeadlineFigures(Part):
    """For one-shot data an MTBF is in trials."""

    mtbf: Estimate
    """The value is Crow-AMSAA's, unless `basis` is "recent". The bounds are at least as cautious
    as Crow's, and allow for a stall or a regression. All is null where there is no test time."""
    acceptance: Acceptance | None = None
    """Null without a requirement, or before any test."""
    basis: Literal["tracking", "recent"] = "tracking"
    """"recent": the value is that of `stretch`, which is clearly worse than the growth curve."""
    growth: Literal["growing", "stalled", "reversed", "recovering", "unclear"] = "unclear"
    stretch: Stretch | None = None
    """The part of the test that shows a stall, a reversal or a recovery."""
    obstacle: Obstacle | None = None
    time_to_demonstrate: float | None = None
    """The further failure-free time that the evidence needs; null where time alone will not do."""
    verdict: Literal["evidence", "in_time"] = "evidence"
    """Which leads the first screen: `acceptance`, or the in-time rule's verdict."""
