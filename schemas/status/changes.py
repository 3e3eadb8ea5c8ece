"""What differs from the assessment before, and why."""

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part
from relgrowth.schemas.status.data import ListedFailure


class FirstReported(Part):
    """A closed stage's figures, as they were reported before later data changed them."""

    stage: str
    until: int
    """The last assessment that gave them."""
    end: float
    failures: int
    average_mtbf: float | None = None
    mtbf: float | None = None


class Changes(Part):
    """Each list holds plain sentences, and ends with a count of the rest where it is cut."""

    since: int
    """The number of the assessment that this one is compared with."""
    since_stage: str | None = None
    """The stage that that one ended, where a stage is compared with the stage before."""
    previous_time: float
    previous_failures: int
    previous_mtbf: Estimate | None = None
    previous_verdict: str | None = None
    previous_confirmed: bool = False
    previous_acceptance: str | None = None
    previous_standing: str | None = None
    previous_provisional: bool = False
    new_failures: int = 0
    failures: tuple[ListedFailure, ...] = ()
    """The last 100 of the new failures in test time, the latest first."""
    rescored: tuple[str, ...] = ()
    """Failures that were edited, scored in or out, moved to another mode, or withdrawn."""
    fixes: tuple[str, ...] = ()
    other_records: tuple[str, ...] = ()
    """Stages, readings and life tests."""
    configuration: tuple[str, ...] = ()
    restated: tuple[FirstReported, ...] = ()
    """Every closed stage whose figures now differ from its first, however long ago they changed."""
