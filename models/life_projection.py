"""What corrective actions do to life (Freels 2013, eq. 42–49 and 70–74).

A fix of FEF ρ multiplies the hazard at use conditions by 1 − ρ. For the projected life with its
bounds, pass the system's FEF to `LifeFit.life`.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from relgrowth.models._life.stress_coding import code

__all__ = [
    "SystemFef",
    "combined_fef",
    "fixes_needed",
    "life_factor",
    "projected_slope",
    "stress_discount",
    "system_fef",
]


@dataclass(frozen=True)
class SystemFef:
    """The share of the whole hazard that the fixes of several modes remove."""

    mean: float
    """Eq. 70, which takes every mode to add the same to the hazard."""
    weighted: float
    """With each mode's share of the failures as its share of the hazard."""

    @property
    def cautious(self) -> float:
        """The smaller one: the plain mean flatters a design whose rare modes are the fixed ones."""
        return min(self.mean, self.weighted)


def combined_fef(fefs: Iterable[float]) -> float:
    """Give the share of a mode's hazard that several fixes, one after another, remove in all.

    Each acts on what the last left (eq. 48).

    Parameters
    ----------
    fefs
        The share that each fix removes, from 0 to 1.

    Examples
    --------
    >>> combined_fef([0.5, 0.5])
    0.75
    """
    return 1 - math.prod(1 - _fraction(fef) for fef in fefs)


def system_fef(fefs: Sequence[float], failures: Sequence[float]) -> SystemFef:
    """Give the share of the whole system's hazard that the fixes of its modes remove.

    Parameters
    ----------
    fefs
        For every mode seen, the share that its fix removes, from 0 to 1. With no fix it is 0.
    failures
        Each mode's number of failures.

    Examples
    --------
    >>> whole = system_fef([0.9, 0.0], failures=[1, 9])
    >>> round(whole.mean, 2), round(whole.weighted, 2)
    (0.45, 0.09)
    """
    if not fefs or len(fefs) != len(failures) or min(failures) <= 0:
        raise ValueError("fefs and failures must have one entry for each mode, with failures > 0")
    weighted = math.fsum(_fraction(fef) * n for fef, n in zip(fefs, failures, strict=True))
    return SystemFef(math.fsum(fefs) / len(fefs), weighted / math.fsum(failures))


def stress_discount(stress: float, *, use: float, limit: float, steepness: float = 10.0) -> float:
    """Discount the fix of a mode that was found at a high stress, and may never occur in use.

    It gives the factor on the FEF: 1 at use, and 0 at the limit (eq. 73–74).

    Parameters
    ----------
    stress
        The stress at which the mode was found, in any one unit.
    use
        The stress in use, in the same unit.
    limit
        The stress from which a failure says nothing of use.
    steepness
        How sharply the factor falls halfway between the two. It has no unit.

    Examples
    --------
    >>> stress_discount(260, use=180, limit=340)
    0.5
    """
    if not limit > use:
        raise ValueError(f"limit must be above use ({use}), not {limit}")
    if not use < stress < limit:
        return float(stress <= use)
    return (1 - math.tanh(steepness * ((stress - use) / (limit - use) - 0.5) / 2)) / 2


def life_factor(fef: float, shape: float) -> float:
    """Tell how many times longer units live at use conditions after a fix (eq. 43).

    Parameters
    ----------
    fef
        The fix effectiveness factor: the share of the failure rate that is removed, from 0 to 1.
    shape
        The Weibull shape, which has no unit.

    Examples
    --------
    >>> round(life_factor(fef=0.75, shape=2), 3)
    2.0
    """
    if _fraction(fef) == 1:
        raise ValueError("fef must be below 1: with no hazard left, life has no end")
    return math.exp(-math.log1p(-fef) / shape)


def projected_slope(a: float, shape: float, fef: float, use_celsius: float) -> float:
    """Give the Arrhenius slope after a fix, in kelvins.

    The Arrhenius slope A′ = A − (K_use/β)·ln(1 − ρ), with C unchanged (eq. 46).

    Parameters
    ----------
    a
        The slope before the fix, in kelvins.
    shape
        The Weibull shape, which has no unit.
    fef
        The fix effectiveness factor: the share of the failure rate that is removed, from 0 to 1.
    use_celsius
        The temperature in use, in °C.

    Examples
    --------
    The example of Freels's chapter V.

    >>> round(projected_slope(6640.1, shape=6, fef=0.85, use_celsius=180), 1)
    6783.4
    """
    return a + math.log(life_factor(fef, shape)) / float(code("arrhenius", use_celsius))


def fixes_needed(fef: float, each: float) -> int | None:
    """Count the fixes, one after another, that it takes to remove a share of the hazard.

    It gives None if no number does.

    Parameters
    ----------
    fef
        The share to remove in all, from 0 to 1.
    each
        The share of what is left that one fix removes, between 0 and 1.

    Examples
    --------
    >>> fixes_needed(0.9, each=0.5)
    4
    """
    if not 0 < each < 1:
        raise ValueError(f"each must be between 0 and 1, not {each}")
    if _fraction(fef) == 1:
        return None
    return math.ceil(math.log1p(-fef) / math.log1p(-each) - 1e-9)


def _fraction(fef: float) -> float:
    if not 0 <= fef <= 1:
        raise ValueError(f"an FEF must be from 0 to 1, not {fef}")
    return fef
