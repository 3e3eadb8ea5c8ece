"""The assess step for life tests."""

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.life import Life

__all__ = ["assess"]


def assess(snapshot: Snapshot) -> Life:
    """Life at use conditions, before and after the fixes, and the risks at each stress level."""
    if snapshot.life.is_empty():
        raise CannotEstimate(
            "There is no life-test log. A log with a life column, one row for each prototype run "
            "to failure or removal, would add this section."
        )
    # Most programs have no life test, and should not wait for its models to load.
    from relgrowth.tasks.assess.life.assembly import build

    return build(snapshot)
