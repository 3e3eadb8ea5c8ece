"""The chance of passing the demonstration test that the program is finally judged on."""

from dataclasses import replace

from relgrowth.models._modes.future import Future
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.passing import p_pass_uncertain
from relgrowth.schemas.config.plan_goal import final_test
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.tasks.assess.demonstration import design
from relgrowth.tasks.assess.forecast import schedule

__all__ = ["chance_of_passing"]

_JUST_AFTER = 1 + 1e-6
"""The fixes that go in as the last growth stage ends are in the system that is demonstrated."""


def chance_of_passing(
    snapshot: Snapshot, future: Future, tested: Demonstration | None
) -> tuple[str | None, float | None]:
    """The last demonstration stage, and the chance. Both are None with no such test to come.

    Once the stage has begun, it is the chance of passing what is left of it.
    """
    config = snapshot.config
    if (final := final_test(config.stage)) is None:
        return None, None
    name, settings, growth_end = final
    try:
        test = design.design(config, settings, snapshot.one_shot)
    except CannotEstimate:  # The demonstration's own section says why.
        return None, None
    start = future.end
    if tested and tested.begun and name_key(tested.stage) == name_key(name):
        left = test.accept_at[tested.failures :] - tested.time
        if tested.verdict != "undecided" or tested.closed or not len(left) or left[0] <= 0:
            return None, None
        rejects = (test.reject_until[tested.failures :] - tested.time).clip(0)
        test = replace(test, accept_at=left, reject_until=rejects)
    elif end := schedule.end_ahead(snapshot):
        start = max(min(end, growth_end or end), start)
    derating = config.plan.derating if config.plan else 0.0
    return name, p_pass_uncertain(test, future.rate(start * _JUST_AFTER).chance_under, derating)
