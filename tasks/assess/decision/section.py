"""The in-time decision on the part of the log that is complete."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from relgrowth.models import false_accepts, in_time
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.limits import Limits
from relgrowth.schemas.config.planning import Requirement
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.decision import (
    Decision,
    DecisionStep,
    Evidence,
    FalseAccept,
    StageVerdict,
)
from relgrowth.tasks.assess.decision.evidence import Gaps, rests_on_windows
from relgrowth.tasks.assess.usable_time import UsableTime
from relgrowth.wording.numbers import count, given, number

__all__ = ["assess"]

_EVERY_STEP_UP_TO = 500


@dataclass(frozen=True)
class _Judged:
    """A decision with the failure times that it used, on the program's timeline."""

    result: in_time.InTimeDecision
    times: NDArray[np.float64]
    running: float


def assess(snapshot: Snapshot) -> Decision:
    """The verdict of the in-time rule, confirmed only where nothing stands in the way."""
    usable = UsableTime.of(snapshot)
    record = Gaps.of(snapshot, usable)
    requirement, limits = _limits(snapshot)
    start, end = record.start, record.end
    judged = _judge(snapshot, requirement, limits, record)
    result = judged.result

    obstacle = None
    if not snapshot.order_known:
        obstacle = (
            "It cannot be confirmed, because the order of events across the units is unknown: "
            "add dates to the failures and the readings."
        )
    elif result.confirmed and rests_on_windows(snapshot):
        obstacle = (
            "It is not confirmed, because the evidence is enough only with the excluded windows "
            "left out. Failures that were not the system's can be scored as not relevant instead."
        )
    verdict = result.verdict
    basis = _basis(result)
    if obstacle and basis is None:
        verdict = "undecided"
    withheld = verdict == "accept" and snapshot.provisional
    steps = tuple(_step(step, float(judged.times[step.step - 1])) for step in result.steps)
    return Decision(
        verdict="undecided" if withheld else verdict,
        confirmed=result.confirmed and not obstacle and not withheld,
        log_evidence=result.log_evidence,
        steps=steps,
        stages=tuple(_at_stage_ends(snapshot, judged, usable, start, end)),
        reason=" ".join(_reasons(snapshot, judged, verdict, obstacle)),
        withheld=withheld,
        evidence_needed=result.evidence_needed,
        lower_mtbf=limits.lower_mtbf,
        upper_mtbf=limits.upper_mtbf,
        producer_risk=limits.producer_risk,
        consumer_risk=limits.consumer_risk,
        time=end,
        failures=len(judged.times),
        running=_step(result.running, end) if result.running else None,
        running_time=judged.running,
        time_to_accept=None if withheld or verdict != result.verdict else result.time_to_accept,
        time_to_confirm=None if obstacle or withheld else result.time_to_confirm,
        risks=_step(basis, end).risks if basis else None,
        evidence=_evidence(judged, start, end),
        false_accept=FalseAccept(**asdict(false_accepts.simulate(limits, requirement.favor))),
        warnings=tuple(_warnings(snapshot, judged, usable, start, end)),
    )


def _limits(snapshot: Snapshot) -> tuple[Requirement, Limits]:
    requirement = snapshot.config.requirement or Requirement()
    if limits := requirement.limits(one_shot=False):
        return requirement, limits
    missing = "upper_mtbf" if requirement.lower_mtbf else "lower_mtbf and upper_mtbf"
    raise CannotEstimate(
        f"The in-time rule needs the minimum MTBF and the design target: set {missing} under "
        "[requirement]."
    )


def _judge(snapshot: Snapshot, requirement: Requirement, limits: Limits, record: Gaps) -> _Judged:
    steps = None
    if len(record.times) > _EVERY_STEP_UP_TO:
        ends = [stage.end for stage in snapshot.stages]
        last = np.searchsorted(record.times, ends[:: -(1 + len(ends) // 200)], side="right")
        steps = [*last.tolist(), *(last + 1).tolist()]
    result = in_time.decide(
        record.gaps, limits, running=record.running, favor=requirement.favor, steps=steps
    )
    return _Judged(result, record.times, record.running)


def _at_stage_ends(
    snapshot: Snapshot, judged: _Judged, usable: UsableTime, start: float, end: float
) -> Iterator[StageVerdict]:
    """The rule's verdict as it stood at each stage's end, from its third gap on."""
    result = judged.result
    steps = {step.step: step for step in (*result.steps, result.running) if step}
    for stage in (s for s in snapshot.stages if s.closed and start < s.end <= end):
        failures = int(np.searchsorted(judged.times, stage.end, side="right"))
        last, following = steps.get(failures), steps.get(failures + 1)
        if following is None:
            continue
        verdict = last.verdict if last else "undecided"
        running = usable.at(stage.end) - usable.at(float(judged.times[failures - 1]))
        if following.accept_from is not None and running > 0 and running >= following.accept_from:
            verdict = "accept"
        if verdict == "accept" and snapshot.provisional:
            verdict = "undecided"
        yield StageVerdict(stage=stage.name, time=stage.end, verdict=verdict)


def _basis(result: in_time.InTimeDecision) -> in_time.Step | None:
    """The step that gave the verdict; None before the rule has given one."""
    if result.running and result.running.verdict == "accept":
        return result.running
    return result.steps[-1] if result.steps else None


def _step(step: in_time.Step, time: float) -> DecisionStep:
    risks = vars(step.risks) if step.risks else None
    return DecisionStep.model_validate(vars(step) | {"time": time, "risks": risks})


def _evidence(judged: _Judged, start: float, end: float) -> Evidence:
    n = len(judged.times)
    kept = np.unique(np.linspace(1, n, min(n, 198)).round().astype(np.int64))
    return Evidence(
        time=(start, *judged.times[kept - 1].tolist(), end),
        log_evidence=(0.0, *judged.result.evidence[kept].tolist(), judged.result.log_evidence),
    )


def _reasons(
    snapshot: Snapshot, judged: _Judged, verdict: str, obstacle: str | None
) -> Iterator[str]:
    result, unit = judged.result, snapshot.config.time_unit
    basis = _basis(result)
    if basis is None:
        so_far = f"{count(len(judged.times), 'failure')} so far"
        if verdict == "accept":
            yield f"With {so_far}, the failure-free time is long enough on its own."
        else:
            yield f"The rule starts at the third gap between failures, with {so_far}."
    elif basis.accept_from is None or basis.reject_before is None:
        yield "Tied failure times leave no trend to judge the latest gap by."
    else:
        subject = "run without a failure" if basis is result.running else "gap between failures"
        gap = f"The latest {subject}, {number(basis.gap)} {unit},"
        if basis.verdict == "accept":
            yield f"{gap} reached the {number(basis.accept_from)} that the rule asks for."
        elif basis.verdict == "reject":
            yield f"{gap} was under {number(basis.reject_before)}: fix the cause and test on."
        else:
            yield (
                f"{gap} lies between {number(basis.reject_before)} and "
                f"{number(basis.accept_from)}, where both risks cannot be met."
            )
    if verdict == "accept" and snapshot.provisional:
        yield (
            "That would be an accept, but it is withheld while the data are provisional, because "
            "a missing failure flatters the MTBF. Settle the data problems to release it."
        )
    elif obstacle and result.verdict == "accept":
        yield obstacle
    elif result.confirmed:
        yield "The whole record confirms it, at a risk that holds however often one looks."
    elif verdict == "accept" and result.log_evidence >= result.evidence_needed:
        yield "It is not confirmed, because the latest gaps average under the lower MTBF."
    elif verdict == "accept":
        yield "It is not confirmed: the whole record does not yet rule out the lower MTBF."


def _warnings(
    snapshot: Snapshot, judged: _Judged, usable: UsableTime, start: float, end: float
) -> Iterator[str]:
    result, unit = judged.result, snapshot.config.time_unit
    latest = result.running
    if latest and latest.b is not None and latest.b <= 1:
        yield "The gaps between failures show no growth, which the in-time rule takes for granted."
    if _fixes_were_delayed(snapshot):
        yield (
            "The in-time rule takes it that each failure is fixed before testing goes on, and "
            "here some fixes were delayed. A demonstration stage suits such a program better."
        )
    if snapshot.time > end:
        yield (
            f"The last {given(snapshot.time - end)} {unit} rest on meter readings alone, and "
            "count toward no decision until the failure log is known to be complete."
        )
    if start:
        yield (
            f"Only the test after {given(start)} {unit} is used, since earlier failures are "
            "known only by a count."
        )
    if usable.windows:
        yield "The excluded windows are left out, with their failures and their test time."
    if ties := int((np.diff(judged.times) == 0).sum()):
        yield (
            f"In {count(ties, 'case')} a failure has the same time as the one before it, and "
            "counts as a step of no length."
        )
    if not snapshot.order_known:
        yield "The units have no dates, so the gaps assume that they all started together."


def _fixes_were_delayed(snapshot: Snapshot) -> bool:
    """Whether a fix is still to come, or another failure came between a mode and its fix."""
    if any(mode.mode_class == "BD" for mode in snapshot.modes):
        return True
    waits = [
        (mode.times[0], mode.fixes[0].implemented_at)
        for mode in snapshot.modes
        if mode.fixes and mode.fixes[0].implemented_at is not None
    ]
    found, fixed = np.array(waits, dtype=np.float64).reshape(-1, 2).T
    times = snapshot.times
    return bool((times.searchsorted(fixed) > times.searchsorted(found, side="right")).any())
