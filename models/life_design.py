"""Choosing the levels of an accelerated test, and the units at each (Freels 2013, eq. 52–56).

Every unit is taken to run to failure.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relgrowth.models._life.lifetimes import Floats
from relgrowth.models._life.stress_coding import Law, code, decode

__all__ = ["Design", "compare", "low_level", "optimal_share", "variance_factor"]

_Kind = Literal["two_level_optimal", "two_level_equal", "three_level_equal"]


@dataclass(frozen=True)
class Design:
    """A test plan, from the low level to the high one."""

    kind: _Kind
    extrapolation: float
    """ξ: the distance from the high level to use, over that from the high level to the low."""
    levels: tuple[float, ...]
    units: tuple[int, ...]
    variance_factor: float
    """The variance of log life at use, over that of testing every unit at use (eq. 52)."""
    test_time: float | None
    """The expected lives of all the units, summed."""


def optimal_share(extrapolation: float) -> float:
    """Find the share of units to test at the lower of two stresses, for the least variance.

    This is eq. 55.

    Parameters
    ----------
    extrapolation
        The distance from the high level to use, over that from the high level to the low, on the
        law's own scale. It is 1 or more.

    Examples
    --------
    >>> round(optimal_share(2), 3)
    0.667
    """
    if not extrapolation >= 1:
        raise ValueError(f"extrapolation must be 1 or more, not {extrapolation}")
    return extrapolation / (2 * extrapolation - 1)


def variance_factor(extrapolation: float, share: float) -> float:
    """Tell how much less precise a test at two stresses is than one at use conditions.

    It is the ratio of their variances of log life at use (eq. 54).

    Parameters
    ----------
    extrapolation
        The distance from the high level to use, over that from the high level to the low, on the
        law's own scale. It is 1 or more.
    share
        The share of the units at the low level, between 0 and 1.

    Examples
    --------
    >>> variance_factor(2, share=0.5)
    10.0
    """
    if not 0 < share < 1:
        raise ValueError(f"share must be between 0 and 1, not {share}")
    return 1 + (extrapolation - share) ** 2 / (share * (1 - share))


def low_level(law: Law, *, use: float, high: float, extrapolation: float) -> float:
    """Find the lower test stress that gives a chosen extrapolation factor (eq. 53).

    Parameters
    ----------
    law
        "arrhenius" for temperatures in °C, or "inverse_power" for a stress in any one unit.
    use
        The stress in use, in the law's unit.
    high
        The highest stress of the test, in the same unit.
    extrapolation
        The distance from the high level to use, over that from the high level to the low, on the
        law's own scale. It is 1 or more.

    Examples
    --------
    >>> round(low_level("inverse_power", use=10, high=40, extrapolation=2), 1)
    20.0
    """
    at_use, at_high = code(law, [use, high])
    return float(decode(law, at_high + (at_use - at_high) / extrapolation))


def compare(
    law: Law,
    *,
    use: float,
    low: float,
    high: float,
    units: int,
    slope: float | None = None,
    shape: float | None = None,
    median: float | None = None,
) -> tuple[Design, ...]:
    """Compare three ways to share the units of an accelerated test among its stresses.

    The optimal two-level design, and those with equal shares at two and at three levels.

    Test times take guesses of the slope (A in kelvins, or n), the shape and the median at use.

    Parameters
    ----------
    law
        "arrhenius" for temperatures in °C, or "inverse_power" for a stress in any one unit.
    use
        The stress in use, in the law's unit.
    low
        The lowest stress of the test, in the same unit.
    high
        The highest stress of the test, in the same unit.
    units
        The number of units to test.
    slope
        A guess of the Arrhenius A, in kelvins, or of the inverse power's n.
    shape
        A guess of the Weibull shape.
    median
        A guess of the median life at use, in the unit wanted for the test times.

    Examples
    --------
    >>> best, *others = compare("inverse_power", use=10, low=20, high=40, units=24)
    >>> best.units, round(best.variance_factor, 1)
    ((16, 8), 9.0)
    """
    if not use < low < high:
        raise ValueError(f"use, low and high must rise, not {use}, {low}, {high}")
    if units < 3:
        raise ValueError(f"units must be 3 or more, not {units}")
    at_use, at_low, at_high = code(law, [use, low, high])
    extrapolation = float((at_use - at_high) / (at_low - at_high))

    def design(kind: _Kind, levels: tuple[float, ...], counts: tuple[int, ...]) -> Design:
        coded, shares = code(law, levels), np.array(counts) / units
        center = shares @ coded
        factor = 1 + (at_use - center) ** 2 / (shares @ (coded - center) ** 2)
        test_time = None
        if slope is not None and shape is not None and median is not None:
            test_time = float(_mean_lives(coded - at_use, slope, shape, median) @ counts)
        return Design(kind, extrapolation, levels, counts, float(factor), test_time)

    ideal = optimal_share(extrapolation) * units
    best = min(
        (min(whole, units - 1) for whole in (math.floor(ideal), math.ceil(ideal))),
        key=lambda at_low: variance_factor(extrapolation, at_low / units),
    )
    middle = float(decode(law, (at_low + at_high) / 2))
    return (
        design("two_level_optimal", (low, high), (best, units - best)),
        design("two_level_equal", (low, high), _even(units, 2)),
        design("three_level_equal", (low, middle, high), _even(units, 3)),
    )


def _even(units: int, levels: int) -> tuple[int, ...]:
    """Spare units go to the lower levels, where they do the most for the variance."""
    return tuple(units // levels + (level < units % levels) for level in range(levels))


def _mean_lives(from_use: Floats, slope: float, shape: float, median: float) -> Floats:
    log_mean = math.log(median) + math.lgamma(1 + 1 / shape) - math.log(math.log(2)) / shape
    return np.exp(log_mean + slope * from_use)
