"""A requirement, as the status repeats it."""

from relgrowth.models._reliability import limit_as_mtbf
from relgrowth.schemas.status.base import Part


class Required(Part):
    """The requirement, in the terms that it was given in."""

    lower_mtbf: float | None = None
    upper_mtbf: float | None = None
    lower_reliability: float | None = None
    upper_reliability: float | None = None
    confidence: float | None = None
    """One-sided, where the contract states one."""

    def minimum(self, one_shot: bool) -> float | None:
        """The lower limit as an MTBF, if it is stated in the terms that such data need."""
        return limit_as_mtbf(self.lower_mtbf, self.lower_reliability, one_shot)
