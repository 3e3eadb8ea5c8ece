"""Tests of what an accelerated life model assumes: one shape, a straight line, a Weibull."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import chdtrc, digamma

from relgrowth.models._life.cumulative_exposure import collapsed, profile_likelihood
from relgrowth.models._life.lifetimes import Floats, Lifetimes
from relgrowth.models._numerics.newton import Derivatives, climb
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.life_stress import LifeFit

__all__ = ["Check", "anderson_darling", "common_shape", "pooled_shape", "straight_line"]

_FIRST_REPLICATES, _MORE_REPLICATES = 99, 400
_CLEARLY_USUAL = 15
_ENOUGH_FAILURES = 200
_LARGEST_REPLICATE = 1000
_LEAST_FAILURES = 5


@dataclass(frozen=True)
class Check:
    """A small p-value speaks against the assumption."""

    statistic: float
    p_value: float


def common_shape(
    life: ArrayLike,
    stress: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> Check:
    """Test whether the Weibull shape is the same at every stress, as a life-stress fit assumes.

    The likelihood ratio of a shape for each constant stress to one shape for all.

    Each level keeps its own scale. Levels with fewer than three failures take no part.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    stress
        For each life, its constant stress, in any one unit.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.

    Examples
    --------
    Lives that are only halved keep their shape.

    >>> round(common_shape([20, 40, 60, 10, 20, 30], [5, 5, 5, 9, 9, 9]).p_value, 2)
    1.0
    """
    lives = Lifetimes.checked(life, failed, count)
    stresses = np.asarray(stress, dtype=float)
    if stresses.shape != lives.life.shape:
        raise ValueError(f"stress must have one entry for each life ({len(lives.life)})")
    own = [
        (level, found)
        for level in _split(lives, stresses)
        if level.failure_count >= 3 and (found := _shared_shape([level]))
    ]
    shared = _shared_shape([level for level, _ in own]) if len(own) > 1 else None
    if shared is None:
        raise CannotEstimate(
            "Comparing shapes takes two constant stress levels with three or more failures each."
        )
    # The statistic's mean if each r·β/β̂ were Gamma(r − 1), as it is under heavy censoring.
    r = np.array([level.failure_count for level, _ in own])
    mean = 2 * r @ (digamma(r.sum() - len(r)) - digamma(r - 1) + np.log(r / r.sum()))
    gain = sum(found[1] for _, found in own) - shared[1]
    return _likelihood_ratio(gain, len(own) - 1, float(mean) / (len(own) - 1))


def straight_line(fit: LifeFit) -> Check:
    """Test whether life follows the fitted law of stress. A small p-value says that it bends.

    The likelihood ratio of a free scale for each constant stress to the fitted law.

    Parameters
    ----------
    fit
        A fit from `life_stress`.

    Examples
    --------
    >>> from relgrowth.models.life_stress import inverse_power
    >>> halving = [40, 80, 120, 20, 40, 60, 10, 20, 30]
    >>> round(straight_line(inverse_power(halving, [1, 1, 1, 2, 2, 2, 4, 4, 4])).p_value, 2)
    1.0
    """
    exposure = fit._exposure
    levels = _split(exposure.lives, exposure.last)
    failing = [level for level in levels if level.failure_count]
    spare = len(levels) - 2
    # With few failures a level, the free scales would soak up the scatter and mimic a bend.
    repeated = exposure.lives.failure_count >= 3 * len(failing)
    testable = not (exposure.stepped or fit.slope_given) and spare > 0 and repeated
    free = _shared_shape(failing) if testable else None
    if free is None:
        raise CannotEstimate(
            "Testing the life-stress line takes three constant stress levels, with about three "
            "failures each."
        )
    r = exposure.lives.failure_count
    # Bartlett's factor for the same test in a normal regression.
    return _likelihood_ratio(free[1] - fit.log_likelihood, spare, r / (r - len(failing) / 2 - 2))


def pooled_shape(samples: Sequence[ArrayLike]) -> float:
    """Estimate one Weibull shape from several samples, each of which keeps its own scale.

    Parameters
    ----------
    samples
        The lives of each sample, in any one unit. Every unit must have failed.

    Examples
    --------
    For two lives, the shape is 2.399 over the logarithm of their ratio.

    >>> round(pooled_shape([[10, 20], [100, 200]]), 2)
    3.46
    """
    found = _shared_shape([Lifetimes.checked(sample, None, None) for sample in samples])
    if found is None:
        raise CannotEstimate("The samples show too little scatter to give a Weibull shape.")
    return found[0]


def anderson_darling(fit: LifeFit, *, seed: int = 0) -> Check:
    """Test whether lives follow a Weibull at all. A small p-value says that they do not.

    A² of the fit's residuals, against samples simulated from the fit and refitted.

    With removals, the Kaplan-Meier curve stands for the empirical distribution, up to the largest
    residual. The simulation allows for the removals and for the estimated parameters, which the
    printed tables do not.

    Parameters
    ----------
    fit
        A fit from `life_stress`.
    seed
        Any whole number. The same seed gives the same result.

    Examples
    --------
    >>> from relgrowth.models.life_stress import weibull
    >>> two_clusters = [*range(10, 20), *range(1000, 1010)]
    >>> anderson_darling(weibull(two_clusters)).p_value < 0.05
    True
    """
    exposure, best = fit._exposure, fit._maximum
    lives = exposure.lives
    log_exposure, mean, _ = exposure.at(np.array([best.slope]))
    residuals = best.shape * (log_exposure[0] - best.intercept)
    # A fixed order makes the simulation, and so the p-value, independent of the order of the rows.
    order = np.lexsort((-lives.failures, lives.life, exposure.last))
    residuals, failures, count = residuals[order], lives.failures[order], lives.count[order]
    statistic = _a_squared(residuals[None], failures[None], count)[0]

    # The null distribution stops depending on the size once a sample holds some hundred failures.
    enough = _ENOUGH_FAILURES * lives.unit_count // lives.failure_count
    size = min(lives.unit_count, enough, _LARGEST_REPLICATE)
    if lives.failure_count * size / lives.unit_count < _LEAST_FAILURES:
        raise CannotEstimate(
            f"Testing the Weibull takes at least {_LEAST_FAILURES} failures, and at least one in "
            f"{_LARGEST_REPLICATE // _LEAST_FAILURES} units failed."
        )
    rows = np.searchsorted(np.cumsum(count), (np.arange(size) + 0.5) * lives.unit_count / size)
    limits = _removal_limits(residuals, failures < count, exposure.last[order], exposure.stepped)
    coded = None if fit.slope_given else mean.ravel()[order][rows]
    simulate = partial(_simulate, limits[rows], coded, np.random.default_rng(seed))
    simulated = simulate(_FIRST_REPLICATES)
    # Only a p-value that may be small is worth the time that its second digit takes.
    if (simulated >= statistic).sum() < _CLEARLY_USUAL:
        simulated = np.append(simulated, simulate(_MORE_REPLICATES))
    return Check(
        float(statistic), float((1 + (simulated >= statistic).sum()) / (1 + simulated.size))
    )


def _split(lives: Lifetimes, stress: Floats) -> list[Lifetimes]:
    order = np.argsort(stress, kind="stable")
    cuts = np.flatnonzero(np.diff(stress[order])) + 1
    return [lives.take(rows) for rows in np.split(order, cuts)]


def _shared_shape(levels: Sequence[Lifetimes]) -> tuple[float, float] | None:
    """The ML shape and the log-likelihood, with a free scale for each level."""
    zero = np.zeros(1)

    def objective(points: Floats, _: object) -> Derivatives:
        flat = np.column_stack([points, zero])
        parts = [
            profile_likelihood(flat, (np.log(x.life)[None], zero, zero), zero, x.failures, x.count)
            for x in levels
        ]
        value, gradient, hessian = (np.sum(each, axis=0) for each in zip(*parts, strict=True))
        return value, gradient[:, :1], hessian[:, :1, :1]

    summit = climb(objective, np.zeros((1, 1)), lost=collapsed)
    if not summit.reached[0]:
        return None
    return float(np.exp(summit.points[0, 0])), float(summit.values[0])


def _likelihood_ratio(gain: float, freedom: int, inflation: float) -> Check:
    """The plain statistic, with a p-value that allows for how large it runs in small samples."""
    statistic = max(2 * gain, 0.0)
    return Check(statistic, float(chdtrc(freedom, statistic / inflation)))


def _removal_limits(
    residuals: Floats, removed: NDArray[np.bool_], level: Floats, stepped: bool
) -> Floats:
    """When each unit would have been removed: at the next removal of its level, if any."""
    limits = np.empty_like(residuals)
    groups = np.zeros_like(level) if stepped else level
    for rows in np.split(np.arange(len(groups)), np.flatnonzero(np.diff(groups)) + 1):
        removals = np.append(np.sort(residuals[rows][removed[rows]]), np.inf)
        limits[rows] = removals[np.searchsorted(removals, residuals[rows])]
    return limits


def _simulate(
    limits: Floats, coded: Floats | None, random: np.random.Generator, replicates: int
) -> Floats:
    """A² of refitted standard samples, leaving out those that have no fit."""
    drawn = np.log(random.standard_exponential((replicates, len(limits))))
    failures, log_life = (drawn <= limits).astype(float), np.minimum(drawn, limits)
    free = 1 if coded is None else 2
    x, count = np.zeros(1) if coded is None else coded, np.ones(len(limits))

    def objective(points: Floats, rows: NDArray[np.intp]) -> Derivatives:
        both = np.pad(points, ((0, 0), (0, 2 - free)))
        exposure = (log_life[rows] - both[:, 1:] * x, x, np.zeros(1))
        value, gradient, hessian = profile_likelihood(both, exposure, x, failures[rows], count)
        return value, gradient[:, :free], hessian[:, :free, :free]

    summits = climb(objective, np.zeros((replicates, free)), lost=collapsed, iterations=30)
    fitted = summits.reached
    points = np.pad(summits.points[fitted], ((0, 0), (0, 2 - free)))
    scaled = np.exp(points[:, :1]) * (log_life[fitted] - points[:, 1:] * x)
    scaled -= scaled.max(axis=1, keepdims=True)
    shift = np.log(failures[fitted].sum(axis=1) / np.exp(scaled).sum(axis=1))
    return _a_squared(scaled + shift[:, None], failures[fitted], count)


def _a_squared(residuals: Floats, failures: Floats, count: Floats) -> Floats:
    """n∫(F̂ − u)²/(u(1 − u)) du for each row of log cumulative hazards, in closed form."""
    order = np.lexsort((-failures, residuals), axis=1)
    residuals, failures = (np.take_along_axis(a, order, axis=1) for a in (residuals, failures))
    at_risk = np.cumsum(count[order][:, ::-1], axis=1)[:, ::-1]
    survival = np.cumprod(1 - failures / at_risk, axis=1)
    hazard = np.exp(np.maximum(residuals, -700))
    log_u = np.log(-np.expm1(-hazard))
    steps = (1 - survival[:, :-1]) ** 2 * np.diff(log_u) + survival[:, :-1] ** 2 * np.diff(hazard)
    end = np.where(survival[:, -1] > 0, -np.exp(log_u[:, -1]), -1 - log_u[:, -1])
    statistic: Floats = count.sum() * (hazard[:, 0] + steps.sum(axis=1) + end)
    return statistic
