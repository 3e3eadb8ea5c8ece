"""Planning curves: the MTBF that a growth program means to have at each test time.

The idealized curve, PM2 and PM2-Discrete are those of MIL-HDBK-189C. Only the standard library is
used, so that checking a configuration stays quick.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from relgrowth.models.estimate import Estimate

__all__ = ["PM2", "Curve", "Idealized", "PM2Discrete", "Standing", "Tabulated", "standing"]

Standing = Literal["ahead", "on_track", "at_risk", "behind"]

_SUMMED_TRIALS = 300


class Curve(ABC):
    """A plan promises no growth past its `total_time`: from there it stays at its goal."""

    total_time: float

    @abstractmethod
    def _mtbf(self, time: float) -> float: ...

    @abstractmethod
    def _failures(self, time: float) -> float: ...

    @property
    def goal_mtbf(self) -> float:
        return self._mtbf(self.total_time)

    def mtbf(self, time: float) -> float:
        """The planned instantaneous MTBF."""
        return self._mtbf(min(_checked(time), self.total_time))

    def after_fixes(self, time: float) -> float:
        """The planned MTBF once the modes that were seen by `time` have been fixed."""
        return self.mtbf(time)

    @property
    def jumps(self) -> dict[float, float]:
        """Each time at which the curve leaps up, with the MTBF just before it does."""
        return {}

    def expected_failures(self, time: float) -> float:
        """The failures expected from the start of the test to `time`."""
        beyond = max(_checked(time) - self.total_time, 0.0)
        return self._failures(min(time, self.total_time)) + beyond / self.goal_mtbf

    def step(self, start: float, end: float) -> float:
        """A stage's planned MTBF: its length over its expected failures."""
        if end <= start:
            raise ValueError(f"end must be after start; got {start!r} and {end!r}")
        failures = self.expected_failures(end) - self.expected_failures(start)
        return (end - start) / failures if failures > 0 else self.mtbf(end)


@dataclass(frozen=True)
class Idealized(Curve):
    """The idealized planning curve: level through the first stage, and then a power law.

    M_I up to t₁, then M_I·(t/t₁)^α/(1−α). It jumps at t₁, when the first fixes go in.

    Parameters
    ----------
    initial_mtbf
        The MTBF at the start of the test, in hours or any one unit.
    first_stage
        The test time before the first fixes go in, in the same unit.
    growth_rate
        α, the slope of the curve on logarithmic axes, from 0 to 1.
    total_time
        The length of the whole test, in the same unit.

    Examples
    --------
    >>> curve = Idealized(initial_mtbf=50, first_stage=100, growth_rate=0.5, total_time=1600)
    >>> round(curve.mtbf(50)), round(curve.mtbf(400))
    (50, 200)
    """

    initial_mtbf: float
    first_stage: float
    growth_rate: float
    total_time: float

    def __post_init__(self) -> None:
        _positive(**vars(self))
        if self.growth_rate >= 1:
            raise ValueError(f"growth_rate must be under 1; got {self.growth_rate:g}")
        if self.total_time <= self.first_stage:
            raise ValueError(
                f"total_time ({self.total_time:g}) must be longer than first_stage "
                f"({self.first_stage:g}), since growth begins when the first stage ends"
            )

    @property
    def jumps(self) -> dict[float, float]:
        return {self.first_stage: self.initial_mtbf}

    def after_fixes(self, time: float) -> float:
        """The power law, which is carried back into the first stage as far as M_I."""
        return max(self._grown(min(_checked(time), self.total_time)), self.initial_mtbf)

    def _mtbf(self, time: float) -> float:
        return self.initial_mtbf if time <= self.first_stage else self._grown(time)

    def _grown(self, time: float) -> float:
        rate = self.growth_rate
        return self.initial_mtbf * math.pow(time / self.first_stage, rate) / (1 - rate)

    def _failures(self, time: float) -> float:
        ratio = time / self.first_stage
        count = ratio if ratio <= 1 else math.pow(ratio, 1 - self.growth_rate)
        return self.first_stage / self.initial_mtbf * count


@dataclass(frozen=True)
class PM2(Curve):
    """The planning curve of a test that finds failure modes and fixes them.

    M_I/(1 − MS·d·t/(τ+t)): the MTBF once every correctable mode seen by t has been fixed.

    Parameters
    ----------
    initial_mtbf
        The MTBF at the start of the test, in hours or any one unit.
    management_strategy
        The share of the initial failure rate that is in modes which will be fixed, from 0 to 1.
    fef
        The fix effectiveness factor: the share of the failure rate that is removed, from 0 to 1.
    discovery_time
        τ, the test time by which modes with half of the correctable rate have been seen.
    total_time
        The length of the whole test, in the same unit.

    Examples
    --------
    >>> curve = PM2(100, management_strategy=0.9, fef=0.8, discovery_time=1000, total_time=9000)
    >>> curve.mtbf(1000)
    156.25
    """

    initial_mtbf: float
    management_strategy: float
    """MS, the share of the initial failure rate that is in modes which will be fixed."""
    fef: float
    discovery_time: float
    """τ (the handbook's 1/b), by which modes with half of the correctable rate have been seen."""
    total_time: float

    def __post_init__(self) -> None:
        _positive(**vars(self))
        if max(self.management_strategy, self.fef) > 1:
            raise ValueError("management_strategy and fef are shares, at most 1: write 70% as 0.7")

    @property
    def growth_potential(self) -> float | None:
        """M_I/(1 − MS·d); None where every mode is to be removed entirely."""
        left = 1 - self.management_strategy * self.fef
        return self.initial_mtbf / left if left else None

    def expected_modes(self, time: float) -> float:
        """How many different correctable modes should have been seen by `time`."""
        tau = self.discovery_time
        return self.management_strategy / self.initial_mtbf * tau * math.log1p(_checked(time) / tau)

    def share_seen(self, time: float) -> float:
        """The share of the initial correctable failure rate that is in those modes."""
        return _checked(time) / (self.discovery_time + time)

    def _mtbf(self, time: float) -> float:
        left, tau = 1 - self.management_strategy * self.fef, self.discovery_time
        return self.initial_mtbf * (tau + time) / (tau + left * time)

    def _failures(self, time: float) -> float:
        share, tau = self.management_strategy * self.fef, self.discovery_time
        return ((1 - share) * time + share * tau * math.log1p(time / tau)) / self.initial_mtbf


@dataclass(frozen=True)
class PM2Discrete(PM2):
    """PM2 for one-shot trials: on trial t the reliability is R_I^(1 − MS·d·(t−1)/(n+t−1)).

    Time counts trials, an MTBF is the mean number of trials between failures, 1/(1 − R), and
    `discovery_time` is the handbook's n. MS is a share of −ln R_I.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.initial_mtbf, self.total_time) <= 1:
            raise ValueError("total_time must be more than 1 trial, and a reliability above 0")

    @property
    def growth_potential(self) -> float | None:
        """R_I^(1 − MS·d), as mean trials; None where every mode is to be removed entirely."""
        left = 1 - self.management_strategy * self.fef
        return 1 / self._chance(left) if left else None

    def after_fixes(self, time: float) -> float:
        return self._mtbf(min(_checked(time), self.total_time) + 1)

    def expected_modes(self, time: float) -> float:
        n = self.discovery_time
        correctable = -self.management_strategy * math.log1p(-1 / self.initial_mtbf)
        return correctable * _over_trials(lambda trial: n / (n + trial - 1), _checked(time))

    def share_seen(self, time: float) -> float:
        strategy = self.management_strategy
        return self._chance(strategy * super().share_seen(time)) / self._chance(strategy)

    def _chance(self, share: float) -> float:
        """The chance that a trial fails, with this share of the initial modes in the system."""
        return -math.expm1(share * math.log1p(-1 / self.initial_mtbf))

    def _mtbf(self, time: float) -> float:
        seen = super().share_seen(max(time - 1, 0))
        return 1 / self._chance(1 - self.management_strategy * self.fef * seen)

    def _failures(self, time: float) -> float:
        return _over_trials(lambda trial: 1 / self._mtbf(trial), time)


@dataclass(frozen=True, init=False)
class Tabulated(Curve):
    """A planning curve of your own: straight lines through points, level before the first.

    Parameters
    ----------
    points
        Pairs of cumulative test time and MTBF, in hours or any one unit, in order.

    Examples
    --------
    >>> Tabulated([(0, 50), (1000, 150)]).mtbf(500)
    100.0
    """

    points: tuple[tuple[float, float], ...]
    total_time: float

    def __init__(self, points: Iterable[tuple[float, float]]) -> None:
        table = tuple((float(time), float(mtbf)) for time, mtbf in points)
        times = [_checked(time) for time, _ in table]
        if not times or times[-1] == 0 or times != sorted(times):
            raise ValueError("points must be in order of time, and reach past time 0")
        for _, mtbf in table:
            _positive(mtbf=mtbf)
        object.__setattr__(self, "points", table)
        object.__setattr__(self, "total_time", times[-1])

    @property
    def jumps(self) -> dict[float, float]:
        return {t0: m0 for (t0, m0), (t1, m1) in pairwise(self.points) if t0 == t1 and m0 < m1}

    def _mtbf(self, time: float) -> float:
        after = bisect_right(self.points, (time, math.inf))
        if after in (0, len(self.points)):
            return self.points[max(after - 1, 0)][1]
        (t0, m0), (t1, m1) = self.points[after - 1 : after + 1]
        return m0 + (m1 - m0) * (time - t0) / (t1 - t0)

    def _failures(self, time: float) -> float:
        passed = [point for point in self.points if point[0] <= time]
        path = [(0.0, self.points[0][1]), *passed, (time, self._mtbf(time))]
        return sum(
            (t1 - t0) * (math.log1p((m1 - m0) / m0) / (m1 - m0) if m1 != m0 else 1 / m0)
            for (t0, m0), (t1, m1) in pairwise(path)
        )


def standing(mtbf: Estimate, planned: float) -> Standing | None:
    """Say whether a program is ahead of its plan, on track, at risk or behind.

    Ahead or behind where the bounds say so, else by the value; None where there is no value.

    Parameters
    ----------
    mtbf
        The MTBF now, with its bounds, in hours or any one unit.
    planned
        The MTBF that the plan has for now, in the same unit.

    Examples
    --------
    >>> standing(Estimate(90, lower=70, upper=120), planned=100)
    'at_risk'
    """
    if mtbf.lower is not None and mtbf.lower > planned:
        return "ahead"
    if mtbf.upper is not None and mtbf.upper < planned:
        return "behind"
    if mtbf.value is None:
        return None
    return "on_track" if mtbf.value >= planned else "at_risk"


def _over_trials(term: Callable[[float], float], trials: float) -> float:
    """term(1) + term(2) + ..., with a part of the last trial where `trials` is not whole."""
    whole = min(int(trials), _SUMMED_TRIALS)
    total = math.fsum(map(term, range(1, whole + 1)))
    if trials < whole + 1:
        return total + (trials - whole) * term(whole + 1)
    # By now the terms change so slowly that their sum is an integral: Simpson's rule in ln t.
    start, pieces = whole + 0.5, 200
    width = math.log((trials + 0.5) / start) / pieces
    for i in range(pieces + 1):
        trial = start * math.exp(i * width)
        total += (1 if i in (0, pieces) else 4 if i % 2 else 2) * width / 3 * trial * term(trial)
    return total


def _checked(time: float) -> float:
    if not 0 <= time < math.inf:
        raise ValueError(f"time must be finite and not negative; got {time!r}")
    return time


def _positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite; got {value:g}")
