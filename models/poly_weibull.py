"""Competing Weibull risks whose causes are not recorded (Freels 2013, chapter IV).

The cumulative hazard is Σ (t/scaleⱼ)^shapeⱼ. The likelihood has several local maxima, and grows
without limit when the longest life is a failure, since one term can collapse onto it. Every fit
here is the best interior maximum that a search from many starts finds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count as counting

import numpy as np
from numpy.typing import ArrayLike

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace
from relgrowth.models._life.lifetimes import Floats, Lifetimes
from relgrowth.models._life.poly_search import Surface
from relgrowth.models.errors import CannotEstimate

__all__ = ["PolyWeibull", "Selection", "fit", "select"]

_FAILURES_PER_TERM = 3
_ALWAYS_TRIED = 3


@dataclass(frozen=True, repr=False)
class PolyWeibull(Shown):
    """A fit, with its terms in order of falling shape."""

    shapes: tuple[float, ...]
    scales: tuple[float, ...]
    shape_errors: tuple[float, ...]
    scale_errors: tuple[float, ...]
    term_failures: tuple[float, ...]
    """How many of the failures each term accounts for."""
    log_likelihood: float
    units: int

    @property
    def terms(self) -> int:
        return len(self.shapes)

    @property
    def aicc(self) -> float | None:
        """Eq. 65, with n the number of units. None where they are too few for it."""
        k = 2 * self.terms
        if self.units <= k + 1:
            return None
        return 2 * k - 2 * self.log_likelihood + 2 * k * (k + 1) / (self.units - k - 1)

    def share_failed(self, times: ArrayLike) -> Floats:
        """The distribution function (eq. 33)."""
        return np.asarray(-np.expm1(-self._cumulative_hazards(times).sum(axis=-1)))

    def hazard(self, times: ArrayLike) -> Floats:
        """The hazard rate at positive times."""
        return np.asarray(self._cumulative_hazards(times) @ self.shapes / np.asarray(times, float))

    @property
    def median(self) -> float:
        """By Newton's method from above: the log cumulative hazard is convex in log time."""
        shapes = np.array(self.shapes)
        time = min(self.scales)
        for _ in range(50):
            hazards = self._cumulative_hazards(time)
            total = hazards.sum()
            time *= float((np.log(2) / total) ** (total / (hazards @ shapes)))
        return time

    def _cumulative_hazards(self, times: ArrayLike) -> Floats:
        ratios = np.asarray(times, dtype=float)[..., None] / np.array(self.scales)
        with np.errstate(over="ignore"):
            return np.asarray(ratios ** np.array(self.shapes))

    def _figures(self) -> Figures:
        figures: Figures = {"units": self.units, "median": self.median}
        for term, (shape, scale) in enumerate(zip(self.shapes, self.scales, strict=True), 1):
            figures |= {f"shape_{term}": shape, f"scale_{term}": scale}
        return figures

    def _picture(self) -> Picture:
        grid = np.linspace(0.01, 2.5, 250) * self.median
        return Picture("Life", "Share failed", [Trace("Fitted", grid, self.share_failed(grid))])


@dataclass(frozen=True)
class Selection:
    """The fits that exist, by rising number of terms, and why the others do not."""

    fits: tuple[PolyWeibull, ...]
    declined: dict[int, str]

    @property
    def best(self) -> PolyWeibull:
        """The fit with the least AICc."""
        return min(self.fits, key=lambda each: np.inf if each.aicc is None else each.aicc)


def fit(
    life: ArrayLike,
    terms: int = 2,
    *,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> PolyWeibull:
    """Fit lives that end by several causes, such as early defects and wear, which are not recorded.

    It gives the best interior maximum with this number of terms.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    terms
        The number of causes, each of which is one Weibull.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.

    Examples
    --------
    Aarset's 50 devices, as fitted in Freels (2013).

    >>> lives = [0.1, 0.2, 1, 1, 1, 1, 1, 2, 3, 6, 7, 11, 12, 18, 18, 18, 18, 18, 21, 32, 36, 40]
    >>> lives += [45, 46, 47, 50, 55, 60, 63, 63, 67, 67, 67, 67, 72, 75, 79, 82, 82, 83, 84, 84]
    >>> lives += [84, 85, 85, 85, 85, 85, 86, 86]
    >>> [round(shape, 1) for shape in fit(lives, terms=2).shapes]
    [82.3, 0.7]
    """
    if terms < 1:
        raise ValueError(f"terms must be 1 or more, not {terms}")
    lives = Lifetimes.checked(life, failed, count).merged()
    if reason := _too_few(lives, terms):
        raise CannotEstimate(reason)
    found = next(each for size, each in enumerate(_ladder(lives), 1) if size == terms)
    if found is None:
        raise CannotEstimate(_no_maximum(terms))
    return found


def select(
    life: ArrayLike,
    *,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
    max_terms: int | None = None,
) -> Selection:
    """Find how many causes of failure, each one Weibull, the lives give evidence for.

    Fit one, two and three terms, and then more for as long as each lowers the AICc.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.
    max_terms
        The most terms to try.

    Examples
    --------
    Aarset's 50 devices, as fitted in Freels (2013).

    >>> lives = [0.1, 0.2, 1, 1, 1, 1, 1, 2, 3, 6, 7, 11, 12, 18, 18, 18, 18, 18, 21, 32, 36, 40]
    >>> lives += [45, 46, 47, 50, 55, 60, 63, 63, 67, 67, 67, 67, 72, 75, 79, 82, 82, 83, 84, 84]
    >>> lives += [84, 85, 85, 85, 85, 85, 86, 86]
    >>> select(lives).best.terms
    3
    """
    if max_terms is not None and max_terms < 1:
        raise ValueError(f"max_terms must be 1 or more, not {max_terms}")
    lives = Lifetimes.checked(life, failed, count).merged()
    ladder = _ladder(lives)
    fits: list[PolyWeibull] = []
    declined: dict[int, str] = {}
    for terms in counting(1):
        too_few = _too_few(lives, terms)
        if found := None if too_few else next(ladder):
            fits.append(found)
        else:
            declined[terms] = too_few or _no_maximum(terms)
        if not fits:
            raise CannotEstimate(declined[1])
        improved = Selection(tuple(fits), declined).best.terms == terms
        if too_few or terms == max_terms or (terms >= _ALWAYS_TRIED and not improved):
            break
    return Selection(tuple(fits), declined)


def _ladder(lives: Lifetimes) -> Iterator[PolyWeibull | None]:
    """The fits of 1, 2, 3 ... terms. Each search starts from the maxima of the one before."""
    surface = Surface(lives)
    summits = surface.single()
    single = float(summits.points[0, 0]) if len(summits.points) else 0.0
    while True:
        found = len(summits.points)
        yield (
            _result(surface, summits.points[0], summits.hessians[0], summits.values[0])
            if found
            else None
        )
        summits = surface.maxima(summits.points, single)


def _result(surface: Surface, point: Floats, hessian: Floats, value: float) -> PolyWeibull | None:
    lives, terms = surface.lives, len(point) // 2
    shapes, etas = np.exp(point[:terms]), point[terms:]
    log_scales = np.log(lives.life[-1]) - etas / shapes
    if abs(log_scales).max() > 600:  # A shape next to zero is the edge of the model, not a term.
        return None
    scales = np.exp(log_scales)
    covariance = np.linalg.inv(-hessian)
    to_log_scales = np.hstack([np.diag(etas / shapes), np.diag(-1 / shapes)])
    shape_errors = shapes * np.sqrt(np.diag(covariance)[:terms])
    scale_errors = scales * np.sqrt(np.diag(to_log_scales @ covariance @ to_log_scales.T))
    order = np.argsort(-shapes)
    return PolyWeibull(
        shapes=tuple(shapes[order].tolist()),
        scales=tuple(scales[order].tolist()),
        shape_errors=tuple(shape_errors[order].tolist()),
        scale_errors=tuple(scale_errors[order].tolist()),
        term_failures=tuple(surface.term_failures(point[None])[0, order].tolist()),
        log_likelihood=float(value - lives.failures @ np.log(lives.life)),
        units=lives.unit_count,
    )


def _too_few(lives: Lifetimes, terms: int) -> str | None:
    least = _FAILURES_PER_TERM * terms
    if lives.failure_count >= least:
        return None
    return (
        f"A {terms}-term fit takes at least {least} failures, and the count so far is "
        f"{lives.failure_count}."
    )


def _no_maximum(terms: int) -> str:
    if terms == 1:
        return "The failures show too little scatter to give a Weibull shape."
    return (
        f"The search found no interior maximum with {terms} terms: from every start, a term "
        "collapsed onto the longest life, merged with another or faded away."
    )
