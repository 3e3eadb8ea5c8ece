"""A stage's posterior as weights on β, with a gamma for the expected count μ = λD^β at each."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._growth.shape_likelihood import ShapeLikelihood, normalized
from relgrowth.models._numerics.gamma_mixture import LogGammaMixture
from relgrowth.models.exposure import Exposure

Floats = NDArray[np.float64]

_NEGLIGIBLE = 20.0


@dataclass(frozen=True)
class ScalePrior:
    """μ ~ Gamma(shape, rate), with ln rate = log_rate + per_beta · β. Rate 0 is improper."""

    shape: float
    log_rate: float
    per_beta: float = 0.0


@dataclass(frozen=True)
class Nodes:
    beta: Floats
    weights: Floats
    log_scales: Floats
    """Of μ's gamma at each β."""

    def quantile(self, probability: float) -> float:
        """Of β, where the nodes are the middles of cells of one width in ln β."""
        if len(self.beta) == 1:
            return float(self.beta[0])
        logs = np.log(self.beta)
        half = (logs[1] - logs[0]) / 2
        edges = np.append(logs[0] - half, logs + half)
        return math.exp(np.interp(probability, np.append(0, np.cumsum(self.weights)), edges))


@dataclass(frozen=True)
class Quadrature:
    duration: float
    shape: float
    coarse: Nodes
    fine: Callable[[], Nodes]
    """For β and λ: in a small time unit, λ moves far between the coarse nodes."""

    def log_lambda(self, nodes: Nodes) -> LogGammaMixture:
        return self._times_count(nodes, -nodes.beta * math.log(self.duration))

    def log_intensity(self) -> LogGammaMixture:
        """At the stage's end."""
        return self._times_count(self.coarse, np.log(self.coarse.beta / self.duration))

    def log_hazard(self, time: float) -> LogGammaMixture:
        """λt^β."""
        nodes = self.nodes_for(time)
        return self._times_count(nodes, nodes.beta * math.log(time / self.duration))

    def nodes_for(self, time: float) -> Nodes:
        """The coarse nodes, if ln λt^β moves by less than its own spread from one to the next."""
        coarse = self.coarse
        logs = coarse.log_scales + coarse.beta * math.log(time / self.duration)
        steps = np.abs(np.diff(logs))[coarse.weights[1:] > 1e-4]
        return coarse if (steps * math.sqrt(self.shape) < 1.2).all() else self.fine()

    def _times_count(self, nodes: Nodes, log_factors: Floats) -> LogGammaMixture:
        return LogGammaMixture(self.shape, nodes.log_scales + log_factors, nodes.weights)


def quadrature(
    duration: float,
    stage: Exposure | None,
    prior: ScalePrior,
    beta_range: tuple[float, float],
    reciprocal: bool,
) -> Quadrature:
    """The posterior after `stage`, or the prior itself without one."""
    likelihood = ShapeLikelihood(stage) if stage else None
    n = stage.failures if stage else 0

    def marginal(log_beta: Floats) -> tuple[Floats, Floats]:
        """The log density of ln β, and the log scale of μ."""
        beta = np.exp(log_beta)
        logs = np.zeros(len(beta)) if reciprocal else log_beta
        log_rate = prior.log_rate + prior.per_beta * beta
        if likelihood is None:
            return logs, -log_rate
        placement, log_mass = likelihood.evaluate(beta)
        watched = log_mass + log_beta  # the share of μ that was watched: 1 without gaps
        log_scale = -np.logaddexp(log_rate, watched)
        logs = logs + placement + n * watched + prior.shape * prior.per_beta * beta
        return logs + (prior.shape + n) * log_scale, log_scale

    def nodes(fractions: Floats, weights: Floats) -> Nodes:
        if low == high:
            fractions = weights = np.ones(1)
        log_beta = low + (high - low) * fractions
        logs, log_scales = marginal(log_beta)
        return Nodes(np.exp(log_beta), normalized(logs + np.log(weights)), log_scales)

    low, high = map(math.log, beta_range)
    while high - low > 1e-9:
        scan = np.linspace(low, high, 65)
        logs, _ = marginal(scan)
        held = np.flatnonzero(logs > logs.max() - _NEGLIGIBLE)
        first, last = max(held[0] - 1, 0), min(held[-1] + 1, 64)
        low, high = float(scan[first]), float(scan[last])
        if last - first > 24:
            break
    fine = cache(lambda: nodes((np.arange(400) + 0.5) / 400, np.ones(400)))
    return Quadrature(duration, prior.shape + n, nodes(*_legendre()), fine)


@cache
def _legendre() -> tuple[Floats, Floats]:
    """Gauss-Legendre on (0, 1): a prior's range may cut the density off where it is high."""
    points, weights = np.polynomial.legendre.leggauss(48)
    return (points + 1) / 2, weights
