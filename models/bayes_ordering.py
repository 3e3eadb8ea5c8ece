"""Stage posteriors given that no stage is worse than the one before (Nadjafi and Gholami, eq. 2).

The stages form a chain, so one pass forward and one back over a grid give every marginal.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._growth.shape_likelihood import weighted_quantile
from relgrowth.models._numerics.gamma_mixture import LogGammaMixture
from relgrowth.models._numerics.intervals import from_log, tail
from relgrowth.models.bayes import Belief
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate

__all__ = ["OrderedStage", "Ordering", "impose"]

Floats = NDArray[np.float64]
Weighted = tuple[Floats, Floats]
"""Values in order, and the weight of each."""

_CELLS = 300
"""For each stage, up to `_MOST_CELLS` in all."""
_MOST_CELLS = 1600
_CONTRADICTED = (
    "The failures contradict the assumption that no stage is worse than the one before, so the "
    "ordered figures are not given."
)


@dataclass(frozen=True)
class OrderedStage:
    """One stage's posterior under the ordering. Values are medians."""

    _log_intensities: Weighted = field(repr=False)
    _log_hazards: Weighted | None = field(repr=False)

    def mtbf(self, confidence: float = 0.80) -> Estimate:
        """At the stage's end."""
        return Estimate(*(from_log(-x) for x in _quantiles(self._log_intensities, confidence)))

    def p_at_least(self, mtbf: float) -> float:
        """The probability that the MTBF at the stage's end is this or more."""
        logs, weights = self._log_intensities
        below = (np.cumsum(weights) - weights / 2) / weights.sum()
        return float(np.interp(-math.log(mtbf), logs, below, left=0, right=1))

    def mission_reliability(self, confidence: float = 0.80) -> Estimate | None:
        """For the mission time by which the stages were ordered, if there was one."""
        if self._log_hazards is None:
            return None
        logs = _quantiles(self._log_hazards, confidence)
        return Estimate(*(math.exp(-math.exp(min(x, 700))) for x in logs))


@dataclass(frozen=True)
class Ordering:
    """The stages under the ordering."""

    stages: tuple[OrderedStage, ...]
    probability: float
    """That the ordering holds, before it is imposed."""


def impose(stages: Sequence[Belief], mission_time: float | None = None) -> Ordering:
    """Sharpen the stages' estimates by assuming that no stage is worse than the one before.

    It conditions on R₁ ≤ … ≤ Rₘ for the mission or, without one, on the end MTBFs being in order.

    Raises `CannotEstimate` where that would move a stage beyond anything its own data allow.

    Parameters
    ----------
    stages
        Each stage's posterior from `bayes.update`, in order.
    mission_time
        The length of a mission, in the stages' unit of time.

    Examples
    --------
    Of two stages with the same record, either is as likely to be the better.

    >>> from relgrowth.models import bayes
    >>> from relgrowth.models.exposure import Exposure
    >>> stage = bayes.update(Exposure.counted([100], [10]))
    >>> round(impose([stage, stage]).probability, 1)
    0.5
    """
    if not stages:
        raise ValueError("stages must hold at least one posterior; got none")
    if mission_time is not None and not 0 < mission_time < math.inf:
        raise ValueError(f"mission_time must be positive and finite; got {mission_time!r}")
    rates = [
        stage._quadrature.log_hazard(mission_time) if mission_time else stage._log_intensity
        for stage in stages
    ]
    supports = [(rate.quantile(1e-9), rate.quantile(1 - 1e-9)) for rate in rates]
    edges = np.unique([np.linspace(low, high, _CELLS) for low, high in supports])
    edges = edges[np.unique(np.linspace(0, len(edges) - 1, _MOST_CELLS).astype(np.int64))]
    cells, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    inside = [(low < cells) & (cells < high) for low, high in supports]
    masses = np.zeros((len(rates), len(cells)))
    for mass, rate, own in zip(masses, rates, inside, strict=True):
        mass[own] = rate.density(cells[own]) * widths[own]
        mass /= max(mass.sum(), 1e-300)

    # Rates fall from stage to stage: earlier stages lie above a cell, later ones below it.
    above, probability = _chain(masses[:, ::-1])
    below, _ = _chain(masses[::-1])
    allowed = above[:, ::-1] * below[::-1]
    ordered = []
    for stage, rate, mass, weight in zip(stages, rates, masses, allowed, strict=True):
        marginal, own_below = mass * weight, np.cumsum(mass) - mass / 2
        far_out = (own_below < 1e-7) | (own_below > 1 - 1e-7)
        if marginal[far_out].sum() >= 0.01 * marginal.sum():
            raise CannotEstimate(_CONTRADICTED)
        held = marginal > 1e-9 * marginal.max()
        if mission_time is None:
            ordered.append(OrderedStage((cells[held], marginal[held]), None))
        else:
            ordered.append(
                _by_mission(stage, rate, cells[held], (widths * weight)[held], mission_time)
            )
    return Ordering(tuple(ordered), probability)


def _quantiles(logs: Weighted, confidence: float) -> list[float]:
    a = tail(confidence)
    return [weighted_quantile(*logs, p) for p in (0.5, 1 - a, a)]


def _chain(masses: Floats) -> tuple[Floats, float]:
    """For each row and cell, the relative chance that the rows before rise in order up to it."""
    allowed, probability = np.ones_like(masses), 1.0
    for row, mass in enumerate(masses):
        joint = mass * allowed[row]
        total = float(joint.sum())
        if total <= 0:
            raise CannotEstimate(_CONTRADICTED)
        probability *= total
        if row + 1 < len(masses):
            allowed[row + 1] = (np.cumsum(joint) - joint / 2) / total
    return allowed, min(probability, 1.0)


def _by_mission(
    stage: Belief, rate: LogGammaMixture, cells: Floats, allowed: Floats, mission: float
) -> OrderedStage:
    """The ordering weights the mission's hazard, from which each β gives an end intensity."""
    quadrature = stage._quadrature
    beta = quadrature.nodes_for(mission).beta
    shift = np.log(beta / quadrature.duration) - beta * math.log(mission / quadrature.duration)
    u = np.minimum(cells[:, None] - rate.offsets, 700)
    logs = rate.shape * u - np.exp(u)
    weights = np.exp(logs - logs.max()) * rate.weights * allowed[:, None]
    held = weights > 1e-6 * weights.max()
    intensities = (cells[:, None] + shift)[held]
    order = intensities.argsort()
    return OrderedStage((intensities[order], weights[held][order]), (cells, weights.sum(axis=1)))
