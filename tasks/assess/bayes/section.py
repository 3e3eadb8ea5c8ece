"""The Bayesian section: a posterior for each stage, and what the stage before adds to it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from relgrowth.models import bayes, bayes_ordering, constant_rate
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.bayes import (
    Alternative,
    Bayes,
    BayesStage,
    Carried,
    Densities,
    Ordered,
)
from relgrowth.tasks.assess.bayes import fixes
from relgrowth.tasks.assess.tracking import exposure
from relgrowth.tasks.assess.tracking.model import ends_in_failure
from relgrowth.wording.numbers import count, number

__all__ = ["assess"]

_FEW = 3
_CHARTED = 6
_POINTS = 40
"""For each curve of a chart; the curves share all their points."""


@dataclass(frozen=True)
class _Update:
    name: str
    data: Exposure
    restarted: bool
    own: bayes.Belief
    prior: bayes.Prior | None
    effect: fixes.FixEffect
    carried_prior: bayes.CarriedPrior | None
    carried: bayes.Belief | None


def assess(snapshot: Snapshot) -> Bayes:
    config = snapshot.config
    if snapshot.one_shot:
        raise CannotEstimate(
            "The Bayesian stage model needs test time; this program counts trials."
        )
    if config.tracking.fleet:
        raise CannotEstimate("The Bayesian stage model is for a changing design, not for a fleet.")
    updates = list(_updates(snapshot))
    ordering, not_ordered = None, []
    if config.bayes.ordered:
        try:
            ordering = bayes_ordering.impose([u.own for u in updates], config.bayes.mission_time)
        except CannotEstimate as reason:
            not_ordered.append(str(reason))
    rows = tuple(
        _row(
            update,
            updates[index - 1].own if index else None,
            ordering.stages[index] if ordering else None,
            config,
            charted=index >= len(updates) - _CHARTED,
        )
        for index, update in enumerate(updates)
    )
    return Bayes(
        stages=rows,
        mission_time=config.bayes.mission_time,
        p_ordered=ordering.probability if ordering else None,
        warnings=(*_warnings(rows, updates[-1].data, config), *not_ordered),
    )


def _updates(snapshot: Snapshot) -> Iterator[_Update]:
    config = snapshot.config
    timeline = exposure.used(snapshot, exposure.whole(snapshot))
    last: bayes.Belief | None = None
    for stage, effect in zip(snapshot.stages, fixes.effects(snapshot), strict=True):
        data = timeline.between(stage.start, stage.end).restarted(stage.start)
        if not len(data.ends):
            continue
        table = config.stage_named(stage.name)
        prior = bayes.Prior(**table.prior.model_dump()) if table and table.prior else None
        own = bayes.update(data, prior)
        carried_prior = carried = None
        if last and not prior and config.bayes.carry:
            carried_prior = last.carried(effect.factor, config.bayes.carry)
            carried = bayes.update(data, carried_prior)
        last = carried or own
        yield _Update(stage.name, data, stage.start > 0, own, prior, effect, carried_prior, carried)


def _row(
    update: _Update,
    before: bayes.Belief | None,
    ordered: bayes_ordering.OrderedStage | None,
    config: ProgramConfig,
    *,
    charted: bool,
) -> BayesStage:
    confidence, mission, own = config.confidence, config.bayes.mission_time, update.own
    requirement = config.requirement.lower_mtbf if config.requirement else None

    def figures(belief: bayes.Belief | bayes_ordering.OrderedStage) -> Alternative:
        chance = belief.p_at_least(requirement) if requirement else None
        return Alternative(mtbf=belief.mtbf(confidence), p_requirement=chance)

    main, parameters = figures(own), own.parameters(confidence)
    default = bayes.update(update.data) if update.prior else None
    beside = None
    if default:
        beside = figures(default).model_copy(update={"approximate": _approximate(update, default)})
    carried = None
    if update.carried and update.carried_prior:
        carried = Carried(
            **dict(figures(update.carried)),
            fix_factor=update.effect.factor,
            fixes=update.effect.fixes,
            prior_mtbf=1 / update.carried_prior.intensity,
            prior_failures=update.carried_prior.failures,
        )
    return BayesStage(
        stage=update.name,
        beta=parameters.beta,
        lambda_=parameters.lambda_,
        mtbf=main.mtbf,
        p_requirement=main.p_requirement,
        carried=carried,
        duration=update.data.end,
        failures=update.data.failures,
        prior="explicit" if update.prior else "default",
        beta_fixed=own.beta_fixed,
        approximate=bool(update.prior) or _approximate(update, own),
        p_better=own.p_better_than(before) if before else None,
        mission_reliability=own.mission_reliability(mission, confidence) if mission else None,
        mission_reliability_at_end=_survival(mission, main.mtbf) if mission else None,
        default=beside,
        conflict=bool(default and own.conflicts_with(default)),
        ordered=Ordered(
            **dict(figures(ordered)), mission_reliability=ordered.mission_reliability(confidence)
        )
        if ordered
        else None,
        densities=_densities(update, default) if charted else None,
    )


def _approximate(update: _Update, belief: bayes.Belief) -> bool:
    """Whether the default prior's intervals can fall short as confidence bounds.

    Growth that runs on from the stage before is only roughly a power law on a restarted clock, and
    a posterior takes no account of a stage having been stopped by a failure.
    """
    data = update.data
    return belief.beta_fixed or update.restarted or data.failures < _FEW or ends_in_failure(data)


def _survival(time: float, mtbf: Estimate) -> Estimate:
    parts = mtbf.value, mtbf.lower, mtbf.upper
    return Estimate(*(math.exp(-time / part) if part else None for part in parts))


def _densities(update: _Update, default: bayes.Belief | None) -> Densities | None:
    prior = bayes.before(update.prior, update.data.end) if update.prior else None
    curves = {
        "posterior": update.own,
        "prior": prior,
        "default": default,
        "carried": update.carried,
    }
    spans = [belief.mtbf(0.995) for belief in curves.values() if belief]
    axes = [np.geomspace(s.lower, s.upper, _POINTS) for s in spans if s.lower and s.upper]
    if not axes:
        return None
    mtbf = np.sort(np.concatenate(axes))
    columns = {name: tuple(b.mtbf_density(mtbf).tolist()) for name, b in curves.items() if b}
    return Densities(mtbf=tuple(mtbf.tolist()), **columns)


def _warnings(
    rows: tuple[BayesStage, ...], latest: Exposure, config: ProgramConfig
) -> Iterator[str]:
    unit = config.time_unit
    for row in rows:
        if row.conflict and row.default and row.mtbf.value and row.default.mtbf.value:
            yield (
                f'The prior for stage "{row.stage}" conflicts with its failures: it gives an MTBF '
                f"of {number(row.mtbf.value)} {unit}, where the default prior gives "
                f"{number(row.default.mtbf.value)}."
            )
    if latest.failures < _FEW and rows[-1].prior == "default":
        plain = constant_rate.mtbf(latest.failures, latest.total_time, config.confidence)
        yield (
            f'Stage "{rows[-1].stage}" has had {count(latest.failures, "failure")}, so its figures '
            "owe much to the prior. With no prior and a constant failure rate, the lower bound on "
            f"its MTBF is {number(plain.lower or 0)} {unit}."
        )
    if any(row.beta_fixed and row.failures and row.prior == "default" for row in rows):
        yield "A stage known only by a count shows no trend within it: its figure is its average."
    if any(row.carried and row.carried.fix_factor < 1 for row in rows):
        yield "The carried figures rest on the claimed effectiveness of the fixes."
    if any(row.ordered for row in rows):
        yield "The ordered figures assume that no stage is worse than the one before."
