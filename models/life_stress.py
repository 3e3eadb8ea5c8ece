"""Weibull life against stress, by maximum likelihood (Freels 2013, eq. 40–49).

>>> fit = arrhenius([2800, 3400, 1500, 1900, 900, 1200], [220, 220, 240, 240, 260, 260])
>>> median = fit.life(180, confidence=0.80)
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace, some_of
from relgrowth.models._life.cumulative_exposure import Maximum, StressHistory, maximize
from relgrowth.models._life.lifetimes import Floats, Lifetimes
from relgrowth.models._life.posterior import Posterior
from relgrowth.models._life.stress_coding import BOLTZMANN, Law, Stresses, code, expose
from relgrowth.models._numerics.intervals import tail
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.incidence import plotting_positions

__all__ = ["BOLTZMANN", "LifeFit", "StandardErrors", "arrhenius", "inverse_power", "weibull"]

_LOG_LN2 = math.log(math.log(2))


@dataclass(frozen=True)
class StandardErrors:
    """From the observed information. A slope that was given has none."""

    shape: float
    slope: float | None
    ln_c: float


@dataclass(frozen=True, eq=False, repr=False)
class LifeFit(Shown):
    """A Weibull whose scale is exp(ln_c + slope/K), or exp(ln_c)/stress^slope, or exp(ln_c).

    Values are ML. Bounds are exact for constant stresses with no removals, else approximate.
    `fef` is a share of the whole hazard that fixes remove, and is taken as known.
    """

    law: Law | None
    shape: float
    slope: float
    ln_c: float
    log_likelihood: float
    slope_given: bool
    standard_errors: StandardErrors
    # The search and the quadrature see the coded stress as (x − center)/span.
    _exposure: StressHistory = field(repr=False)
    _maximum: Maximum = field(repr=False)
    _center: float = field(repr=False)
    _span: float = field(repr=False)

    @property
    def exact(self) -> bool:
        """Whether the bounds have exactly their nominal confidence under the model."""
        lives = self._exposure.lives
        return lives.failure_count == lives.unit_count and not self._exposure.stepped

    def log_scale(self, stress: float | None = None) -> float:
        """The log of the Weibull scale at a constant stress."""
        return self._maximum.intercept + self._maximum.slope * self._coded(stress)

    def share_failed(self, times: ArrayLike, stress: Stresses | None = None) -> Floats:
        """The distribution function, at a constant stress or along a profile."""
        lives = Lifetimes.checked(times, None, None)
        log_exposure = np.log(lives.life)
        if self.law is not None:
            if stress is None:
                raise ValueError("stress is needed: this life depends on it")
            log_exposure = expose(self.law, lives, stress).at(np.array([self.slope]))[0][0]
        return -np.expm1(-np.exp(np.minimum(self.shape * (log_exposure - self.ln_c), 500)))

    def life(
        self,
        stress: float | None = None,
        *,
        share: float = 0.5,
        fef: float = 0.0,
        confidence: float = 0.80,
    ) -> Estimate:
        """The time by which `share` of the units fail: the median, unless told otherwise."""
        log_hazard = _log_hazard(share) - _log_remaining(fef)
        spread = self._posterior.negative_log_life(self._coded(stress), log_hazard)
        upper, lower = (_exp(-spread.quantile(p)) for p in _tails(confidence))
        return Estimate(_exp(self.log_scale(stress) + log_hazard / self.shape), lower, upper)

    def life_error(self, stress: float | None = None, *, share: float = 0.5) -> float | None:
        """The standard error of `life`, by the delta method. The bounds do not rest on it."""
        log_hazard, coded = _log_hazard(share), self._coded(stress)
        gradient = np.array([-log_hazard / self.shape, coded, 1])
        life = _exp(self.log_scale(stress) + log_hazard / self.shape)
        return life and life * math.sqrt(gradient @ self._maximum.covariance @ gradient)

    def p_median(self, required: float, stress: float | None = None, *, fef: float = 0.0) -> float:
        """The probability that the median is at least `required`.

        It is also the one-sided confidence at which the lower bound just reaches `required`.
        """
        spread = self._posterior.log_hazard(self._coded(stress), _log_required(required))
        return spread.cdf(_LOG_LN2 - _log_remaining(fef))

    def fef_needed(
        self,
        required: float,
        stress: float | None = None,
        *,
        fef: float = 0.0,
        confidence: float = 0.80,
    ) -> Estimate:
        """The share of the hazard left after `fef` that must go for a median of `required`."""
        log_time = _log_required(required)
        spread = self._posterior.log_hazard(self._coded(stress), log_time)
        fitted = self.shape * (log_time - self.log_scale(stress))
        allowed = _LOG_LN2 - _log_remaining(fef)
        hazards = (fitted, *map(spread.quantile, _tails(confidence)))
        return Estimate(*(abs(math.expm1(min(allowed - hazard, 0.0))) for hazard in hazards))

    def shape_bounds(self, confidence: float = 0.80) -> Estimate:
        """The ML shape runs high in small samples; the bounds allow for that."""
        return Estimate(self.shape, *map(self._posterior.shape_quantile, _tails(confidence)))

    def slope_bounds(self, confidence: float = 0.80) -> Estimate:
        """A slope that was given has no bounds."""
        if self.slope_given:
            return Estimate(self.slope)
        bounds = (self._posterior.slope_quantile(p) / self._span for p in _tails(confidence))
        return Estimate(self.slope, *bounds)

    def ln_c_bounds(self, confidence: float = 0.80) -> Estimate:
        """ln C is the log scale where the coded stress is zero."""
        spread = self._posterior.negative_log_life(-self._center / self._span, 0.0)
        upper, lower = (-spread.quantile(p) for p in _tails(confidence))
        return Estimate(self.ln_c, lower, upper)

    @cached_property
    def _posterior(self) -> Posterior:
        return Posterior.of(self._exposure, self._maximum)

    def _coded(self, stress: float | None) -> float:
        if (stress is None) != (self.law is None):
            wanted = "left out: this fit has no law" if self.law is None else "given"
            raise ValueError(f"stress must be {wanted}")
        if self.law is None or stress is None:
            return 0.0
        return (float(code(self.law, stress)) - self._center) / self._span

    def _figures(self) -> Figures:
        lives = self._exposure.lives
        counted: Figures = {"units": lives.unit_count, "failures": lives.failure_count}
        if self.law is None:
            return counted | {"shape": self.shape_bounds(), "median": self.life()}
        law: Figures = {"slope": self.slope_bounds(), "ln_c": self.ln_c}
        return counted | {"shape": self.shape_bounds()} | law

    def _picture(self) -> Picture:
        """Each life over the scale at its own stresses, which puts all of them on one curve."""
        lives, best = self._exposure.lives, self._maximum
        ages = np.exp(self._exposure.at(np.array([best.slope]))[0][0] - best.intercept)
        counts = np.concatenate([lives.failures, lives.count - lives.failures])
        failed, held = np.repeat([True, False], len(ages)), counts > 0
        seen = plotting_positions(np.tile(ages, 2)[held], failed=failed[held], count=counts[held])
        shown, grid = some_of(len(seen.times)), np.geomspace(ages.min(), ages.max(), 200)
        scale = 1.0 if self.law else math.exp(self.ln_c)
        traces = [
            Trace("Observed", seen.times[shown] * scale, seen.shares[shown], "points"),
            Trace("Fitted", grid * scale, -np.expm1(-(grid**self.shape))),
        ]
        label = "Life over the Weibull scale at its stress" if self.law else "Life"
        return Picture(label, "Share failed", traces, log_x=True)


def arrhenius(
    life: ArrayLike,
    celsius: Stresses,
    *,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
    activation_energy: float | None = None,
) -> LifeFit:
    """Fit lives at several temperatures, to estimate the life at the temperature of use.

    The Weibull scale is C·exp(A/K), at K kelvins.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    celsius
        For each life, its temperature in °C, or a `StepProfile` of temperatures.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.
    activation_energy
        In eV. It fixes A, which is otherwise fitted.

    Examples
    --------
    Life halves from 220 to 240 °C, so A is ln 2/(1/493.15 − 1/513.15).

    >>> round(arrhenius([2000, 4000, 1000, 2000], [220, 220, 240, 240]).slope)
    8770
    """
    exposure = expose("arrhenius", Lifetimes.checked(life, failed, count), celsius)
    slope = None if activation_energy is None else activation_energy / BOLTZMANN
    return _fit("arrhenius", exposure, slope)


def inverse_power(
    life: ArrayLike,
    stress: Stresses,
    *,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
    exponent: float | None = None,
) -> LifeFit:
    """Fit lives at several loads, voltages or other stresses, to estimate the life in use.

    The Weibull scale is C/Sⁿ, at a stress S.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    stress
        For each life, its stress in any one unit, or a `StepProfile`.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.
    exponent
        It fixes n, which is otherwise fitted.

    Examples
    --------
    Twice the stress leaves a quarter of the life.

    >>> round(inverse_power([400, 800, 100, 200], [10, 10, 20, 20]).slope, 3)
    2.0
    """
    exposure = expose("inverse_power", Lifetimes.checked(life, failed, count), stress)
    return _fit("inverse_power", exposure, exponent)


def weibull(
    life: ArrayLike, *, failed: ArrayLike | None = None, count: ArrayLike | None = None
) -> LifeFit:
    """Fit one Weibull to the lives of units that all ran under the same conditions.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.

    Examples
    --------
    With two values, equally common, the shape is 2.399 over the logarithm of their ratio.

    >>> round(weibull([10, 20], count=[5, 5]).shape, 2)
    3.46
    """
    lives = Lifetimes.checked(life, failed, count).merged()
    level = np.zeros(len(lives.life))
    return _fit(None, StressHistory(lives, np.log(lives.life)[:, None], level[:, None], level), 0.0)


def _fit(law: Law | None, exposure: StressHistory, slope: float | None) -> LifeFit:
    if slope is not None and not math.isfinite(slope):
        raise ValueError(f"a given slope must be finite, not {slope}")
    _require_failures(law, exposure, slope)
    center = float(np.average(exposure.last, weights=exposure.lives.failures))
    span = float(np.ptp(exposure.coded[np.isfinite(exposure.log_durations)])) or 1.0
    scaled = replace(
        exposure, coded=(exposure.coded - center) / span, last=(exposure.last - center) / span
    )
    best = maximize(scaled, None if slope is None else slope * span)
    to_ln_c = np.array([0, -center / span, 1])
    errors = StandardErrors(
        shape=best.shape * math.sqrt(best.covariance[0, 0]),
        slope=math.sqrt(best.covariance[1, 1]) / span if slope is None else None,
        ln_c=math.sqrt(to_ln_c @ best.covariance @ to_ln_c),
    )
    return LifeFit(
        law=law,
        shape=best.shape,
        slope=best.slope / span if slope is None else slope,
        ln_c=best.intercept - best.slope * center / span,
        log_likelihood=best.log_likelihood,
        slope_given=slope is not None,
        standard_errors=errors,
        _exposure=scaled,
        _maximum=best,
        _center=center,
        _span=span,
    )


def _require_failures(law: Law | None, exposure: StressHistory, slope: float | None) -> None:
    failures = exposure.lives.failure_count
    if slope is None and len(np.unique(exposure.last[exposure.lives.failures > 0])) == 1:
        level, key = (
            ("temperature", "activation energy") if law == "arrhenius" else ("stress", "exponent")
        )
        raise CannotEstimate(
            f"Units have failed at one {level} only, so the slope of life against {level} cannot "
            f"be estimated. Run units to failure at a second {level}, or give the {key}."
        )
    least = 3 if slope is None else 2
    if failures < least:
        raise CannotEstimate(
            f"This Weibull fit takes at least {least} failures, and the count so far is "
            f"{failures}. Run more units to failure."
        )


def _tails(confidence: float) -> tuple[float, float]:
    return tail(confidence), 1 - tail(confidence)


def _log_hazard(share: float) -> float:
    if not 0 < share < 1:
        raise ValueError(f"share must be between 0 and 1, not {share}")
    return math.log(-math.log1p(-share))


def _log_remaining(fef: float) -> float:
    if not 0 <= fef < 1:
        raise ValueError(f"fef must be at least 0 and below 1, not {fef}")
    return math.log1p(-fef)


def _log_required(required: float) -> float:
    if not 0 < required < math.inf:
        raise ValueError(f"required must be positive and finite, not {required}")
    return math.log(required)


def _exp(log_time: float) -> float | None:
    return math.exp(log_time) if log_time < 700 else None
