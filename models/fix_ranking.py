"""Which fix to make next: the open modes, in order of the MTBF that fixing each would gain.

A fix earns what the projection gives it, d·(N − β)/T. The β matters most here: a mode at the top
of a list is there partly by bad luck, and one that failed once may never fail again.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.modes import Mode, check_history, discovery_shape
from relgrowth.models.projection import Projected

__all__ = ["Gain", "Ranked", "rank"]


@dataclass(frozen=True)
class Gain:
    """An MTBF is None where the fixes would leave no failure rate at all."""

    mode: Mode
    fef: float
    mtbf_gain: float | None
    """From this fix alone."""
    cumulative_mtbf: float | None
    """With this fix and those ranked above it."""


@dataclass(frozen=True)
class Ranked:
    """The open modes, the greatest gain first. `rank` makes one."""

    demonstrated_mtbf: float
    gains: tuple[Gain, ...]

    def fewest(self, required_mtbf: float) -> tuple[Gain, ...] | None:
        """The fewest fixes that reach an MTBF: none if it is met, and None if no set can.

        Intensities add, so no other set of the same size does better than the top of the ranking.
        """
        if not 0 < required_mtbf < math.inf:
            raise ValueError(f"required_mtbf must be positive and finite; got {required_mtbf!r}")
        if self.demonstrated_mtbf >= required_mtbf:
            return ()
        for size, gain in enumerate(self.gains, 1):
            if gain.cumulative_mtbf is None:
                raise CannotEstimate(
                    "The fixes claim to remove all of the failure rate, so there is no telling "
                    "how many are needed."
                )
            if gain.cumulative_mtbf >= required_mtbf:
                return self.gains[:size]
        return None


def rank(
    modes: Sequence[Mode],
    basis: Projected,
    *,
    assumed_fef: float = 0.70,
    reopened: Collection[str] = (),
) -> Ranked:
    """Put the open failure modes in order of the MTBF that fixing each would gain.

    `reopened` names BC modes that need another fix. `assumed_fef` stands in for them, and for a
    mode that has no FEF. Two limits keep the gains honest: the open modes cannot fail faster than
    the demonstrated rate, and the delayed fixes never earn more than the projection gives them.

    Parameters
    ----------
    modes
        All the modes seen. The A and BD modes among them are ranked.
    basis
        What `projection.project` gives for the same modes.
    assumed_fef
        The share of a mode's rate that a fix with no claim would remove, from 0 to 1.
    reopened
        The names of BC modes that need another fix.

    Examples
    --------
    >>> from relgrowth.models.projection import project
    >>> leak = Mode("Leak", [100, 300, 500, 700], "BD", fef=0.8)
    >>> jam = Mode("Jam", [50, 200, 400, 600, 800, 900], "A")
    >>> ranked = rank([leak, jam], project([leak, jam], end=1000))
    >>> [gain.mode.name for gain in ranked.gains]
    ['Jam', 'Leak']
    """
    if not 0 <= assumed_fef <= 1:
        raise ValueError(f"assumed_fef must be between 0 and 1; got {assumed_fef!r}")
    end, mtbf = basis.end, basis.demonstrated_mtbf.value
    check_history(modes, end)
    if mtbf is None:
        raise CannotEstimate("The test has not yet demonstrated an MTBF to improve on.")
    open_modes = [mode for mode in modes if mode.mode_class != "BC" or mode.name in reopened]
    if not open_modes:
        return Ranked(mtbf, ())
    rates = np.array([mode.rate(end) for mode in open_modes])
    delayed = np.array([mode.mode_class == "BD" for mode in open_modes])
    claimed = delayed & np.array([mode.fef is not None for mode in open_modes])
    fefs = np.where(claimed, [mode.fef or 0.0 for mode in open_modes], assumed_fef)
    # No mode is likelier to be a fluke than when every failure is a new mode, which is β = 1.
    luck = np.where(
        delayed, min(basis.discovery_beta or 0.0, 1.0), min(discovery_shape(modes, end), 1.0)
    )
    removed = fefs * np.maximum(rates - luck / end, 0.0) / max(1.0, float(rates.sum()) * mtbf)
    if (projected := basis.projected_mtbf.value) and (earned := float(removed[claimed].sum())):
        removed[claimed] *= min(1.0, max(1 / mtbf - 1 / projected, 0.0) / earned)
    # Rounded, so that ties fall the same way in any unit of time: to the mode with more failures.
    order = np.lexsort((-np.round(rates * end, 9), -np.round(removed * mtbf, 12)))

    def after(rate: float) -> float | None:
        left = 1 - rate * mtbf
        return mtbf / left if left > 1e-9 else None

    gains = []
    for index, total in zip(order, np.cumsum(removed[order]).tolist(), strict=True):
        alone = after(float(removed[index]))
        gain = None if alone is None else alone - mtbf
        gains.append(Gain(open_modes[index], float(fefs[index]), gain, after(total)))
    return Ranked(mtbf, tuple(gains))
