"""Growth in trials that succeed or fail: Crow's discrete model (MIL-HDBK-189C).

The Nᵢ trials of stage i each fail with probability λ(Tᵢ^β − Tᵢ₋₁^β)/Nᵢ, where T counts trials.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models._display.shown import Figures, Picture, Shown, Trace
from relgrowth.models._growth.failure_times import checked_counts
from relgrowth.models._growth.shape_likelihood import ShapeLikelihood, normalized, weighted_quantile
from relgrowth.models._numerics.gamma_mixture import LogGammaMixture
from relgrowth.models._numerics.intervals import from_log, tail
from relgrowth.models.crow_amsaa import Parameters
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure

__all__ = ["OneShotFit", "fit", "fit_exposure"]

Floats = NDArray[np.float64]


class _Trials:
    """The binomial likelihood, in β and the failure probability q of the last stage."""

    def __init__(self, exposure: Exposure) -> None:
        self.poisson = ShapeLikelihood(exposure)
        self.trials = exposure.ends - exposure.starts
        self.failures = exposure.counts
        self.successes = self.trials - self.failures

    def log_ratios(self, beta: Floats) -> Floats:
        """ln(each stage's failure probability / q), a row for each β."""
        logs = self.poisson.log_masses(beta) - np.log(self.trials)
        return np.asarray(logs - logs[:, -1:])

    def log_likelihood(self, logs: Floats) -> Floats:
        """Of log failure probabilities, none above 0, with the stages along the last axis."""
        passed = np.log(np.maximum(-np.expm1(np.minimum(logs, 0)), 1e-300))
        return np.asarray(logs @ self.failures + passed @ self.successes)

    def profile(self, beta: Floats) -> tuple[Floats, Floats]:
        """For each β, the best log failure probabilities and their log-likelihood."""
        logs = self.log_ratios(beta)
        logs -= logs.max(axis=1, keepdims=True)
        passed = self.successes > 0
        ratios, successes = np.exp(np.maximum(logs[:, passed], -300)), self.successes[passed]
        total = self.failures.sum()
        # The score is convex in the top probability, so Newton's method descends from above.
        top = np.min(total / (total + successes) / ratios, axis=1, initial=1.0)
        for _ in range(60):
            odds = top[:, None] * ratios / (1 - top[:, None] * ratios)
            excess = np.maximum(odds @ successes - total, 0)
            if excess.max() <= 1e-11 * total:
                break
            top = top * (1 - excess / np.maximum((odds * (1 + odds)) @ successes, 1e-300))
        logs += np.log(top)[:, None]
        return logs, self.log_likelihood(logs)


@dataclass(frozen=True, repr=False)
class OneShotFit(Shown):
    """Maximum-likelihood estimates. `fit` makes one.

    The bounds are approximate. β is summed out as in `power_law`, and the failure probability has
    the two priors that give Clopper-Pearson bounds where β is known to be 1.
    """

    exposure: Exposure = field(repr=False)
    beta: float
    failure_probabilities: tuple[float, ...]
    """Of one trial in each stage."""

    @property
    def lambda_(self) -> float | None:
        if self.beta <= 0:
            return None
        log_q = math.log(max(self.failure_probabilities[-1], 1e-300))
        return from_log(log_q + float(self._log_lambda_over_q(np.array([self.beta]))[0]))

    def expected_counts(self) -> Floats:
        """The failures expected in each stage."""
        trials = self.exposure.ends - self.exposure.starts
        return np.asarray(np.array(self.failure_probabilities) * trials)

    def reliability(self, confidence: float = 0.80) -> Estimate:
        """The chance that a trial of the last stage's design succeeds."""
        a = tail(confidence)
        _, log_q, weights = self._grid
        marginal = weights.sum(axis=0)
        pessimistic = marginal / np.expm1(np.minimum(-log_q, 700))
        value = 1 - self.failure_probabilities[-1]
        return Estimate(
            value,
            min(value, -math.expm1(weighted_quantile(log_q, pessimistic, 1 - a))),
            max(value, -math.expm1(weighted_quantile(log_q, marginal, a))),
        )

    def parameters(self, confidence: float = 0.80) -> Parameters:
        """β and λ. λ has no bounds while β may well be zero or less."""
        a = tail(confidence)
        beta, log_q, weights = self._grid
        marginal = weights.sum(axis=1)
        shape = Estimate(self.beta, *(weighted_quantile(beta, marginal, p) for p in (a, 1 - a)))
        positive = beta > 0
        if marginal[positive].sum() < 1 - a / 100:
            return Parameters(shape, Estimate(self.lambda_))
        logs, weights = self._log_lambda_over_q(beta[positive])[:, None] + log_q, weights[positive]
        held = weights > 1e-7
        lower = weighted_quantile(logs[held], weights[held], a)
        # Weighting by the expected count is the same allowance for one more failure as elsewhere.
        model = _Trials(self.exposure)
        ratios = np.exp(np.minimum(model.log_ratios(beta[positive]), 300))
        expected = (ratios @ model.trials)[:, None] * np.exp(log_q)
        upper = weighted_quantile(logs[held], (weights * expected)[held], 1 - a)
        return Parameters(shape, Estimate(self.lambda_, from_log(lower), from_log(upper)))

    def _log_lambda_over_q(self, beta: Floats) -> Floats:
        data = self.exposure
        last = ShapeLikelihood(data).log_masses(beta)[:, -1]
        trials = data.ends[-1] - data.starts[-1]
        return np.asarray(np.log(trials / beta) - beta * math.log(data.end) - last)

    @cached_property
    def _grid(self) -> tuple[Floats, Floats, Floats]:
        """Values of β and of ln q, and the weight of each pair under a prior flat in ln q."""
        model = _Trials(self.exposure)
        beta, log_prior = model.poisson.grid(model.poisson.support(self.beta), 80)
        best, profile = model.profile(beta)
        # The Poisson form is wider than the binomial, so its tails are a safe range for ln q.
        offsets = best[:, -1] - math.log(self.exposure.failures)
        rough = LogGammaMixture(self.exposure.failures, offsets, normalized(profile + log_prior))
        edges = np.linspace(rough.quantile(1e-5), min(rough.quantile(1 - 1e-8), 0), 97)
        log_q = (edges[1:] + edges[:-1]) / 2
        ratios = model.log_ratios(beta)
        logs = model.log_likelihood(ratios[:, None, :] + log_q[:, None]) + log_prior[:, None]
        possible = ratios.max(axis=1, keepdims=True) + log_q <= 0
        return beta, log_q, normalized(np.where(possible, logs, -np.inf))

    def _figures(self) -> Figures:
        return {
            "failures": self.exposure.failures,
            "trials": self.exposure.total_time,
            "beta": self.beta,
            "reliability": self.reliability(),
        }

    def _picture(self) -> Picture:
        data = self.exposure
        observed = 1 - data.counts / (data.ends - data.starts)
        edges = np.column_stack([data.starts, data.ends]).ravel()
        traces = [
            Trace("Observed", (data.starts + data.ends) / 2, observed, "points"),
            Trace("Fitted", edges, 1 - np.repeat(self.failure_probabilities, 2)),
        ]
        return Picture("Trials", "Reliability", traces)


def fit(trials: ArrayLike, failures: ArrayLike) -> OneShotFit:
    """Find the reliability of the latest design, from stages of trials that succeed or fail.

    Raises `CannotEstimate` where they show no trend to fit: see `constant_rate.reliability`.

    Parameters
    ----------
    trials
        The number of trials in each stage, in order. A stage is of one design.
    failures
        The number of them that failed.

    Examples
    --------
    The handbook's example of four stages.

    >>> growth = fit([14, 19, 15, 20], failures=[5, 3, 4, 4])
    >>> round(growth.beta, 2), round(growth.reliability().value, 2)
    (0.78, 0.81)
    """
    sizes = checked_counts(trials, "trials")
    if (sizes == 0).any():
        raise ValueError("trials must be at least 1 in every stage; got 0")
    return fit_exposure(Exposure.counted(np.cumsum(sizes), failures))


def fit_exposure(exposure: Exposure) -> OneShotFit:
    """Do the same as `fit`, for trials that are already held as an `Exposure`.

    Parameters
    ----------
    exposure
        Counted intervals, whose time is in trials.

    Examples
    --------
    The handbook's example of four stages.

    >>> round(fit_exposure(Exposure.counted([14, 33, 48, 68], [5, 3, 4, 4])).beta, 2)
    0.78
    """
    if exposure.exact.any():
        raise ValueError("exposure must hold counts alone; got an interval with exact times")
    if not len(exposure.ends):
        raise CannotEstimate("There are no trials to fit.")
    model = _Trials(exposure)
    if (model.successes < 0).any():
        stage = int(model.successes.argmin())
        raise ValueError(
            f"failures must not exceed trials; got {model.failures[stage]:g} "
            f"in {model.trials[stage]:g}"
        )
    beta, _ = model.poisson.grid(model.poisson.support(model.poisson.maximum()), 65)
    if not model.successes.any():
        raise CannotEstimate("Every trial failed, so there is no trend to fit.")
    # The peak may lie where a probability is 1, so it is found by narrowing, not by slopes.
    for _ in range(4):
        logs, profile = model.profile(beta)
        best = int(profile.argmax())
        found = float(beta[best]), tuple(np.exp(logs[best]).tolist())
        beta = np.linspace(beta[max(best - 1, 0)], beta[min(best + 1, len(beta) - 1)], 129)
    return OneShotFit(exposure, *found)
