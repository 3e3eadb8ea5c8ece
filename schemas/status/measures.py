"""A contract's further requirements, each on some of the failures."""

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.schemas.status.headline import Acceptance, HeadlineFigures
from relgrowth.schemas.status.requirement import Required
from relgrowth.schemas.status.tracking import CrowAmsaa


class Measure(Part):
    """A `[[measure]]`, assessed as the program is, from its own failures over all the test time."""

    name: str
    failures: int
    mtbf: Estimate
    acceptance: Acceptance | None = None
    """Null where it has no lower limit, or before any test."""
    requirement: Required | None = None
    """Null for a measure that is only tracked."""
    counts: dict[str, tuple[str, ...]] = {}
    unscored: int = 0
    """Those of `failures` that count only until they are scored, or are known only by a count."""
    headline: HeadlineFigures | None = None
    """`mtbf` and `acceptance` again, with the course of the test and what stands in the way."""
    crow_amsaa: CrowAmsaa | None = None
    demonstration: Demonstration | None = None
    """Null unless a demonstration stage is long enough to decide this measure too."""

    @property
    def is_outstanding(self) -> bool:
        """Whether it has a requirement that is not demonstrated."""
        return self.requirement is not None and self.acceptance != "demonstrated"
