"""The poly-Weibull likelihood, and the search for its interior maxima.

A point holds every ln βⱼ and then every ηⱼ, the log of term j's cumulative hazard at the longest
life. With u = ln(t/longest), Hⱼ = exp(ηⱼ + βⱼu): no time unit is left, and a very steep term is as
well scaled as any other.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._life.lifetimes import Floats, Lifetimes
from relgrowth.models._numerics.newton import Derivatives, Summits, climb

# Starting shapes, as multiples of the shape of a single Weibull.
_LADDER = np.log([0.15, 0.4, 0.8, 1.6, 3.5, 8.0, 20.0, 55.0, 150.0])
_PARENTS = 3
_LEAST_FAILURES = 1e-3
_LEAST_GAP = 1e-3
_SEARCH_ROWS = 400


@dataclass(frozen=True)
class Surface:
    """The log-likelihood of merged lifetimes, without the constant −Σ ln t over the failures."""

    lives: Lifetimes

    @cached_property
    def _u(self) -> Floats:
        log_life: Floats = np.log(self.lives.life / self.lives.life[-1])
        return log_life

    def derivatives(self, points: Floats, _: object = None) -> Derivatives:
        """Freels' eq. 35–36 and the observed information, in these coordinates."""
        terms = points.shape[1] // 2
        failures = self.lives.failures
        z, hazards, shares, log_total = self._parts(points)
        value = log_total @ failures - hazards.sum(axis=(1, 2))
        scores = np.concatenate([shares * (1 + z), shares], axis=1)
        weighted = scores * failures
        gradient = weighted.sum(axis=2)
        first, zeroth = (hazards * z).sum(axis=2), hazards.sum(axis=2)
        gradient -= np.concatenate([first, zeroth], axis=1)
        hessian = -weighted @ scores.transpose(0, 2, 1)
        a, eta = np.arange(terms), np.arange(terms, 2 * terms)
        second = ((1 + z * (3 + z)) * shares) @ failures - (hazards * z * z).sum(axis=2) - first
        hessian[:, a, a] += second
        hessian[:, a, eta] += gradient[:, :terms]
        hessian[:, eta, a] += gradient[:, :terms]
        hessian[:, eta, eta] += gradient[:, terms:]
        return value, gradient, hessian

    def term_failures(self, points: Floats) -> Floats:
        """The failures that each term accounts for."""
        return self._parts(points)[2] @ self.lives.failures

    def maxima(self, fewer: Floats, single: float) -> Summits:
        """The interior maxima, best first, with one term more than the points in `fewer`.

        `single` is the log shape of one Weibull.
        """
        starts = self._starts(fewer[:_PARENTS], single)
        if len(self._u) > _SEARCH_ROWS:
            coarse = Surface(_binned(self.lives))
            starts = coarse._climb(coarse._weighted(starts)).points[:_PARENTS]
            return self._climb(starts)
        return self._climb(self._weighted(starts))

    def single(self) -> Summits:
        """The maximum with one term, if there is one."""
        return self._climb(self._weighted(np.zeros((1, 1))))

    def _parts(self, points: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """βu, the rows' cumulative hazards, each term's share of the hazard, and ln(t·h)."""
        terms = points.shape[1] // 2
        log_shapes, etas = points[:, :terms, None], points[:, terms:, None]
        z = np.exp(log_shapes) * self._u
        log_rates = log_shapes + etas + z
        peak = log_rates.max(axis=1, keepdims=True)
        rates = np.exp(log_rates - peak)
        total = rates.sum(axis=1, keepdims=True)
        hazards = np.exp(etas + z) * self.lives.count
        return z, hazards, rates / total, (peak + np.log(total))[:, 0]

    def _starts(self, fewer: Floats, single: float) -> Floats:
        """Log shapes: a term added to, or split from, each smaller fit."""
        known = fewer[:, : fewer.shape[1] // 2]
        terms = known.shape[1] + 1
        rungs = list(single + _LADDER)
        # A steep term can only sit at the end of the data: try those that span the last few lives.
        rungs += [np.log(-2 / u) for u in self._u[-2:-6:-1] if np.log(-2 / u) > rungs[-1]]
        starts = [[*shapes, rung] for shapes in known for rung in rungs]
        for shapes in known:
            for j, shape in enumerate(shapes):
                starts.append([*np.delete(shapes, j), shape - 0.5, shape + 0.7])
        starts += [list(chosen) for chosen in combinations(rungs[1:9:2], terms)]
        if not starts:
            starts = [list(np.linspace(rungs[0], rungs[-1], terms))]
        return np.array(starts)

    def _weighted(self, log_shapes: Floats) -> Floats:
        """Whole points, by a few EM steps: for fixed shapes the likelihood is concave in exp(η)."""
        log_exposures = np.log(np.exp(np.exp(log_shapes)[:, :, None] * self._u) @ self.lives.count)
        failures = np.full_like(log_shapes, self.lives.failure_count / log_shapes.shape[1])
        for _ in range(3):
            points = np.hstack([log_shapes, np.log(failures) - log_exposures])
            failures = np.maximum(self.term_failures(points), 0.3)
        return np.hstack([log_shapes, np.log(failures) - log_exposures])

    def _lost(self, points: Floats) -> NDArray[np.bool_]:
        """A term has collapsed onto the longest life, faded away, or merged with another."""
        terms = points.shape[1] // 2
        log_shapes = points[:, :terms]
        gap = -self._u[-2] if len(self._u) > 1 else 1.0
        ceiling = np.log(self.lives.unit_count) + 30
        lost: NDArray[np.bool_] = log_shapes.max(axis=1) > np.log(ceiling / gap)
        if terms > 1:
            exposures = np.exp(np.exp(log_shapes)[:, :, None] * self._u) @ self.lives.count
            lost |= (np.exp(points[:, terms:]) * exposures).min(axis=1) < _LEAST_FAILURES
            lost |= np.diff(np.sort(log_shapes, axis=1), axis=1).min(axis=1) < _LEAST_GAP
        return lost

    def _climb(self, starts: Floats) -> Summits:
        summits = climb(self.derivatives, starts, lost=self._lost)
        found = np.flatnonzero(summits.reached)
        found = found[np.argsort(-summits.values[found], kind="stable")]
        found = found[-np.diff(summits.values[found], prepend=np.inf) > 1e-7]
        return Summits(
            summits.points[found],
            summits.values[found],
            summits.hessians[found],
            summits.reached[found],
        )


def _binned(lives: Lifetimes) -> Lifetimes:
    """A stand-in for a long log. The ends keep their detail, since extreme terms rest on them."""
    size = len(lives.life)
    half = np.geomspace(1, size / 2, _SEARCH_ROWS // 2).astype(int)
    edges = np.unique([0, *half, *(size - half)])
    count = np.add.reduceat(lives.count, edges)
    log_life = np.add.reduceat(lives.count * np.log(lives.life), edges) / count
    return Lifetimes(np.exp(log_life), np.add.reduceat(lives.failures, edges), count)
