"""A failure mode, as the projection and the analyses of fixes see it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models._growth.failure_times import checked_counts, checked_times

__all__ = ["Mode", "discovery_shape"]

ModeClass = Literal["A", "BC", "BD"]


@dataclass(frozen=True, init=False, eq=False)
class Mode:
    """A failure mode that has been seen, with its failures and what is being done about it.

    Parameters
    ----------
    name
        What the logs call it.
    times
        The cumulative test time at each failure, in hours or any one unit, in any order.
    mode_class
        "A" has no fix, "BC" has one that is in, and "BD" has one to come.
    fef
        The fix effectiveness factor: the share of the failure rate that is removed, from 0 to 1.
    fixed_at
        The test time at which its latest fix went in.

    Examples
    --------
    >>> Mode("Leak", [100, 300, 500, 700], "BD", fef=0.8).rate(end=1000)
    0.004
    """

    name: str
    times: NDArray[np.float64] = field(repr=False)
    mode_class: ModeClass
    fef: float | None
    """The share of the mode's rate that its fix is claimed to remove."""
    fixed_at: float | None
    """When its latest fix went in. A BD mode has this where a further fix is to come."""

    def __init__(
        self,
        name: str,
        times: ArrayLike,
        mode_class: ModeClass = "A",
        fef: float | None = None,
        fixed_at: float | None = None,
    ) -> None:
        values = checked_times(times)
        if not len(values):
            raise ValueError(f"times must hold at least one failure; got none for {name!r}")
        if mode_class not in ("A", "BC", "BD"):
            raise ValueError(f'mode_class must be "A", "BC" or "BD"; got {mode_class!r}')
        if fef is not None and not 0 <= fef <= 1:
            raise ValueError(f"fef must be between 0 and 1; got {fef!r}")
        if fixed_at is not None and not 0 <= fixed_at < math.inf:
            raise ValueError(f"fixed_at must be finite and not negative; got {fixed_at!r}")
        if fixed_at is not None and mode_class == "A":
            raise ValueError(f'a mode with fixed_at must be "BC" or "BD"; got "A" for {name!r}')
        vars(self).update(
            name=name, times=values, mode_class=mode_class, fef=fef, fixed_at=fixed_at
        )

    @property
    def failures(self) -> int:
        return len(self.times)

    @property
    def changed(self) -> bool:
        """Whether a fix for it went in during the test."""
        return self.mode_class == "BC" or self.fixed_at is not None

    def failures_after(self, time: float) -> int:
        return self.failures - int(self.times.searchsorted(time, side="right"))

    def rate(self, end: float) -> float:
        """The rate that a new fix could act on: N/T, less what an earlier fix has removed."""
        if self.fixed_at is None:
            return self.failures / end
        if self.fixed_at >= end:
            return 0.0
        return min(self.failures / end, self.failures_after(self.fixed_at) / (end - self.fixed_at))


def check_history(modes: Sequence[Mode], end: float, counted: int = 0) -> None:
    """Refuse an `end` that precedes a failure, or a count of further failures that is not one."""
    if not 0 < end < math.inf:
        raise ValueError(f"end must be a positive, finite time; got {end!r}")
    if counted:
        checked_counts(counted, "a count of failures", 1)
    for mode in modes:
        if mode.times[-1] > end:
            raise ValueError(
                f"end must not precede a failure; got {end:g}, with a later one of {mode.name}"
            )


def discovery_shape(
    modes: Sequence[Mode], end: float, estimator: Literal["ml", "unbiased"] = "ml"
) -> float:
    """Tell whether new failure modes are thinning out, as they are where the result is under 1.

    β of a power law through the first occurrences; infinite if all are at `end`.

    One mode alone gets the ML value, since the unbiased factor (K−1)/K would erase it.

    Parameters
    ----------
    modes
        The failure modes that have been seen, each with its failure times in any one unit.
    end
        The test time so far, in the same unit as the failure times.
    estimator
        "ml" for maximum likelihood, or "unbiased" to correct β for a small sample.

    Examples
    --------
    >>> modes = [Mode(f"M{first}", [first], "BD", 0.7) for first in [10, 40, 90, 200, 400]]
    >>> round(discovery_shape(modes, end=1000), 3)
    0.392
    """
    check_history(modes, end)
    if not modes:
        raise ValueError("modes must hold at least one mode; got none")
    log_sum = math.fsum(math.log(end / mode.times[0]) for mode in modes)
    count = len(modes) - (estimator == "unbiased" and len(modes) > 1)
    return count / log_sum if log_sum > 0 else math.inf
