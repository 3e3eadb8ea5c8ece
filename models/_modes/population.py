"""The named modes: their rates, the modes not yet seen, and what their fixes achieved.

The rates are drawn from a generalized gamma population with shape σ and scale 1/τ. That family
runs from a few modes of like size (σ < 0) to endless small ones (σ > 0). Given the population, a
mode with n failures in an exposure x has a Gamma(n − σ, τ + x) rate, so the rates sum out in closed
form. A fix achieves a share of its claim, and the program's quality says how likely each share is.
Rates here are in failures for the whole time in which modes were logged, with g taken as 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, logsumexp

from relgrowth.models._modes.history import Fix, History, Mode
from relgrowth.models._modes.paths import Paths

Floats = NDArray[np.float64]

SHARES = np.array([0, 0.4, 0.7, 0.95, 1.15])
"""The shares of its claimed FEF that a fix may achieve."""
MOST_REMOVED = 0.98

# The chance of each share in a program whose fixes are as claimed, typical, poor and useless.
_QUALITIES = np.array(
    [
        [0.03, 0.04, 0.13, 0.50, 0.30],
        [0.12, 0.12, 0.28, 0.33, 0.15],
        [0.40, 0.30, 0.20, 0.08, 0.02],
        [0.96, 0.01, 0.01, 0.01, 0.01],
    ]
)
_QUALITY_PRIOR = np.array([0.2, 0.45, 0.2, 0.15])
_SIGMAS = np.array([-1.5, -0.5, 0.1, 0.5])
_TAUS = np.array([0.08, 0.4, 2.0, 9.0])
"""In units of the modes seen for each failure."""
_FIXES_TOLD_APART = 2
_MOST_CELLS = 1_000_000


@dataclass(frozen=True, eq=False)
class Population:
    """The posterior for each path. The first axis of every array is the path."""

    log_evidence: Floats
    now: Floats
    """The mean and the variance of the total rate, with the fixes that are in."""
    after: Floats
    """The same, once the open fixes are in too."""
    unseen: Floats
    """The rate of the modes not yet seen."""
    half_life: Floats
    """The further test in which half of that rate would show itself."""
    share: Floats
    """The share of its claim that a new fix is expected to achieve."""
    rates: Floats
    """The mean and the second moment of each mode's rate now: (path, 2, mode)."""
    course: Floats
    """The total rate between each two knots, as the fixes went in."""
    achieved: Floats
    """The chance of each of `SHARES`, for each mode's last two fixes: (path, mode, 2, share)."""
    quality: Floats
    """The chance of each of the program's qualities."""

    @property
    def mean_shares(self) -> Floats:
        """The mean share that goes with each quality."""
        return np.asarray(_QUALITIES @ SHARES)


def told_apart(mode: Mode, end: float) -> list[Fix]:
    """A mode's fixes that are in. All but the last count as one: the first, with the best claim."""
    done = mode.fixes_in(end)
    if len(done) <= _FIXES_TOLD_APART:
        return done
    first, best = done[0], max(fix.fef for fix in done[:-1])
    return [Fix(best, first.at, first.rollout, first.failures_with, first.share_now), done[-1]]


def fit(
    modes: Sequence[Mode], history: History, paths: Paths, knots: Floats, end: float
) -> Population:
    """Sum out the rates, the population, the shares and the quality, for each path."""
    k, count = len(modes), len(paths.prior)
    tau = _TAUS[:, None] * k / len(history.named)
    psi = ((tau + 1) ** _SIGMAS - tau**_SIGMAS) / _SIGMAS
    groups = list(_groups(modes, history, paths, end))
    whole = paths.area_within(history.logging, np.ones(1))[:, 0]

    # Axes: path, τ, σ, quality.
    logs = np.log(_QUALITY_PRIOR) - k * (gammaln(1 - _SIGMAS) + np.log(psi))[..., None]
    logs = logs + sum(group.log_likelihood(tau) for group in groups) + np.zeros((count, 1, 1, 1))
    log_modes = logsumexp(logs, axis=(1, 2, 3))
    weights = np.exp(logs - log_modes[:, None, None, None])

    unseen = (k / psi * (tau + 1) ** (_SIGMAS - 1))[..., None]
    unseen_variance = unseen * ((1 - _SIGMAS) / (tau + 1))[..., None] + unseen**2 / k
    sums = np.zeros((4, *weights.shape)) + np.stack([unseen, unseen_variance] * 2)[:, None]
    rates, achieved = np.zeros((count, 2, k)), np.zeros((count, k, _FIXES_TOLD_APART, len(SHARES)))
    course = np.zeros((count, len(knots) - 1)) + _mean(weights, unseen)[:, None]
    for group in groups:
        group.add_to(tau, weights, knots, sums, rates, course, achieved)

    def moments(mean: Floats, variance: Floats) -> Floats:
        overall = _mean(weights, mean)
        return np.column_stack([overall, _mean(weights, variance + mean**2) - overall**2])

    half_life = ((tau + 1) * (2 ** (1 / (1 - _SIGMAS)) - 1))[..., None]
    return Population(
        log_evidence=log_modes + paths.log_sum(history.named) - len(history.named) * np.log(whole),
        now=moments(sums[0], sums[1]),
        after=moments(sums[2], sums[3]),
        unseen=_mean(weights, unseen),
        half_life=whole
        / paths.level
        * np.exp(_mean(weights * unseen, np.log(half_life)) / _mean(weights, unseen)),
        share=_mean(weights, _QUALITIES @ SHARES),
        rates=rates,
        course=course,
        achieved=achieved,
        quality=weights.sum(axis=(1, 2)),
    )


def _mean(weights: Floats, values: Floats) -> Floats:
    return np.asarray((weights * values).sum(axis=(1, 2, 3)))


@dataclass(eq=False)
class _Group:
    """Modes with the same number of fixes in. A state gives each of those fixes a share."""

    places: NDArray[np.intp]
    failures: Floats
    open_fef: Floats
    fixed_at: Floats
    """(mode, fix)."""
    states: NDArray[np.intp]
    """(state, fix): an index into `SHARES`."""
    left: Floats
    """(mode, state, fixes in): the share of the rate that is left after 0, 1 … fixes."""
    left_now: Floats
    log_left: Floats
    """(mode, state): the sum of ln `left` over the mode's failures."""
    exposure: Floats
    """(path, mode, state). With no fix it is the same for every path, and has one row."""

    def log_likelihood(self, tau: Floats) -> Floats:
        """By path, τ, σ and quality."""
        likelihood, top, _ = self._likelihood(tau)
        gammas = gammaln(self.failures - _SIGMAS[:, None]).sum(axis=1)
        by_quality = np.log(likelihood @ self._prior.T).sum(axis=3)
        return np.asarray(by_quality + (top.sum(axis=3) + gammas)[..., None])

    def add_to(
        self,
        tau: Floats,
        weights: Floats,
        knots: Floats,
        sums: Floats,
        rates: Floats,
        course: Floats,
        achieved: Floats,
    ) -> None:
        """Add these modes' part to each of the posterior's totals."""
        likelihood, _, scale = self._likelihood(tau)
        prior, shape = self._prior, (self.failures - _SIGMAS[:, None])[..., None]
        total = likelihood @ prior.T
        first = likelihood * (shape / scale)
        second = first * ((shape + 1) / scale)
        mean = (first * self.left_now) @ prior.T / total
        square = (second * self.left_now**2) @ prior.T / total
        kept = 1 - np.minimum(self.open_fef[:, None] * SHARES, MOST_REMOVED)
        mean_after, square_after = mean * (kept @ _QUALITIES.T), square * (kept**2 @ _QUALITIES.T)
        parts = mean, square - mean**2, mean_after, square_after - mean_after**2
        for row, part in zip(sums, parts, strict=True):
            row += np.einsum("ptsmq->ptsq", part)

        in_state = (weights[:, :, :, None, :] / total) @ prior
        chances, by_state, squares = (
            np.einsum("ptsmz,ptsmz->pmz", in_state, np.broadcast_to(x, in_state.shape))
            for x in (likelihood, first, second)
        )
        rates[:, 0, self.places] = np.einsum("pmz,mz->pm", by_state, self.left_now)
        rates[:, 1, self.places] = np.einsum("pmz,mz->pm", squares, self.left_now**2)
        levels = np.einsum("pmz,mzj->pmj", by_state, self.left)
        course += levels[..., 0].sum(axis=1, keepdims=True)
        for fix in range(self.states.shape[1]):
            part_after = np.clip((knots[1:] - self.fixed_at[:, fix, None]) / np.diff(knots), 0, 1)
            course += (levels[..., fix + 1] - levels[..., fix]) @ part_after
            achieved[:, self.places, fix] = chances @ np.eye(len(SHARES))[self.states[:, fix]]

    @property
    def _prior(self) -> Floats:
        """(quality, state)."""
        return np.asarray(_QUALITIES[:, self.states].prod(axis=2))

    def _likelihood(self, tau: Floats) -> tuple[Floats, Floats, Floats]:
        """By path, τ, σ, mode and state, over its greatest; that greatest's log; and τ + x."""
        scale = self.exposure[:, None, None] + tau[..., None, None]
        log_scale = np.log(scale[:, :, 0])
        logs = self.log_left - self.failures[:, None] * log_scale
        top = logs.max(axis=3)
        likelihood = np.exp(
            (logs - top[..., None])[:, :, None] + _SIGMAS[:, None, None] * log_scale[:, :, None]
        )
        return likelihood, top[:, :, None], scale


def _groups(modes: Sequence[Mode], history: History, paths: Paths, end: float) -> Iterator[_Group]:
    """The modes by their number of fixes, in batches small enough for memory."""
    fixes = [told_apart(mode, end) for mode in modes]
    for size in range(_FIXES_TOLD_APART + 1):
        places = [place for place, own in enumerate(fixes) if len(own) == size]
        states = np.array(list(product(range(len(SHARES)), repeat=size)), dtype=np.intp)
        batch = max(_MOST_CELLS // (len(paths.prior) * len(_TAUS) * len(_SIGMAS) * len(states)), 1)
        for first in range(0, len(places), batch):
            own = places[first : first + batch]
            yield _group(
                own, [modes[i] for i in own], [fixes[i] for i in own], states, history, paths, end
            )


def _group(
    places: list[int],
    modes: list[Mode],
    fixes: list[list[Fix]],
    states: NDArray[np.intp],
    history: History,
    paths: Paths,
    end: float,
) -> _Group:
    size = len(modes), states.shape[1]
    flat = [(mode, fix) for mode, own in zip(modes, fixes, strict=True) for fix in own]
    failures = np.array([len(mode.times) for mode in modes], dtype=np.float64)
    claims = np.reshape([fix.fef for _, fix in flat], size)
    fixed_at = np.reshape([fix.at or 0.0 for _, fix in flat], size) / end
    kept = 1 - np.minimum(claims[:, None] * SHARES[states], MOST_REMOVED)
    left = np.cumprod(np.concatenate([np.ones((*kept.shape[:2], 1)), kept], axis=2), axis=2)
    failures_with = np.reshape([_failures_with(mode, fix) for mode, fix in flat], size)
    share_now = np.reshape([fix.share_now for _, fix in flat], size)
    exposure = np.ones((1, len(modes), 1))
    if flat:
        with_fix = _exposure_with([fix for _, fix in flat], history, paths, end)
        exposure = _mixed(with_fix.reshape(-1, *size), left)
    return _Group(
        places=np.array(places),
        failures=failures,
        open_fef=np.array([mode.open_fef(end) for mode in modes]),
        fixed_at=fixed_at,
        states=states,
        left=left,
        left_now=_mixed(share_now[None], left)[0],
        log_left=np.einsum("mj,mzj->mz", failures_with, np.log(kept)),
        exposure=exposure,
    )


def _mixed(shares: Floats, left: Floats) -> Floats:
    """What is left of a rate over a test of which each fix covered a share: (path, mode, fix)."""
    nested = np.minimum.accumulate(shares, axis=2)  # A unit gets a mode's fixes in order.
    return np.asarray(1 + np.einsum("pmj,mzj->pmz", nested, np.diff(left, axis=2)))


def _failures_with(mode: Mode, fix: Fix) -> int:
    if fix.failures_with is not None:
        return min(fix.failures_with, len(mode.times))
    return len(mode.times) - int(np.searchsorted(mode.times, fix.at or 0.0, side="right"))


def _exposure_with(fixes: list[Fix], history: History, paths: Paths, end: float) -> Floats:
    """The share of the exposure that ran with each fix, under each path."""
    times = np.array([*(fix.at or 0.0 for fix in fixes), end]) / end
    areas = paths.area_within(history.logging, times)
    with_fix = areas[:, -1:] - areas[:, :-1]
    for place, fix in enumerate(fixes):
        if len(fix.rollout) > 1:
            time, run = np.array(fix.rollout).T
            covered = np.diff(run) / np.maximum(np.diff(time), 1e-12 * end)
            spans = np.diff(paths.area_within(history.logging, np.append(time, end) / end))
            with_fix[:, place] = spans @ np.clip(np.append(covered, fix.share_now), 0, 1)
    return np.asarray(with_fix / areas[:, -1:])
