"""What lifetimes show with no model: plotting positions, and each mode's cumulative incidence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relgrowth.models._life.lifetimes import Floats, Lifetimes

__all__ = ["Incidence", "PlottingPositions", "cumulative_incidence", "plotting_positions"]


@dataclass(frozen=True, eq=False)
class Incidence:
    """The share of units that one mode has failed. It rises in a step at each of `times`."""

    mode: str | None
    failures: int
    times: Floats
    shares: Floats

    def at(self, time: float) -> float:
        """The share by `time`, failures at that very time included."""
        steps = int(np.searchsorted(self.times, time, side="right"))
        return float(self.shares[steps - 1]) if steps else 0.0


@dataclass(frozen=True, eq=False)
class PlottingPositions:
    """A share failed for each distinct failure time."""

    times: Floats
    shares: Floats


def cumulative_incidence(
    life: ArrayLike,
    modes: Sequence[str | None],
    *,
    failed: ArrayLike | None = None,
    count: ArrayLike | None = None,
) -> tuple[Incidence, ...]:
    """Estimate the share of units that each failure mode has failed by each time, with no model.

    The Aalen-Johansen estimate for each mode, the largest first.

    A unit removed at the time of a failure is still at risk of it. One minus Kaplan-Meier, with the
    other modes as removals, would overstate every mode.

    Parameters
    ----------
    life
        Each unit's time on test, to its failure or its removal, in hours or any one unit.
    modes
        For each life, the mode that ended it, or None.
    failed
        For each life, whether it ended in a failure. By default, all did.
    count
        For each life, how many units it stands for. By default, one.

    Examples
    --------
    >>> curves = cumulative_incidence([10, 20, 30, 40], ["Leak", "Jam", "Leak", "Leak"])
    >>> [(curve.mode, round(curve.at(30), 2)) for curve in curves]
    [('Leak', 0.5), ('Jam', 0.25)]
    """
    lives = Lifetimes.checked(life, failed, count)
    if len(modes) != len(lives.life):
        raise ValueError(
            f"modes must have one entry for each life ({len(lives.life)}), not {len(modes)}"
        )
    merged = lives.merged()
    at_risk = _at_risk(merged)
    surviving = np.cumprod([1.0, *(1 - merged.failures / at_risk)[:-1]])
    place = np.searchsorted(merged.life, lives.life)
    rows: dict[str | None, list[int]] = {}
    for row in np.flatnonzero(lives.failures).tolist():
        rows.setdefault(modes[row], []).append(row)
    curves = []
    for mode, own in rows.items():
        places, index = np.unique(place[own], return_inverse=True)
        failures = np.bincount(index, lives.failures[own])
        shares = np.cumsum(failures * surviving[places] / at_risk[places])
        curves.append(Incidence(mode, round(failures.sum()), merged.life[places], shares))
    return tuple(sorted(curves, key=lambda each: (-each.shares[-1], each.mode or "")))


def plotting_positions(
    life: ArrayLike, *, failed: ArrayLike | None = None, count: ArrayLike | None = None
) -> PlottingPositions:
    """Give the share failed at each failure, for the points of a probability plot.

    Median ranks (i − 0.3)/(n + 0.4) (Freels 2013, eq. 38), with i adjusted for removals.

    Tied failures are plotted once, at their middle rank.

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
    >>> plotting_positions([10, 20, 30]).shares.round(3).tolist()
    [0.206, 0.5, 0.794]
    """
    lives = Lifetimes.checked(life, failed, count).merged()
    n, places = lives.unit_count, _at_risk(lives) + 1
    ranks_left = (n + 1) * np.cumprod([1.0, *(1 - lives.failures / places)[:-1]])
    ranks = n + 1 - ranks_left * (1 - (lives.failures + 1) / 2 / places)
    seen = lives.failures > 0
    return PlottingPositions(lives.life[seen], (ranks[seen] - 0.3) / (n + 0.4))


def _at_risk(merged: Lifetimes) -> Floats:
    return np.cumsum(merged.count[::-1])[::-1]
