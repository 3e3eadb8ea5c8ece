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
    """Successive fixes of one mode, each acting on what the last left (eq. 48)."""
    return 1 - math.prod(1 - _fraction(fef) for fef in fefs)


def system_fef(fefs: Sequence[float], failures: Sequence[float]) -> SystemFef:
    """From the FEF and failures of every mode seen. A mode with no fix has an FEF of 0."""
    if not fefs or len(fefs) != len(failures) or min(failures) <= 0:
        raise ValueError("fefs and failures must have one entry for each mode, with failures > 0")
    weighted = math.fsum(_fraction(fef) * n for fef, n in zip(fefs, failures, strict=True))
    return SystemFef(math.fsum(fefs) / len(fefs), weighted / math.fsum(failures))


def stress_discount(stress: float, *, use: float, limit: float, steepness: float = 10.0) -> float:
    """The factor on the FEF of a mode found at `stress`: 1 at use, 0 at the limit (eq. 73–74)."""
    if not limit > use:
        raise ValueError(f"limit must be above use ({use}), not {limit}")
    if not use < stress < limit:
        return float(stress <= use)
    return (1 - math.tanh(steepness * ((stress - use) / (limit - use) - 0.5) / 2)) / 2


def life_factor(fef: float, shape: float) -> float:
    """By how much every quantile of life at use conditions grows (eq. 43)."""
    if _fraction(fef) == 1:
        raise ValueError("fef must be below 1: with no hazard left, life has no end")
    return math.exp(-math.log1p(-fef) / shape)


def projected_slope(a: float, shape: float, fef: float, use_celsius: float) -> float:
    """The Arrhenius slope A′ = A − (K_use/β)·ln(1 − ρ), with C unchanged (eq. 46)."""
    return a + math.log(life_factor(fef, shape)) / float(code("arrhenius", use_celsius))


def fixes_needed(fef: float, each: float) -> int | None:
    """How many successive fixes of FEF `each` remove the share `fef`. None if no number does."""
    if not 0 < each < 1:
        raise ValueError(f"each must be between 0 and 1, not {each}")
    if _fraction(fef) == 1:
        return None
    return math.ceil(math.log1p(-fef) / math.log1p(-each) - 1e-9)


def _fraction(fef: float) -> float:
    if not 0 <= fef <= 1:
        raise ValueError(f"an FEF must be from 0 to 1, not {fef}")
    return fef
