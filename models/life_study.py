"""How often is one Weibull enough for a system of many modes? (Freels 2013, chapter V.)

A study is a list of jobs, each with a seed of its own, so the numbers are the same wherever and in
whatever order the jobs run.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Literal

import numpy as np
from scipy.special import gammaln

from relgrowth.models import poly_weibull
from relgrowth.models._life.lifetimes import Floats

__all__ = [
    "Job",
    "Outcome",
    "Quality",
    "Scenario",
    "Tally",
    "draw_lives",
    "draw_modes",
    "jobs",
    "run",
    "run_job",
    "scenarios",
]

Quality = Literal["low", "middle", "high"]

_THETA: dict[Quality, float] = {"low": 2.5, "middle": 5.0, "high": 10.0}
_LEAST_COV, _GREATEST_COV = 0.05, 5.5
_LONGEST_MEAN = 3000.0
_ITERATIONS_PER_JOB = 25
_CRITICAL_A_SQUARED = 0.757  # Stephens' 5% point, as tabulated in scipy.stats.anderson


@dataclass(frozen=True)
class Scenario:
    """A kind of system to simulate: prototypes that share latent modes, all run to failure.

    Parameters
    ----------
    modes
        The number of failure modes.
    units
        The number of prototypes.
    quality
        Of the design: "low", "middle" or "high".

    Examples
    --------
    >>> Scenario(modes=5, units=10, quality="low") in scenarios()
    True
    """

    modes: int
    units: int
    quality: Quality

    def __post_init__(self) -> None:
        if self.modes < 1:
            raise ValueError(f"modes must be 1 or more, not {self.modes}")
        if self.units < 4:
            raise ValueError(f"units must be 4 or more, not {self.units}")
        if self.quality not in _THETA:
            raise ValueError(f"quality must be one of {', '.join(_THETA)}, not {self.quality!r}")


@dataclass(frozen=True)
class Job:
    """Some of one scenario's iterations."""

    scenario: Scenario
    iterations: int
    seed: np.random.SeedSequence


@dataclass(frozen=True)
class Tally:
    """The sums over one job."""

    scenario: Scenario
    iterations: int
    not_rejected: int
    chosen: tuple[int, ...]
    relative_likelihood: float


@dataclass(frozen=True)
class Outcome:
    """One scenario's result, as shares of its iterations."""

    scenario: Scenario
    iterations: int
    not_rejected: float
    """Anderson-Darling does not reject one Weibull at the 5% level."""
    standard_error: float
    """Of `not_rejected`."""
    chosen: tuple[float, ...]
    """AICc prefers one, two and three terms."""
    relative_likelihood: float
    """The mean of eq. 67 for one Weibull."""


def scenarios(
    modes: Iterable[int] = (5, 10, 20, 40, 50),
    units: Iterable[int] = (10, 20, 40, 100),
    qualities: Iterable[Quality] = ("low", "middle", "high"),
) -> tuple[Scenario, ...]:
    """List the kinds of system to simulate: every combination, by default the dissertation's 60.

    Parameters
    ----------
    modes
        The numbers of failure modes that a system has.
    units
        The numbers of units tested.
    qualities
        Of the design: any of "low", "middle" and "high".

    Examples
    --------
    >>> len(scenarios()), len(scenarios(modes=[5], units=[10, 20]))
    (60, 6)
    """
    return tuple(Scenario(m, n, q) for q, m, n in product(qualities, modes, units))


def jobs(chosen: Iterable[Scenario], iterations: int, seed: int) -> tuple[Job, ...]:
    """Split a study into jobs that can be run anywhere, in any order.

    A scenario's seeds are spawned under its own key, so other scenarios do not change it.

    Parameters
    ----------
    chosen
        The scenarios to simulate.
    iterations
        The number of systems to simulate for each scenario.
    seed
        Any whole number. The same seed gives the same result.

    Examples
    --------
    >>> sum(job.iterations for job in jobs(scenarios(), iterations=100, seed=1))
    6000
    """
    if iterations < 1:
        raise ValueError(f"iterations must be 1 or more, not {iterations}")
    starts = range(0, iterations, _ITERATIONS_PER_JOB)
    planned = []
    for scenario in dict.fromkeys(chosen):
        key = (scenario.modes, scenario.units, list(_THETA).index(scenario.quality))
        seeds = np.random.SeedSequence(seed, spawn_key=key).spawn(len(starts))
        for start, own in zip(starts, seeds, strict=True):
            planned.append(Job(scenario, min(_ITERATIONS_PER_JOB, iterations - start), own))
    return tuple(planned)


def run_job(job: Job) -> Tally:
    """Simulate one job's systems, and count how often one Weibull is enough.

    Draw a new system for each iteration, test it, and fit one, two and three terms.

    Parameters
    ----------
    job
        One of those from `jobs`.

    Examples
    --------
    >>> (job,) = jobs([Scenario(modes=5, units=10, quality="low")], iterations=2, seed=1)
    >>> sum(run_job(job).chosen)
    2
    """
    random = np.random.default_rng(job.seed)
    not_rejected, chosen, relative_likelihood = 0, [0, 0, 0], 0.0
    for _ in range(job.iterations):
        lives = draw_lives(*draw_modes(job.scenario, random), job.scenario.units, random)
        selection = poly_weibull.select(lives, max_terms=3)
        single, best = selection.fits[0], selection.best
        not_rejected += _modified_a_squared(lives, single) <= _CRITICAL_A_SQUARED
        chosen[best.terms - 1] += 1
        if best.aicc is not None and single.aicc is not None:
            relative_likelihood += math.exp((best.aicc - single.aicc) / 2)
    return Tally(job.scenario, job.iterations, not_rejected, tuple(chosen), relative_likelihood)


def run(
    chosen: Iterable[Scenario],
    *,
    iterations: int,
    seed: int,
    mapper: Callable[[Callable[[Job], Tally], Sequence[Job]], Iterable[Tally]] = map,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[Outcome, ...]:
    """Simulate how often one Weibull describes a system that has many failure modes.

    Parameters
    ----------
    chosen
        The scenarios to simulate.
    iterations
        The number of systems to simulate for each scenario.
    seed
        Any whole number. The same seed gives the same result.
    mapper
        What runs the jobs, as `map` does. It may give the tallies in any order.
    progress
        It is told the iterations done and the iterations in all, after each job.

    Examples
    --------
    >>> (outcome,) = run([Scenario(modes=5, units=10, quality="low")], iterations=2, seed=1)
    >>> outcome.iterations, sum(outcome.chosen)
    (2, 1.0)
    """
    planned = jobs(chosen, iterations, seed)
    tallies: dict[Scenario, list[Tally]] = {job.scenario: [] for job in planned}
    done = 0
    for tally in mapper(run_job, planned):
        tallies[tally.scenario].append(tally)
        done += tally.iterations
        if progress:
            progress(done, iterations * len(tallies))
    return tuple(_outcome(scenario, own) for scenario, own in tallies.items())


def draw_modes(scenario: Scenario, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Make up one system: the Weibull shapes and scales of its failure modes (eq. 61–64).

    Parameters
    ----------
    scenario
        The number of modes, and the quality of the design.
    random
        The source of random numbers.

    Examples
    --------
    >>> scenario = Scenario(modes=5, units=10, quality="low")
    >>> shapes, scales = draw_modes(scenario, np.random.default_rng(1))
    >>> len(shapes), len(scales)
    (5, 5)
    """
    place = random.beta(1.25, _THETA[scenario.quality], scenario.modes)
    log_cov = np.log(_LEAST_COV + place * (_GREATEST_COV - _LEAST_COV))
    shapes = np.exp(np.interp(log_cov, *_shape_by_cov()))
    means = _LONGEST_MEAN * random.beta((2 - place) ** 2, (1 + place) ** 2)
    return shapes, means / np.exp(gammaln(1 + 1 / shapes))


def draw_lives(shapes: Floats, scales: Floats, units: int, random: np.random.Generator) -> Floats:
    """Simulate the lives of some units, each of which fails by whichever mode comes first.

    Parameters
    ----------
    shapes
        Each mode's Weibull shape.
    scales
        Each mode's Weibull scale, in the unit wanted for the lives.
    units
        The number of units.
    random
        The source of random numbers.

    Examples
    --------
    Two modes with a mean life of 100 each leave a mean life of 50.

    >>> lives = draw_lives(np.ones(2), np.full(2, 100), 100_000, np.random.default_rng(1))
    >>> round(lives.mean())
    50
    """
    lives: Floats = (scales * random.weibull(shapes, (units, len(shapes)))).min(axis=1)
    return lives


@cache
def _shape_by_cov() -> tuple[Floats, Floats]:
    """Eq. 61 as a table of ln CoV, rising, and ln β."""
    log_shapes = np.linspace(np.log(40), np.log(0.2), 4000)
    inverse = np.exp(-log_shapes)
    return np.log(np.expm1(gammaln(1 + 2 * inverse) - 2 * gammaln(1 + inverse))) / 2, log_shapes


def _modified_a_squared(lives: Floats, single: poly_weibull.PolyWeibull) -> float:
    n = len(lives)
    hazards = (np.sort(lives) / single.scales[0]) ** single.shapes[0]
    weights = (2 * np.arange(1, n + 1) - 1) / n
    statistic = -n - weights @ (np.log(-np.expm1(-hazards)) - hazards[::-1])
    return float(statistic * (1 + 0.2 / math.sqrt(n)))


def _outcome(scenario: Scenario, tallies: list[Tally]) -> Outcome:
    iterations = sum(tally.iterations for tally in tallies)
    share = sum(tally.not_rejected for tally in tallies) / iterations
    chosen = zip(*(tally.chosen for tally in tallies), strict=True)
    return Outcome(
        scenario=scenario,
        iterations=iterations,
        not_rejected=share,
        standard_error=math.sqrt(share * (1 - share) / iterations),
        chosen=tuple(sum(counts) / iterations for counts in chosen),
        relative_likelihood=math.fsum(tally.relative_likelihood for tally in tallies) / iterations,
    )
