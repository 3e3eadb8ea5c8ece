"""The AMSAA maturity projection model (AMPM), in its form for a system of very many modes.

The correctable modes' rates are taken to come from a gamma population, with total λ_B. New modes
then appear at h(t) = λ_B/(1 + bt), and with the modes seen by t fixed the intensity is
λ_A + (1 − d̄)λ_B + d̄·h(t). Only first occurrences enter, so it does not matter when fixes went in.
The equations are those that surpyval 0.30 documents for `ampm_projection`, which credits them to
MIL-HDBK-189C.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace
from relgrowth.models._projection import first_occurrences
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.modes import Mode, check_history

__all__ = ["Maturity", "project"]


@dataclass(frozen=True, repr=False)
class Maturity(Shown):
    """AMPM fitted to the test in (0, end]. `project` makes one."""

    end: float
    modes: int
    mean_fef: float
    a_rate: float
    """λ_A, the intensity that will not be corrected."""
    b_rate: float
    """λ_B, the correctable intensity at the start of the test."""
    scale: float
    """b, per unit of time."""

    @property
    def new_mode_rate(self) -> float:
        """h(T): the intensity in correctable modes that have not been seen."""
        return self.b_rate / (1 + self.scale * self.end)

    @property
    def surfaced(self) -> float:
        """The share of the correctable intensity that lies in modes already seen."""
        return 1 - self.new_mode_rate / self.b_rate

    @property
    def projected_mtbf(self) -> float:
        """With every correctable mode seen so far fixed."""
        return self.mtbf(self.end)

    @property
    def growth_potential_mtbf(self) -> float | None:
        """With every correctable mode fixed; None where that would leave no failures at all."""
        return 1 / self._floor if self._floor > 0 else None

    def mtbf(self, time: float) -> float:
        """With the modes that a test of this total length brings to light fixed."""
        if not 0 <= time < math.inf:
            raise ValueError(f"time must be finite and not negative; got {time!r}")
        return 1 / (self._floor + self.mean_fef * self.b_rate / (1 + self.scale * time))

    @property
    def _floor(self) -> float:
        return self.a_rate + (1 - self.mean_fef) * self.b_rate

    def _figures(self) -> Figures:
        return {
            "modes": self.modes,
            "end": self.end,
            "projected_mtbf": self.projected_mtbf,
            "growth_potential_mtbf": self.growth_potential_mtbf,
        }

    def _picture(self) -> Picture:
        grid = np.linspace(0, 2 * self.end, 200)
        traces = [
            Trace("With the modes seen by then fixed", grid, [self.mtbf(time) for time in grid]),
            Trace("Projected now", [self.end], [self.projected_mtbf], "points"),
        ]
        return Picture("Test time", "MTBF", traces)


def project(modes: Sequence[Mode], end: float, *, unnamed: int = 0) -> Maturity:
    """Project the MTBF after fixes, from how quickly new failure modes are thinning out.

    The BC and BD modes are fitted. A fix with no FEF counts as 0, and `unnamed` failures count as
    A.

    Parameters
    ----------
    modes
        The failure modes that have been seen, each with its failure times in any one unit.
    end
        The test time so far, in the same unit as the failure times.
    unnamed
        The number of failures that have no mode.

    Examples
    --------
    >>> modes = [Mode(f"M{first}", [first], "BD", 0.7) for first in [10, 40, 90, 200, 400]]
    >>> round(project(modes, end=1000).projected_mtbf)
    44
    """
    check_history(modes, end, unnamed)
    correctable = [mode for mode in modes if mode.mode_class != "A"]
    if len(correctable) < 2:
        raise CannotEstimate(
            f"AMPM needs at least 2 modes with a fix, and the logs have {len(correctable)}."
        )
    if all(mode.fef is None for mode in correctable):
        raise CannotEstimate("AMPM needs the fixes' FEFs, and the logs give none.")
    x = first_occurrences.saturation(np.array([mode.times[0] for mode in correctable]) / end)
    if not x:
        raise CannotEstimate(
            "New modes are appearing as fast now as at the start, so AMPM cannot tell how much "
            "is still to be found."
        )
    return Maturity(
        end=end,
        modes=len(correctable),
        mean_fef=math.fsum(mode.fef or 0.0 for mode in correctable) / len(correctable),
        a_rate=(unnamed + sum(mode.failures for mode in modes if mode.mode_class == "A")) / end,
        b_rate=len(correctable) * x / math.log1p(x) / end,
        scale=x / end,
    )
