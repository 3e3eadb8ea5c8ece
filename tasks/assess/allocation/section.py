"""The assess step for the test budget."""

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.allocation import Allocation

__all__ = ["assess"]


def assess(snapshot: Snapshot) -> Allocation:
    """Share out what the test so far has left of the budget."""
    settings = snapshot.config.allocation
    if settings is None:
        raise CannotEstimate(
            "There is no test budget to share out. An [allocation] table in program.toml would "
            "add this section."
        )
    # Most programs have no budget, and should not wait for its models to load.
    from relgrowth.tasks.assess.allocation.from_logs import from_log, log_warnings
    from relgrowth.tasks.assess.allocation.inputs import given
    from relgrowth.tasks.assess.allocation.optimum import build

    run = max(snapshot.time - settings.start, 0.0)
    horizon = settings.time - run - sum(each.spent for each in settings.subsystem)
    inputs = [
        from_log(each, snapshot, horizon) if each.logged else given(each, run)
        for each in settings.subsystem
    ]
    return build(
        settings,
        inputs,
        run=run,
        time_unit=snapshot.config.time_unit,
        warnings=log_warnings(settings, snapshot),
    )
