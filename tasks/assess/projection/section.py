"""The projection from the snapshot's modes and fixes."""

from collections.abc import Iterator

from relgrowth.models import projection
from relgrowth.models._reliability import reliabilities, reliability
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.headline import HeadlineFigures
from relgrowth.schemas.status.projection import ModeRow, Projection, Sensitivity
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.tasks.assess.mode_history import ModeHistory, mode_history
from relgrowth.wording.numbers import count, listed
from relgrowth.wording.terms import Terms

__all__ = ["assess", "project"]

_USUAL_FEFS = 0.55, 0.70, 0.85


def assess(
    snapshot: Snapshot,
    tracking: CrowAmsaa | None,
    history: ModeHistory | None = None,
    headline: HeadlineFigures | None = None,
) -> Projection:
    """The demonstrated, projected and growth-potential MTBFs, with the table of modes."""
    history, one_shot = history or mode_history(snapshot), snapshot.one_shot
    recent = headline.mtbf if headline and headline.basis == "recent" else None
    result, tracked = project(snapshot, history, tracking, recent), _is_tracked(snapshot, history)
    sensitivity = [(fef, *result.at_fef(fef)) for fef in _USUAL_FEFS if result.delayed]
    return Projection(
        demonstrated_mtbf=result.demonstrated_mtbf,
        projected_mtbf=result.projected_mtbf,
        growth_potential_mtbf=result.growth_potential_mtbf,
        modes=_rows(history),
        basis="tracking" if tracked else "constant_rate",
        delayed_modes=len(result.delayed),
        unnamed_failures=len(history.unnamed) + history.counted,
        default_fef_modes=len(history.defaulted),
        mean_fef=result.mean_fef,
        discovery_beta=result.discovery_beta,
        multi_stage=history.multi_stage,
        sensitivity=tuple(
            Sensitivity(
                fef=fef,
                projected_mtbf=projected,
                growth_potential_mtbf=potential,
                projected_reliability=reliability(projected, one_shot),
            )
            for fef, projected, potential in sensitivity
        ),
        demonstrated_reliability=reliabilities(result.demonstrated_mtbf, one_shot),
        projected_reliability=reliabilities(result.projected_mtbf, one_shot),
        growth_potential_reliability=reliabilities(result.growth_potential_mtbf, one_shot),
        warnings=(
            *_basis_warnings(snapshot, tracking, tracked, headline),
            *_fix_warnings(snapshot, history, result),
        ),
    )


def project(
    snapshot: Snapshot,
    history: ModeHistory,
    tracking: CrowAmsaa | None,
    recent: Estimate | None = None,
) -> projection.Projected:
    """The model's result. `recent` is the MTBF of a latest stretch that is clearly worse."""
    if history.counted and not len(snapshot.times):
        raise CannotEstimate(
            "This needs each failure's mode, and these failures are known only by a count. Add a "
            "failure log with a mode column."
        )
    if not history.failures:
        raise CannotEstimate("The growth test has no failure, so there is nothing to project.")
    tracked = _is_tracked(snapshot, history)
    if tracked and tracking is None:
        raise CannotEstimate(
            "Fixes have gone in, so the projection starts from the tracking model, which could "
            "not be fitted."
        )
    return projection.project(
        history.modes if tracked else history.as_unchanged(),
        history.end,
        unnamed=history.unnamed,
        counted=history.counted,
        demonstrated=(recent or tracking.mtbf) if tracked and tracking else None,
        multi_stage=history.multi_stage,
        estimator=snapshot.config.estimator,
        confidence=snapshot.config.confidence,
    )


def _is_tracked(snapshot: Snapshot, history: ModeHistory) -> bool:
    # A fleet's tracking figure is for one age, and cannot be set against counts over all ages.
    return history.changed and not snapshot.config.tracking.fleet


def _rows(history: ModeHistory) -> tuple[ModeRow, ...]:
    defaulted, rows = set(history.defaulted), []
    for mode in sorted(history.modes, key=lambda mode: -mode.failures):
        logged = history.logged[mode.name]
        rows.append(
            ModeRow(
                mode=mode.name,
                mode_class=mode.mode_class,
                failures=mode.failures,
                fef=mode.fef,
                fef_is_default=mode.name in defaulted,
                first_seen=float(logged.times[0]),
                last_seen=float(logged.times[-1]),
                fixed_at=history.fixed_at.get(mode.name),
            )
        )
    return tuple(rows)


def _basis_warnings(
    snapshot: Snapshot, tracking: CrowAmsaa | None, tracked: bool, headline: HeadlineFigures | None
) -> Iterator[str]:
    if snapshot.config.tracking.exclude:
        yield "The excluded windows are left out, with their failures and their test time."
    if tracking is None:
        return
    if tracked and headline and headline.basis == "recent":
        yield "The projection starts from the latest stretch, which is worse than the growth curve."
    if headline and headline.growth == "recovering":
        return
    direction = tracking.trend.direction if tracking.trend else "none"
    if tracked or direction == "none" or tracking.mtbf.value is None:
        return
    now = Terms.of_program(snapshot.config, snapshot.one_shot).amount(tracking.mtbf.value)
    if direction == "worsening":
        yield (
            "These figures start from the average over the whole test, and are too high: "
            f"failures have come faster over the test, and the tracking model now gives {now}."
        )
    else:
        yield (
            "These figures start from the average over the whole test, yet failures are thinning "
            f"out and the tracking model gives {now}. If fixes went in, log when they did."
        )


def _fix_warnings(
    snapshot: Snapshot, history: ModeHistory, result: projection.Projected
) -> Iterator[str]:
    if not result.delayed:
        yield (
            "No fix is waiting to go in, so the projection equals the demonstrated value. So does "
            "the growth potential, which is then no ceiling on what further fixes could reach."
        )
        return
    if history.defaulted:
        yield (
            f"The default FEF of {snapshot.config.projection.default_fef:g} is used for "
            f"{count(len(history.defaulted), 'mode')}: {listed(history.defaulted)}."
        )
    if bare := [mode.name for mode in result.delayed if mode.fef is None]:
        yield (
            f"Nothing is claimed for {count(len(bare), 'delayed fix', 'delayed fixes')} with no "
            f"FEF ({listed(bare)}). Log an fef for each, or set default_fef under [projection]."
        )
    if bold := [mode.name for mode in result.delayed if (mode.fef or 0) > _USUAL_FEFS[-1]]:
        yield f"An FEF above {_USUAL_FEFS[-1]} is rare, and is claimed for {listed(bold)}."
    projected, demonstrated = result.projected_mtbf.value, result.demonstrated_mtbf.value
    delayed_rate = sum(mode.rate(result.end) for mode in result.delayed)
    if projected is None:
        yield (
            "The delayed fixes claim to remove as much failure rate as the system now has, or "
            "more, so no projection can be given. Their modes failed mostly when the system was "
            "worse, or their FEFs are too high."
        )
    elif demonstrated and projected < demonstrated * (1 - 1e-9):
        yield (
            "The delayed modes came to light so late that the model expects more like them. It "
            "promises no gain from their fixes, and projects less than the demonstrated value."
        )
    elif demonstrated and delayed_rate * demonstrated > 1 + 1e-9:
        yield (
            "On average the delayed modes have failed faster than the whole system is now said "
            "to, so the projection is likely to be too high. Go by its lower bound."
        )
    if projected is not None and result.growth_potential_mtbf.value is None:
        yield "Fixing the unseen modes too would leave no failure rate, so no potential is given."
    if history.counted:
        yield f"No fix is credited for {count(history.counted, 'failure')} known only by a count."
