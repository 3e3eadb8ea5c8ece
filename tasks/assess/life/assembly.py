"""The life section, put together from parts that may each decline."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from relgrowth.models import life_stress
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.life_stress import LifeFit
from relgrowth.schemas.config.life import LifeSettings
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.life import (
    Life,
    LifeCheck,
    LifeMode,
    LifeProjection,
    PolyWeibullFit,
    StressPoint,
)
from relgrowth.tasks.assess.life import log as life_log
from relgrowth.tasks.assess.life import model as life_model
from relgrowth.tasks.assess.life.fixes import credit_modes
from relgrowth.tasks.assess.life.levels import assess_level
from relgrowth.tasks.assess.life.log import Level, LifeLog
from relgrowth.tasks.assess.life.outlook import Outlook
from relgrowth.wording.numbers import count, listed

_USUAL_FEFS = (0.55, 0.70, 0.85)
_MOST_LEVELS = 20
_FEW_FAILURES = 10


def build(snapshot: Snapshot) -> Life:
    """Assess a snapshot that has life-test rows."""
    config, settings = snapshot.config, snapshot.config.life
    log = life_log.read(snapshot.life, settings)
    warnings = list(log.warnings)
    skipped: dict[str, str] = {}

    model = at_use = use = projection = needed = None
    with _declining(skipped, "model"):
        model, said = life_model.fit_model(log, settings)
        warnings += said
    with _declining(skipped, "use"):
        at_use = _fit_at_use(log, settings, model, skipped.get("model", ""))
    checks, unchecked = life_model.run_checks(log, model or at_use)
    warnings += [check.finding for check in checks if check.rejected]
    modes, said = credit_modes(log, snapshot)
    warnings += said

    stresses = _chart_stresses(log, settings) if model else ()
    outlook = Outlook(at_use, config, stresses) if at_use else None
    if outlook:
        with _declining(skipped, "use"):
            use = outlook.as_tested(_doubt(snapshot, log, checks, outlook.fit))
    if outlook and use:
        with _declining(skipped, "projection"):
            projection = outlook.projection(modes)
        needed = outlook.needed(projection.fef if projection else 0.0)
        warnings += _use_warnings(log, outlook.fit, modes, projection)

    shown = _shown(log.levels)
    if len(shown) < len(log.levels):
        warnings.append(
            f"Only the {len(shown)} levels with the most failures, of {len(log.levels):,}, are "
            "shown one by one."
        )
    levels = [assess_level(level, model, config) for level in shown]
    fits = [fit for _, own in levels for fit in own]
    confidence = config.confidence
    return Life(
        units=log.rows.units,
        failures=log.rows.failures,
        stress=log.kind,
        required_median=settings.required_median,
        weibull_arrhenius=life_model.arrhenius_part(model, confidence)
        if model and model.law == "arrhenius"
        else None,
        inverse_power=life_model.inverse_power_part(model, confidence)
        if model and model.law == "inverse_power"
        else None,
        use=use,
        projection=projection,
        needed=needed,
        sensitivity=tuple(map(outlook.after, _USUAL_FEFS)) if outlook and use else (),
        modes=modes,
        checks=tuple(checks),
        curve=tuple(
            StressPoint(stress=stress, median=model.life(stress, confidence=confidence))
            for stress in stresses
            if model
        ),
        levels=tuple(level for level, _ in levels),
        fits=tuple(fits),
        skipped=skipped | unchecked,
        warnings=(*warnings, *_fit_warnings(fits)),
    )


@contextmanager
def _declining(skipped: dict[str, str], part: str) -> Iterator[None]:
    try:
        yield
    except CannotEstimate as reason:
        skipped[part] = str(reason)


def _fit_at_use(
    log: LifeLog, settings: LifeSettings, model: LifeFit | None, no_model: str
) -> LifeFit:
    """The model, or else one Weibull for the units that ran at use conditions."""
    if settings.use is None:
        if log.kind:
            raise CannotEstimate(f"Give use_{log.kind} under [life] to get the life in use.")
        direct = [level for level in log.levels if level.profile is None]
    elif log.kind != settings.kind:
        raise CannotEstimate(
            f"[life] gives use_{settings.kind}, but the log does not say at what {settings.kind} "
            f"the units ran. Add a {settings.kind} column, or remove the setting."
        )
    elif model:
        return model
    else:
        direct = [level for level in log.levels if level.constant == settings.use]
    if len(direct) != 1:
        raise CannotEstimate(no_model)
    return life_stress.weibull(direct[0].rows.life, **direct[0].rows.censoring)


def _doubt(snapshot: Snapshot, log: LifeLog, checks: list[LifeCheck], fit: LifeFit) -> str | None:
    if snapshot.provisional:
        return "the data are provisional"
    if log.left_out:
        return f"the fit leaves out {count(log.left_out, 'failure')}"
    if any(check.rejected for check in checks):
        return "the model fails a check"
    if fit.law and fit.slope <= 0:
        return "the test shows no acceleration"
    settings = snapshot.config.life
    if _rough(log, fit) and settings.required_median:
        # Such lower bounds are too high about twice as often as they should be: halve the tail.
        reached = fit.p_median(settings.required_median, settings.use if fit.law else None)
        tail = (1 - snapshot.config.confidence) / 2
        if tail / 2 < 1 - reached < 0.5:
            return "in such a test that bound tends to run high"
    return None


def _rough(log: LifeLog, fit: LifeFit) -> bool:
    """Whether the bounds on life are of a kind that simulation shows to run high."""
    stepped = any(level.profile is not None for level in log.placed)
    return not fit.exact and (stepped or log.rows.failures < _FEW_FAILURES)


def _chart_stresses(log: LifeLog, settings: LifeSettings) -> tuple[float, ...]:
    ends = log.rows.frame["peak"].drop_nulls().unique().to_list()
    if settings.use is not None and settings.kind == log.kind:
        ends.append(settings.use)
    spacing = np.linspace if log.kind == "temperature" else np.geomspace
    return tuple(
        np.unique(spacing(min(ends), max(ends), 16 if min(ends) < max(ends) else 1)).tolist()
    )


def _shown(levels: tuple[Level, ...]) -> list[Level]:
    busiest = sorted(range(len(levels)), key=lambda i: -levels[i].rows.failures)[:_MOST_LEVELS]
    return [levels[i] for i in sorted(busiest)]


def _use_warnings(
    log: LifeLog, fit: LifeFit, modes: tuple[LifeMode, ...], projection: LifeProjection | None
) -> list[str]:
    warnings = []
    if _rough(log, fit):
        warnings.append(
            "With stepped stress, or few failures among removals, the bounds are rough, and those "
            "on life tend to run high."
        )
    if fit.law and sum(mode.mode is not None for mode in modes) > 1:
        warnings.append(
            "All modes share one life-stress line. If stress accelerates some less than others, "
            "those matter more in use, and life there is shorter than shown."
        )
    if projection:
        warnings.append(
            "The projection rests on the claimed FEFs and gives no room to modes not yet seen. Its "
            "bounds cover the scatter of the test alone."
        )
    if projection and projection.mean_fef > projection.fef + 0.01:
        warnings.append(
            f"The plain mean of the modes' FEFs is {projection.mean_fef:.2f}, but the frequent "
            f"modes are the less well fixed, so the projection uses {projection.fef:.2f}."
        )
    return warnings


def _fit_warnings(fits: list[PolyWeibullFit]) -> list[str]:
    thin = [f.level for f in fits if f.chosen and f.terms > 1 and min(f.term_failures) < 3]
    if not thin:
        return []
    return [
        f"A term of the chosen competing-risks fit rests on fewer than three failures "
        f"({listed(thin)}), and may be chance."
    ]
