"""The course of the test in a word: growing, stalled, reversed, recovering or unclear.

Each word is first a fact about the counts, which a reader can check, with the log's scatter
allowed for. The model's posterior only backs it up.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import xlogy

from relgrowth.models._modes.history import History
from relgrowth.models._modes.posterior import Posterior

Growth = Literal["growing", "stalled", "reversed", "recovering", "unclear"]

_STARTS = (0.25, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96)
# Normal scores. The first is high because the best of many stretches is taken.
_CLEAR, _LIKELY, _HINTED, _SOME_SIGN = 2.8, 2.0, 1.5, 1.3
_FEWEST_TO_REVERSE, _FEWEST_TO_STALL = 5, 16
_WORSE, _NO_GAIN = 1.3, 1.15


@dataclass(frozen=True)
class Course:
    """`start` is that of the stretch, up to now, that shows a stall, a reversal or a recovery."""

    growth: Growth
    start: float = 0.0
    failures: int = 0
    scatter: float = 1.0
    """That against which the stretch was judged."""


def course(history: History, whole: Posterior, stage_starts: list[float]) -> Course:
    """On the clock from 0 to 1."""
    # A burst of failures raises the scatter, which would then explain that same burst away. So a
    # change is judged against the scatter about the paths that fit best, however rare they are.
    scatter = min(whole.scatter(), whole.scatter(by_fit_alone=True))

    def uncut(time: float) -> float:
        return float(history.uncut(np.array([time]))[0])

    def failures(start: float, end: float = 1.0) -> int:
        before, after = history.failures_by(np.array([start, end]))
        return int(after - before) if start else int(after)

    def rise(first: float, split: float, factor: float = 1.0) -> float:
        """How surely the rate after `split` is above `factor` times that in (first, split], as a
        normal score."""
        earlier, later = failures(first, split), failures(split)
        if first >= split or not earlier + later:
            return 0.0
        expected = (earlier + later) / (1 + (split - first) / (factor * (1 - split)))
        deviance = xlogy(later, later / expected)
        deviance += xlogy(earlier, earlier / (earlier + later - expected))
        return math.copysign(math.sqrt(max(2 * deviance, 0) / scatter), later - expected)

    def stretch(growth: Growth, start: float) -> Course:
        return Course(growth, start, failures(start), scatter)

    starts = sorted({uncut(start) for start in (*_STARTS, *stage_starts[-3:])} - {0.0})
    if not starts:
        return Course("unclear")
    scores = {s: [rise(uncut(share * s), s) for share in (0, 0.5, 0.75)] for s in starts}
    worst = max(starts, key=lambda start: max(scores[start]))
    needed = _HINTED if _chance_worse(whole) >= 0.85 else _CLEAR
    has_risen = max(scores[worst]) > needed and failures(worst) >= _FEWEST_TO_REVERSE
    middle = uncut(0.5)
    if has_risen or rise(0, middle) > _HINTED:
        since = worst if has_risen else middle
        falls = {start: rise(since, start) for start in starts if start > since}
        if falls and min(falls.values()) < -_LIKELY:
            return stretch("recovering", min(falls, key=lambda start: falls[start]))
    if has_risen:
        return stretch("reversed", worst)

    for start in (s for s in starts if 0.2 <= s <= 0.55 and failures(s) >= _FEWEST_TO_STALL):
        halfway = uncut((1 + start) / 2)
        grew_then_flat = (
            scores[start][0] < -_HINTED and halfway > start and rise(start, halfway) >= 0
        )
        # A few flat counts could be chance, unless the fixes and the trend also promise no gain.
        if grew_then_flat and (
            rise(start, halfway, 1 / _NO_GAIN) > _SOME_SIGN or _gain_since(whole, start) < _NO_GAIN
        ):
            return stretch("stalled", start)
    has_grown = min(rise(0, uncut(0.25)), rise(0, middle)) < -_LIKELY
    return Course("growing" if has_grown else "unclear")


def _chance_worse(whole: Posterior) -> float:
    """That the rate now is well above its lowest since the first quarter of the test."""
    lowest = whole.course[:, whole.knots[1:] > 0.25].min(axis=1)
    return float(whole.weights().sum(axis=1) @ (whole.now > _WORSE * lowest))


def _gain_since(whole: Posterior, time: float) -> float:
    """The factor by which the MTBF has probably grown since just after a time."""
    span = int(np.searchsorted(whole.knots, time + 0.03, "right")) - 1
    return float(np.exp(whole.weights().sum(axis=1) @ np.log(whole.course[:, span] / whole.now)))
