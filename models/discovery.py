"""How fast new failure modes are appearing: Crow-AMSAA on their first occurrences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincc, gammaincinv

from relgrowth.models import crow_amsaa
from relgrowth.models._display.shown import Figures, Picture, Shown, failures_by
from relgrowth.models._numerics.intervals import tail
from relgrowth.models._projection import first_occurrences
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.modes import Mode, check_history

__all__ = ["DiscoveryFit", "fit"]


@dataclass(frozen=True, repr=False)
class DiscoveryFit(Shown):
    """`fit` makes one. `power_law` has the first occurrences, β and the fitted curve."""

    power_law: crow_amsaa.CrowAmsaaFit

    def time_to_next(self, confidence: float = 0.80) -> Estimate:
        """The mean test time between new modes, now.

        A system that is running out of modes finds them more slowly than a power law says. So
        Crow's upper bound is stretched by the ratio of the power law's slope to AMPM's, and takes
        in the χ² bound from the pace of the latest √K discoveries.
        """
        law = self.power_law
        crow = law.mtbf(confidence)
        slope = first_occurrences.local_shape(first_occurrences.saturation(law.times / law.end))
        stretch = max(1.0, min(law.failures / law.log_sum, 1.0) / slope)
        latest = math.ceil(math.sqrt(law.failures))
        pace = float(law.end - law.times[-latest]) / float(gammaincinv(latest, tail(confidence)))
        return Estimate(crow.value, crow.lower, crow.upper and max(crow.upper * stretch, pace))

    def rate(self, confidence: float = 0.80) -> Estimate:
        """New modes per unit of time, Kβ/T, which is also the intensity of the modes not seen."""
        time = self.time_to_next(confidence)
        return Estimate(*(x and 1 / x for x in (time.value, time.upper, time.lower)))

    @property
    def p_value(self) -> float:
        """Two-sided, against a steady rate, under which Σ ln(T/tᵢ) is gamma with shape K."""
        law = self.power_law
        tails = gammainc(law.failures, law.log_sum), gammaincc(law.failures, law.log_sum)
        return 2 * float(min(tails))

    def _figures(self) -> Figures:
        law = self.power_law
        return {
            "modes": law.failures,
            "end": law.end,
            "beta": law.beta,
            "time_to_next": self.time_to_next(),
        }

    def _picture(self) -> Picture:
        law, grid = self.power_law, np.linspace(0, self.power_law.end, 400)
        return failures_by(law.times, law.expected_failures(grid), grid, "modes found")


def fit(
    modes: Sequence[Mode], end: float, *, estimator: crow_amsaa.Estimator = "ml"
) -> DiscoveryFit:
    """Find how often new failure modes are still appearing.

    It fits the first occurrences of all `modes`, of whatever class.

    Parameters
    ----------
    modes
        The failure modes that have been seen, each with its failure times in any one unit.
    end
        The test time so far, in the same unit as the failure times.
    estimator
        "ml" for maximum likelihood, or "unbiased" to correct β for a small sample.

    Examples
    --------
    >>> modes = [Mode(f"M{first}", [first], "BD", 0.7) for first in [10, 40, 90, 200, 400]]
    >>> round(fit(modes, end=1000).time_to_next().value, 1)
    510.3
    """
    check_history(modes, end)
    if len(modes) < 2:
        raise CannotEstimate(
            f"A discovery rate needs at least 2 named modes, and the logs have {len(modes)}."
        )
    first = np.array([mode.times[0] for mode in modes])
    return DiscoveryFit(crow_amsaa.fit(first, end, estimator=estimator, terminated="time"))
