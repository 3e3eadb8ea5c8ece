"""What each stress level shows by itself: its risks, its modes and the points of its charts."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from relgrowth.models import incidence, life_stress, poly_weibull
from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.life import LifeLevel, ModeIncidence, PolyWeibullFit
from relgrowth.tasks.assess.life.log import Level, Rows

_Floats = NDArray[np.float64]

_MOST_POINTS = 200
_MOST_CURVES = 12
_MOST_MODES = 100


def series(x: _Floats, y: _Floats) -> tuple[tuple[float, float], ...]:
    """The finite points, thinned evenly with both ends kept."""
    points = np.column_stack([x, y])
    points = points[np.isfinite(points).all(axis=1)]
    kept = np.linspace(0, len(points) - 1, min(len(points), _MOST_POINTS)).round().astype(int)
    return tuple((first, second) for first, second in points[kept].tolist())


def assess_level(
    level: Level, model: life_stress.LifeFit | None, config: ProgramConfig
) -> tuple[LifeLevel, list[PolyWeibullFit]]:
    """A level's part of the status, and its poly-Weibull fits."""
    rows = level.rows
    positions = incidence.plotting_positions(rows.life, **rows.censoring)
    own, selection, notes = _own_fits(level, config.life.max_terms)
    median = None
    if own:
        with suppress(CannotEstimate):
            median = own.life(confidence=config.confidence)
    longest = float(rows.life.max())
    first = float(positions.times[0] if positions.times.size else longest)

    def drawn(share_failed: Callable[[_Floats], _Floats]) -> tuple[tuple[float, float], ...]:
        # Even steps in time as well as in its log, for the wear-out at the end.
        times = np.unique(
            [*np.geomspace(first / 1.5, longest, 40), *np.linspace(first, longest, 40)]
        )
        shares = share_failed(times)
        on_paper = (shares > 1e-9) & (shares < 1 - 1e-9)
        return series(times[on_paper], shares[on_paper])

    line = drawn(own.share_failed) if own else ()
    if model and level.stress is not None:
        line = drawn(lambda times: model.share_failed(times, level.stress))
    best = selection.best if selection else None
    ages = np.linspace(0, longest, 151)[1:]
    status = LifeLevel(
        label=level.label,
        stress=level.constant,
        profile=level.profile,
        units=rows.units,
        failures=rows.failures,
        longest=longest,
        median=median,
        points=series(positions.times, positions.shares),
        line=line,
        poly_line=drawn(best.share_failed) if best and best.terms > 1 else (),
        hazard=series(ages, best.hazard(ages)) if best else (),
        incidence=_incidence(rows),
        notes=tuple(notes),
    )
    fits = selection.fits if selection else ()
    return status, [_published(fit, level.label, fit is best) for fit in fits]


def _own_fits(
    level: Level, max_terms: int | None
) -> tuple[life_stress.LifeFit | None, poly_weibull.Selection | None, list[str]]:
    if level.profile is not None:
        return None, None, ["Under stepped stress, age alone does not give the hazard."]
    rows = level.rows
    try:
        selection = poly_weibull.select(rows.life, **rows.censoring, max_terms=max_terms)
        own = life_stress.weibull(rows.life, **rows.censoring)
    except CannotEstimate as reason:
        return None, None, [str(reason)]
    return own, selection, list(selection.declined.values())


def _published(fit: poly_weibull.PolyWeibull, level: str, chosen: bool) -> PolyWeibullFit:
    return PolyWeibullFit(
        terms=fit.terms,
        log_likelihood=fit.log_likelihood,
        aicc=fit.aicc,
        shapes=fit.shapes,
        scales=fit.scales,
        shape_errors=fit.shape_errors,
        scale_errors=fit.scale_errors,
        term_failures=fit.term_failures,
        median=fit.median,
        level=level,
        chosen=chosen,
    )


def _incidence(rows: Rows) -> tuple[ModeIncidence, ...]:
    modes = rows.frame["mode"].to_list()
    curves = incidence.cumulative_incidence(rows.life, modes, **rows.censoring)
    return tuple(
        ModeIncidence(
            mode=each.mode,
            failures=each.failures,
            incidence=float(each.shares[-1]),
            curve=series(np.append(0.0, each.times), np.append(0.0, each.shares))
            if rank < _MOST_CURVES
            else (),
        )
        for rank, each in enumerate(curves[:_MOST_MODES])
    )
