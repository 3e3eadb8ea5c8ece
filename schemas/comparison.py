"""What changed between two assessments, and how much of the change in MTBF each cause made."""

from datetime import datetime
from typing import Literal

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part

Cause = Literal["new_test", "rescoring", "settings", "release"]


class Side(Part):
    """One of the two assessments, as it was published."""

    assessment: int
    baselines: tuple[str, ...]
    stage: str | None
    made_at: datetime | None
    time: float
    failures: int
    mtbf: Estimate | None
    provisional: bool


class Share(Part):
    """What one cause did."""

    change: float | None
    """In the MTBF. Null where the MTBF cannot be estimated before or after this cause."""
    reliability_change: float | None = None
    """The same in the reliability, for one-shot trials."""
    details: tuple[str, ...] = ()


class Comparison(Part):
    """The four shares add up to `change`. `before` is always the earlier assessment."""

    program: str
    before: Side
    after: Side
    change: float | None
    new_test: Share
    """Further test time, the failures in it, and the fixes that were logged or went in."""
    rescoring: Share
    """The earlier test's records: edited, scored in or out, withdrawn, or reported late."""
    settings: Share
    """`program.toml`, with what it says of how to read the logs."""
    release: Share
    """This release of relgrowth computes another figure than the one that was published."""
