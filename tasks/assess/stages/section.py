"""The stage table: each stage by itself, and the tracking figure as it stood at the stage's end."""

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure
from relgrowth.schemas.snapshot import Snapshot, Stage
from relgrowth.schemas.status.tracking import StagePowerLaw, StageRow, Stages
from relgrowth.tasks.assess.stages.schedule import against_the_dates
from relgrowth.tasks.assess.tracking import exposure
from relgrowth.tasks.assess.tracking.model import Tracked, average, track

__all__ = ["assess"]


def assess(snapshot: Snapshot) -> Stages:
    data = exposure.used(snapshot, exposure.whole(snapshot))
    rows = tuple(_row(stage, data, snapshot) for stage in snapshot.stages)
    warnings = []
    if any(row.model == "constant_rate" for row in rows):
        warnings.append(
            "Where the failures so far could show no trend, the figure at a stage's end assumes a "
            "constant failure rate."
        )
    if any(row.excluded_failures for row in rows):
        warnings.append(
            "Failures in an excluded window are listed, but are in none of the figures."
        )
    return Stages(rows=rows, schedule=against_the_dates(snapshot), warnings=tuple(warnings))


def _row(stage: Stage, data: Exposure, snapshot: Snapshot) -> StageRow:
    confidence, trials = snapshot.config.confidence, snapshot.one_shot
    own = data.between(stage.start, stage.end)
    alone = average(own, confidence, trials=trials) if len(own.ends) else None
    so_far = _as_of(stage.end, data, snapshot)
    return StageRow(
        stage=stage.name,
        start=stage.start,
        end=stage.end,
        closed=stage.closed,
        failures=stage.failures,
        average_mtbf=alone.mtbf if alone else Estimate(None),
        mtbf=so_far.mtbf if so_far else Estimate(None),
        model=so_far.model if so_far else None,
        approximate=bool(so_far and so_far.approximate),
        named=stage.named,
        exact=stage.exact,
        excluded_failures=stage.failures - own.failures,
        power_law=_power_law(stage, own, snapshot),
        average_reliability=alone.reliability if alone else None,
        reliability=so_far.reliability if so_far else None,
    )


def _as_of(time: float, data: Exposure, snapshot: Snapshot) -> Tracked | None:
    if exposure.is_fleet(snapshot) and time > 0:
        try:
            data = exposure.fleet(snapshot.as_of(time))
        except CannotEstimate:
            return None
    else:
        data = data.between(0, time)
    return track(data, snapshot.config, trials=snapshot.one_shot) if len(data.ends) else None


def _power_law(stage: Stage, own: Exposure, snapshot: Snapshot) -> StagePowerLaw | None:
    if not len(own.times) or exposure.is_fleet(snapshot):
        return None
    tracked = track(own.restarted(stage.start), snapshot.config)
    if tracked.fit is None:
        return None
    beta = tracked.parameters(snapshot.config.confidence).beta
    # Growth that runs on from the stage before is only roughly a power law on a restarted clock.
    approximate = tracked.approximate or stage.start > 0
    return StagePowerLaw(beta=beta, mtbf=tracked.mtbf, approximate=approximate)
