"""Whether the requirement is demonstrated and, if it is not, what stands in the way."""

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.mode_model import ModeModel
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.schemas.status.headline import Acceptance, HeadlineFigures, Obstacle
from relgrowth.tasks.assess.decision import evidence


def judged(
    found: HeadlineFigures, snapshot: Snapshot, model: ModeModel | None, test: Demonstration | None
) -> HeadlineFigures:
    """The headline with its acceptance. A demonstration stage decides where one is marked."""
    requirement = snapshot.config.requirement
    minimum = requirement.minimum(snapshot.one_shot) if requirement else None
    if minimum is None:
        return found
    by_test = any(stage.demonstration for stage in snapshot.config.stage)
    unproven, wait = _of_the_test(test) if by_test else _of_the_record(snapshot)

    # A passed demonstration is direct evidence, so only the headline's own value can outweigh it.
    estimates = [found.mtbf.value, model.mtbf().value if model and not by_test else None]
    obstacle: Obstacle | None = unproven
    if snapshot.provisional:
        obstacle = "provisional"
    elif by_test and unproven:
        obstacle = unproven
    elif any(value is not None and value < minimum for value in estimates):
        obstacle = "estimate"
    elif found.growth == "reversed" and not by_test:
        obstacle = "setback"

    acceptance: Acceptance = "not_yet" if obstacle else "demonstrated"
    if by_test and test and test.verdict == "reject":
        acceptance = "failed"
    elif found.mtbf.upper is not None and found.mtbf.upper < minimum:
        acceptance = "short"
    wait = wait if obstacle and obstacle == unproven else None
    return found.model_copy(
        update={"acceptance": acceptance, "obstacle": obstacle, "time_to_demonstrate": wait}
    )


def _of_the_test(test: Demonstration | None) -> tuple[Obstacle | None, float | None]:
    if test and test.confirmed:
        return None, None
    under_way = test and test.begun and not test.closed
    return "demonstration", (test.time_to_accept or None) if test and under_way else None


def _of_the_record(snapshot: Snapshot) -> tuple[Obstacle | None, float | None]:
    try:
        shown = evidence.of_the_record(snapshot)
    except CannotEstimate:
        return "no_times", None
    if not snapshot.order_known:
        return "no_order", None
    if not shown.is_enough:
        return "evidence", shown.time_needed
    if shown.recent_gaps_short:
        return "recent_gaps", shown.time_needed
    return ("windows" if evidence.rests_on_windows(snapshot) else None), None
