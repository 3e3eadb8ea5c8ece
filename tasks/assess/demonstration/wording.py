"""What the demonstration section says of its verdict."""

from collections.abc import Iterator

from relgrowth.models.demonstration import Outcome
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot, Stage
from relgrowth.schemas.status.demonstration import Demonstration, DemonstrationPlan
from relgrowth.wording.numbers import count, given, listed


def reasons(
    section: Demonstration, outcome: Outcome, obstacle: str | None, unit: str
) -> Iterator[str]:
    plan, stage = section.plan, f'Stage "{section.stage}"'
    if not section.begun:
        yield f"{stage}, the demonstration test, has not begun. {plan.description}"
        return
    record = f"{count(outcome.failures, 'failure')} in {given(outcome.time)} {unit}"
    if (
        not outcome.certain
        and outcome.time > plan.length
        and outcome.failures > plan.allowed_failures
    ):
        yield (
            f"{stage} had {record}, and the count does not say how many fell in the test's "
            f"{given(plan.length)}."
        )
        yield {
            "accept": "It passes a fixed test of the length that ran.",
            "reject": "It fails a fixed test of the length that ran.",
            "undecided": "Log the failures' times, or close the stage.",
        }[outcome.verdict]
    elif outcome.verdict == "accept":
        yield f"{stage} passed the {_name(plan)} test, with {record}."
    elif outcome.verdict == "reject":
        limit = f"at most {plan.allowed_failures:,} are allowed"
        why = limit if outcome.failures > plan.allowed_failures else "that crosses the reject line"
        yield f"{stage} failed the {_name(plan)} test, with {record}: {why}."
    else:
        needed = f"{given(outcome.time_to_accept or 0)} more without a failure would pass it"
        if section.closed:
            yield f"{stage} closed before its test reached a verdict, with {record}: {needed}."
        else:
            yield f"{stage} has had {record}, and the test goes on: {needed}."
    if section.withheld:
        yield (
            "The accept is withheld while the data are provisional, because a missing failure "
            "flatters the MTBF. Settle the data problems to release it."
        )
    elif obstacle:
        yield f"The accept is not confirmed, because {obstacle}."


def warnings(
    snapshot: Snapshot, stage: Stage | None, section: Demonstration, unit: str
) -> Iterator[str]:
    if section.verdict == "undecided" and not section.withheld:
        yield from schedule_signs(snapshot.config, section.stage, section.plan, unit)
    yield from risk_signs(section.plan, section.producer_risk, section.consumer_risk)
    if stage is None:
        unplanned = [
            f'"{each.name}"'
            for each in snapshot.stages
            if each.named and not snapshot.config.stage_named(each.name)
        ]
        if unplanned:
            yield (
                f'No logged stage is named "{section.stage}". If the demonstration is among '
                f"{listed(unplanned)}, give its [[stage]] table that name."
            )
        return
    if stage.end > snapshot.complete_through:
        unvouched = stage.end - max(snapshot.complete_through, stage.start)
        yield (
            f"The last {given(unvouched)} {unit} count toward no verdict until the failure log "
            "is known to be complete."
        )
    if changed := sum(stage.start < (f.implemented_at or 0) < stage.end for f in snapshot.fixes):
        yield (
            f"{count(changed, 'fix', 'fixes')} went in during the demonstration, whose risks hold "
            "for a design that does not change."
        )
    if earlier := [
        f'"{each.name}"'
        for each in snapshot.stages
        if each.start < stage.start
        and (settings := snapshot.config.stage_named(each.name))
        and settings.demonstration
    ]:
        yield (
            f"This test follows {listed(earlier)}. Its risks hold for one attempt: each further "
            "attempt gives a poor system another chance to pass."
        )
    if any(w.start < stage.end and w.end > stage.start for w in snapshot.config.tracking.exclude):
        yield (
            "The excluded windows are left out, with their failures and their test time."
            if stage.exact
            else "A stage known only by a count is excluded whole or not at all."
        )
    if section.verdict != "undecided" and snapshot.time > stage.end:
        yield (
            "The verdict is of the system as it was in that stage. "
            f"{given(snapshot.time - stage.end)} {unit} of test have run since."
        )


def schedule_signs(
    config: ProgramConfig, stage: str, plan: DemonstrationPlan, unit: str
) -> Iterator[str]:
    """That the schedule gives the stage less time than its test can need."""
    start: float | None = 0.0
    for each in config.stage:
        if name_key(each.name) == name_key(stage) and start is not None and each.planned_end:
            scheduled = each.planned_end - start
            if scheduled < plan.length * (1 - 1e-9):
                yield (
                    f'The schedule gives "{each.name}" {given(scheduled)} {unit}, and its test '
                    f"{'needs' if plan.test == 'fixed' else 'can need'} {given(plan.length)}."
                )
        start = each.planned_end


def risk_signs(plan: DemonstrationPlan, producer: float, consumer: float) -> Iterator[str]:
    """That a prescribed test runs more risk than the requirement allows."""
    for side, achieved, required in (
        ("consumer", plan.consumer_risk, consumer),
        ("producer", plan.producer_risk, producer),
    ):
        if achieved is not None and achieved > required * (1 + 1e-6):
            yield f"The test's {side}'s risk is {achieved:.1%}, above the {required:.1%} required."


def _name(plan: DemonstrationPlan) -> str:
    return "fixed-length" if plan.test == "fixed" else "sequential"
