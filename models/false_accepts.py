"""How often the in-time rule accepts a system that never improves, when it is watched."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models._decision import confirmation
from relgrowth.models._decision.stepwise import fit_rows
from relgrowth.models._decision.thresholds import Favor, checked_rule, thresholds
from relgrowth.models.limits import Limits

__all__ = ["FalseAccepts", "ever_accepted", "simulate"]

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class FalseAccepts:
    """The shares of simulated programs, stuck at the lower MTBF, that were ever accepted."""

    in_time: float
    confirmed: float
    """The consumer's risk is a proven bound on it, so simulation error is cut off there."""
    failures: int
    programs: int


@lru_cache(maxsize=64)
def simulate(
    limits: Limits, favor: Favor = None, *, failures: int = 60, programs: int = 1000, seed: int = 0
) -> FalseAccepts:
    """Watch each program without a break up to its last failure. The seed makes it repeatable."""
    if failures < 1 or programs < 1:
        raise ValueError(f"failures and programs must be positive; got {failures} and {programs}")
    gaps = np.random.default_rng(seed).exponential(limits.lower_mtbf, (programs, failures))
    accepted, confirmed = (float(flags.mean()) for flags in ever_accepted(gaps, limits, favor))
    return FalseAccepts(accepted, min(confirmed, limits.consumer_risk), failures, programs)


def ever_accepted(gaps: ArrayLike, limits: Limits, favor: Favor = None) -> tuple[Flags, Flags]:
    """For each row of gaps, whether `in_time.decide` accepts at any moment, and confirms at any.

    Within a gap everything moves toward acceptance, so it is enough to look just before each
    failure.
    """
    checked_rule(limits, favor)
    scaled = np.asarray(gaps, dtype=np.float64) / limits.lower_mtbf
    if scaled.ndim != 2 or not scaled.size or not (np.isfinite(scaled) & (scaled >= 0)).all():
        raise ValueError("gaps must hold a row of finite times, not negative, for each program")
    after, slopes = confirmation.accrue(np.cumsum(scaled, axis=1), limits.ratio)
    supported = after[:, :-1] + slopes[:, :-1] * scaled >= -math.log(limits.consumer_risk)
    for i in np.flatnonzero(supported.any(axis=0)):
        recent = scaled[:, max(i - confirmation.RECENT, 0) : i]
        supported[:, i] &= scaled[:, i] >= confirmation.recovery_time(recent)
    # A gap's accept stands through the next gap, so evidence reached there confirms it.
    confirmable = supported.copy()
    confirmable[:, :-1] |= supported[:, 1:]
    early = np.asarray(supported[:, :3].any(axis=1))
    confirmed = _any_accepted(scaled, confirmable, early, limits, favor)
    accepted = _any_accepted(scaled, np.ones_like(supported), confirmed, limits, favor)
    return accepted, confirmed


def _any_accepted(
    scaled: Floats, wanted: Flags, known: Flags, limits: Limits, favor: Favor
) -> Flags:
    """Whether the rule accepts any of each row's wanted gaps. Rows already `known` are skipped.

    Fits are the cost, so the longest gaps are tried first: one of them nearly always passes.
    """
    width, d = scaled.shape[1], limits.ratio
    wanted = wanted & (np.arange(width) >= 2)
    # No prediction puts the threshold past this, so without ties a longer gap needs no fit.
    enough = max(-math.log(limits.consumer_risk), 2 * math.log(d) / (1 - 1 / d))
    found = known | ((wanted & (scaled >= enough)).any(axis=1) & scaled.all(axis=1))
    order = np.argsort(np.where(wanted, -scaled, 1.0), axis=1)
    ranked = np.take_along_axis(wanted, order, axis=1)
    first = 0
    while first < width:
        last = 2 * first + 1
        rows, ranks = np.nonzero(ranked[:, first:last] & ~found[:, None])
        steps = order[rows, first + ranks]
        # Short histories are fitted apart, so that they are not padded to the longest.
        for part in (steps <= width // 3, steps > width // 3):
            if part.any():
                row, step = rows[part], steps[part]
                fits = fit_rows(scaled[row, : step.max()], step)
                needed = thresholds(fits.next_rate, limits, favor).accept_from
                found[row[scaled[row, step] >= needed]] = True
        first = last
    return found
