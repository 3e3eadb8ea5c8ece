"""The verdict of the stage that is marked as the demonstration test."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relgrowth.models import constant_rate
from relgrowth.models._reliability import trials_between
from relgrowth.models.demonstration import DemonstrationTest, Outcome, most_failures
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.schemas.config.planning import DemonstrationSettings
from relgrowth.schemas.config.program import StageSettings
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import Snapshot, Stage
from relgrowth.schemas.status.demonstration import Demonstration, Path
from relgrowth.tasks.assess.demonstration import design, wording
from relgrowth.tasks.assess.usable_time import UsableTime

__all__ = ["assess"]


@dataclass(frozen=True)
class _Record:
    """The complete part of a stage, on its own clock."""

    time: float = 0.0
    failures: int = 0
    times: NDArray[np.float64] | None = None
    """None where only the count is known."""


def assess(snapshot: Snapshot) -> Demonstration:
    """The latest marked stage that has begun or, before any has, the plan of the first."""
    config, one_shot = snapshot.config, snapshot.counts_trials
    marked, settings, stage = _chosen(snapshot)
    requirement, lower = design.lower_limit(config, one_shot)
    test = design.design(config, settings, one_shot)
    plan = design.describe(config, test, prescribed=settings.length is not None)
    record = _record(snapshot, stage, UsableTime.of(snapshot))
    outcome = _judge(test, record)
    closed = bool(stage and stage.closed)
    if closed and outcome.verdict == "undecided" and not outcome.certain:
        outcome = _as_run(test, record, lower, min(requirement.consumer_risk, plan.consumer_risk))
    mtbf, reliability = _achieved(record, config.confidence, one_shot)
    limits = requirement.limits(one_shot)
    withheld = outcome.verdict == "accept" and snapshot.provisional
    verdict = "undecided" if withheld else outcome.verdict
    section = Demonstration(
        test=test.kind,
        verdict=verdict,
        confirmed=False,
        plan=plan,
        withheld=withheld,
        stage=stage.name if stage else marked.name,
        begun=stage is not None,
        closed=closed,
        time=record.time,
        failures=record.failures,
        decided_at=None if verdict == "undecided" else outcome.time,
        time_to_accept=None if withheld else outcome.time_to_accept,
        mtbf=mtbf,
        reliability=reliability,
        lower_mtbf=lower,
        upper_mtbf=limits.upper_mtbf if limits else None,
        producer_risk=requirement.producer_risk,
        consumer_risk=requirement.consumer_risk,
        path=_path(record),
    )
    obstacle = None
    if stage and outcome.verdict == "accept":
        obstacle = next(_obstacles(snapshot, stage, test, outcome, section), None)
    unit = "trials" if one_shot else config.time_unit
    return section.model_copy(
        update={
            "confirmed": verdict == "accept" and obstacle is None,
            "reason": " ".join(wording.reasons(section, outcome, obstacle, unit)),
            "warnings": tuple(wording.warnings(snapshot, stage, section, unit)),
        }
    )


def _chosen(snapshot: Snapshot) -> tuple[StageSettings, DemonstrationSettings, Stage | None]:
    marked = {
        name_key(each.name): (each, each.demonstration)
        for each in snapshot.config.stage
        if each.demonstration
    }
    if not marked:
        raise CannotEstimate(
            "No stage is a demonstration test: add demonstration = true to its [[stage]] table."
        )
    for stage in reversed(snapshot.stages):
        if stage.named and stage.end > stage.start and name_key(stage.name) in marked:
            return *marked[name_key(stage.name)], stage
    return *next(iter(marked.values())), None


def _record(snapshot: Snapshot, stage: Stage | None, usable: UsableTime) -> _Record:
    if stage is None:
        return _Record()
    end = max(min(stage.end, snapshot.complete_through), stage.start)
    origin = usable.at(stage.start)
    if not stage.exact:
        # A count cannot be cut: it goes whole or not at all.
        if usable.at(stage.end) == origin or end < stage.end:
            return _Record()
        return _Record(stage.end - stage.start, stage.failures)
    times = snapshot.times_in(stage) if stage.start else snapshot.times
    times = usable.clock(usable.outside(times[times <= end])) - origin
    time = usable.at(end) - origin
    return _Record(time, len(times), np.minimum(times, time) if snapshot.order_known else None)


def _judge(test: DemonstrationTest, record: _Record) -> Outcome:
    if record.times is None:
        return test.judge_count(record.failures, record.time)
    return test.judge(record.times, record.time)


def _as_run(test: DemonstrationTest, record: _Record, lower: float, risk: float) -> Outcome:
    """A count over more than the test's length, judged as a fixed test of the length that ran."""
    allowed = most_failures(record.time, lower, max(risk, 1e-300), one_shot=test.one_shot)
    if allowed is not None and record.failures <= allowed:
        return Outcome("accept", record.time, record.failures, 0.0, certain=False)
    return Outcome("reject", record.time, record.failures, None, certain=False)


def _achieved(
    record: _Record, confidence: float, one_shot: bool
) -> tuple[Estimate | None, Estimate | None]:
    if not record.time:
        return None, None
    if not one_shot:
        return constant_rate.mtbf(record.failures, record.time, confidence), None
    trials = max(round(record.time), record.failures, 1)
    passed = constant_rate.reliability(record.failures, trials, confidence)
    return trials_between(passed), passed


def _path(record: _Record) -> Path:
    if not record.time:
        return Path()
    times = np.empty(0) if record.times is None else record.times
    kept = np.unique(np.linspace(1, len(times), min(len(times), 198)).round().astype(np.int64))
    return Path(
        time=(0.0, *times[kept - 1].tolist(), record.time),
        failures=(0, *kept.tolist(), record.failures),
    )


def _obstacles(
    snapshot: Snapshot,
    stage: Stage,
    test: DemonstrationTest,
    outcome: Outcome,
    section: Demonstration,
) -> Iterator[str]:
    """Why an accept may run more than the required consumer's risk."""
    if outcome.failures > test.allowed_failures:
        yield (
            "that length was not set beforehand. If the contract prescribed it, give it as "
            "demonstration = { length = ... }; or log the failures' times"
        )
    elif not outcome.certain:
        yield (
            "a count cannot show that the reject line was never crossed on the way. Log when "
            "each failure came, or use a fixed-length test"
        )
    if section.plan.consumer_risk > section.consumer_risk * (1 + 1e-6):
        yield (
            f"this test's consumer's risk is {section.plan.consumer_risk:.1%}, above the "
            f"{section.consumer_risk:.1%} required. If the contract agrees to that, raise "
            "consumer_risk under [requirement]"
        )
    whole_test = stage.start == 0 and stage.end == snapshot.time
    if stage.exact and not (snapshot.order_known or whole_test):
        yield (
            "without dates there is no telling which of the units' failures fell in this stage. "
            "Add dates to the failures and the readings"
        )
    if snapshot.config.tracking.exclude:
        # A window may have been chosen after its failures were seen, which voids the guarantee.
        whole = _judge(test, _record(snapshot, stage, UsableTime(())))
        if whole.verdict != "accept":
            yield (
                "the test passes only with the excluded windows left out. Failures that were not "
                "the system's can be scored as not relevant instead"
            )
    if section.mtbf and section.mtbf.upper and section.mtbf.upper < section.lower_mtbf:
        yield "the stage ran on, and taken whole it shows the system short of the requirement"
