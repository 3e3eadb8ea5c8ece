"""Approximate bounds on the projection and the growth potential, with the FEFs taken as given.

Crow's score interval treats the projected intensity as one Poisson count. That leaves out the
error of the tracking model, which dominates once fixes have gone in.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv, gammaincinv, ndtri

from relgrowth.models._numerics.intervals import tail
from relgrowth.models.estimate import Estimate


@dataclass(frozen=True)
class Terms:
    """What the delayed modes contribute. Variances are of intensities times the test time."""

    fefs: NDArray[np.float64]
    counts: NDArray[np.float64]
    beta: float
    ampm_beta: float
    """The slope at the test's end of AMPM's curve through all BC and BD first occurrences."""
    found: int
    """The number of first occurrences behind `beta`."""
    correctable: int
    end: float

    @property
    def overcorrection(self) -> float:
        """How much too large d̄Kβ/T is if the system is running out of modes, as AMPM has it."""
        return float(self.fefs.sum()) * max(self.beta - self.ampm_beta, 0.0) / self.end

    @property
    def overlooked(self) -> float:
        """What fixing unseen modes of the BC kind would remove. Crow's potential leaves it out."""
        return float(self.fefs.mean()) * (self.correctable - self.found) * self.ampm_beta / self.end

    @property
    def unseen_variance(self) -> float:
        """Of d̄Kβ about the true rate of the unseen modes, which is itself random."""
        return float(self.fefs.mean() * self.fefs.sum()) * self.beta * (1 + self.beta)


def unchanged(
    terms: Terms, projected: float, potential: float, failures: int, confidence: float
) -> tuple[Estimate, Estimate]:
    """No fix is in, so each intensity is a weighted sum of counts, and is close to gamma."""
    left = 1 - terms.fefs
    variance = failures - float(terms.counts.sum()) + float(left**2 @ terms.counts)
    shared = 2 * float(terms.fefs.mean() * left.sum()) * terms.beta
    whole = variance + shared + terms.unseen_variance
    lower = _gamma(projected, whole, terms.end, confidence).lower
    upper = _gamma(1 / (1 / projected - terms.overcorrection), whole, terms.end, confidence).upper
    return Estimate(projected, lower, upper), _gamma(potential, variance, terms.end, confidence)


def changed(
    terms: Terms,
    projected: float,
    potential: float | None,
    demonstrated: Estimate,
    latest: Estimate | None,
    confidence: float,
) -> tuple[Estimate, Estimate]:
    """Carry the demonstrated intensity's own bounds through, adding the other errors in squares.

    Those bounds are widened to take in `latest`, the test since the last fix, because a power law
    fits badly where fixes went in as a few large steps.
    """
    sources = [demonstrated] if latest is None else [demonstrated, latest]
    rate = 1 / (demonstrated.value or math.inf)
    above = max(1 / e.lower if e.lower else math.inf for e in sources) - rate
    below = rate - min(1 / e.upper if e.upper else 0.0 for e in sources)
    z = -float(ndtri(tail(confidence)))
    earlier = terms.found - len(terms.fefs)
    fixed_variance = 2 * earlier * (float(terms.fefs.mean()) * terms.beta) ** 2

    def interval(mtbf: float | None, variance: float, bias: float) -> Estimate:
        if mtbf is None:
            return Estimate(None)
        spread = z * math.sqrt(variance) / terms.end
        most = 1 / mtbf + math.hypot(above, spread)
        least = 1 / mtbf - bias - math.hypot(below, spread)
        return Estimate(mtbf, 1 / most or None, 1 / least if least > 0 else None)

    return (
        interval(projected, terms.unseen_variance, terms.overcorrection),
        interval(potential, fixed_variance, terms.overlooked),
    )


def _gamma(mtbf: float, variance: float, end: float, confidence: float) -> Estimate:
    """Match a gamma to the sum. The pessimistic end allows one more failure, as χ² bounds do."""
    a, total = tail(confidence), end / mtbf
    least = float(gammaincinv(total**2 / variance, a)) * variance / total
    total, variance = total + 1, variance + 1
    most = float(gammainccinv(total**2 / variance, a)) * variance / total
    return Estimate(mtbf, end / most, end / least if least > 0 else None)
