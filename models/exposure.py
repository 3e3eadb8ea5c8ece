"""What was watched and what failed: intervals of test time, each with its times or its count."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models._growth.failure_times import checked_counts, checked_times

__all__ = ["Exposure"]

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Exposure:
    """Test time and its failures, in the form that the models take. Use a named constructor.

    It holds intervals (start, end] in order, which need not touch.

    Examples
    --------
    >>> Exposure.timed([10, 40, 90], end=100).between(20, 100).failures
    2
    """

    starts: Floats
    ends: Floats
    counts: Floats
    exact: NDArray[np.bool_]
    """Whether the times of the interval's failures are known."""
    units: Floats
    """How many units ran through the interval: 1, except in a fleet."""
    times: Floats = field(repr=False)
    """Those of the exact intervals, in order."""
    log_sums: Floats = field(repr=False)
    """Σ ln(the interval's end / t), kept so that fitting a part need not visit the times again."""

    @classmethod
    def timed(cls, times: ArrayLike, end: float) -> Self:
        """One system watched from 0 to `end`, with the time of every failure.

        Parameters
        ----------
        times
            The cumulative test time at each failure, in hours or any one unit, in any order.
        end
            The test time so far, in the same unit as the failure times.

        Examples
        --------
        >>> Exposure.timed([10, 40, 90], end=100).failures
        3
        """
        return cls.mixed([end], [None], checked_times(times, end))

    @classmethod
    def counted(cls, ends: ArrayLike, failures: ArrayLike) -> Self:
        """Successive intervals from 0, with the failures counted in each, empty ones included.

        Parameters
        ----------
        ends
            The cumulative test time at the end of each interval, in hours or any one unit.
        failures
            The number of failures in each interval.

        Examples
        --------
        >>> Exposure.counted([20, 40, 60], [13, 0, 5]).failures
        18
        """
        return cls.mixed(ends, checked_counts(failures, "failures").tolist(), ())

    @classmethod
    def mixed(cls, ends: ArrayLike, failures: Sequence[int | None], times: ArrayLike) -> Self:
        """Successive intervals from 0, some with a count of failures and some with their times.

        Times that fall in a counted interval are taken to be part of its count.

        Parameters
        ----------
        ends
            The cumulative test time at the end of each interval, in hours or any one unit.
        failures
            The number of failures in each interval, or None where they are in `times`.
        times
            The cumulative test time at each of those failures, in the same unit.

        Examples
        --------
        >>> Exposure.mixed([100, 200], [7, None], times=[130, 180]).failures
        9
        """
        edges = np.concatenate([[0.0], np.array(ends, dtype=np.float64, ndmin=1)])
        if len(edges) < 2 or not np.isfinite(edges).all() or (np.diff(edges) <= 0).any():
            raise ValueError(f"ends must be positive, finite and rising; got {edges[1:]}")
        counts = checked_counts([count or 0 for count in failures], "failures", len(edges) - 1)
        exact = np.array([count is None for count in failures])
        values = checked_times(times, float(edges[-1]))
        return cls._of(edges[:-1], edges[1:], counts, exact, np.ones(len(exact)), values)

    @classmethod
    def fleet(cls, ages: ArrayLike, ends: ArrayLike) -> Self:
        """Several units of one fixed design, each watched from new.

        Ages are pooled, not summed, and a fit describes one unit.

        Parameters
        ----------
        ages
            The unit's own clock at each failure, in hours or any one unit.
        ends
            Each unit's final clock, in the same unit, those that never failed included.

        Examples
        --------
        >>> Exposure.fleet([10, 20, 50], ends=[60, 30]).total_time
        90.0
        """
        reached = checked_times(ends)
        if not len(reached):
            raise ValueError("ends must give the age of at least one unit; got none")
        edges, first = np.unique(reached, return_index=True)
        return cls._of(
            np.concatenate([[0.0], edges[:-1]]),
            edges,
            np.zeros(len(edges)),
            np.ones(len(edges), dtype=bool),
            (len(reached) - first).astype(np.float64),
            checked_times(ages, float(edges[-1])),
        )

    @classmethod
    def fleet_in_windows(cls, ages: ArrayLike, starts: ArrayLike, ends: ArrayLike) -> Self:
        """A fleet whose units were watched only in some windows (start, end] of their ages.

        `starts` and `ends` have an entry for each window of each unit.

        Parameters
        ----------
        ages
            The unit's own clock at each failure, in hours or any one unit.
        starts
            The age at which each window opens, in the same unit.
        ends
            The age at which each window closes.

        Examples
        --------
        >>> Exposure.fleet_in_windows([20, 50], starts=[0, 40], ends=[30, 60]).total_time
        50.0
        """
        opened, closed = np.sort(np.asarray(starts, dtype=np.float64)), checked_times(ends)
        if not 0 < len(closed) == len(opened) or (opened < 0).any() or (opened >= closed).any():
            raise ValueError(f"each window must end after it starts; got {opened} and {closed}")
        edges = np.union1d(opened, closed)
        units = opened.searchsorted(edges[:-1], "right") - closed.searchsorted(edges[:-1], "right")
        seen, times = units > 0, checked_times(ages, float(edges[-1]))
        exposure = cls._of(
            edges[:-1][seen],
            edges[1:][seen],
            np.zeros(seen.sum()),
            np.ones(seen.sum(), dtype=bool),
            units[seen].astype(np.float64),
            times,
        )
        if exposure.failures < len(times):
            raise ValueError("ages must be inside the windows; some are between them")
        return exposure

    @property
    def failures(self) -> int:
        return int(self.counts.sum())

    @property
    def end(self) -> float:
        """The last time watched; 0 if nothing was."""
        return float(self.ends[-1]) if len(self.ends) else 0.0

    @property
    def total_time(self) -> float:
        """The time watched, summed over the units."""
        return float(self.units @ (self.ends - self.starts))

    @property
    def unbroken(self) -> bool:
        """Whether the same units were watched from 0 on, with exact times: Crow's own case."""
        return bool(
            len(self.ends)
            and self.starts[0] == 0
            and self.exact.all()
            and (self.starts[1:] == self.ends[:-1]).all()
            and (self.units == self.units[0]).all()
        )

    @property
    def log_sum(self) -> float:
        """Σ ln(end/t) over the exact times."""
        return float(
            self.log_sums.sum() + (self.counts * self.exact) @ np.log(self.end / self.ends)
        )

    def between(self, start: float, end: float) -> Self:
        """The part in (start, end], on the same clock. A counted interval cannot be cut."""
        cut = self._cut([start, end])
        inside = (cut.starts >= start) & (cut.ends <= end)
        if ((cut.starts < end) & (cut.ends > start) & ~inside).any():
            raise ValueError(f"({start:g}, {end:g}] cuts an interval known only by its count")
        first, last = np.searchsorted(cut.times, [start, end], side="right")
        return cut._keep(inside, cut.times[first:last])

    def without(self, windows: Iterable[tuple[float, float]]) -> Self:
        """Leave out the time in each (start, end], and its failures.

        A counted interval goes only if it is wholly covered: there is no telling which of its
        failures fell in a part of it.
        """
        merged: list[list[float]] = []
        for start, end in sorted(windows):
            if not start < end:
                raise ValueError(f"a window must end after it starts; got ({start:g}, {end:g})")
            if merged and start <= merged[-1][1]:
                merged[-1][1] = max(end, merged[-1][1])
            else:
                merged.append([start, end])
        if not merged:
            return self
        cut = self._cut([edge for window in merged for edge in window])
        kept = np.ones(len(cut.ends), dtype=bool)
        for start, end in merged:
            kept &= (cut.starts < start) | (cut.ends > end)
        listed = (cut.counts * cut.exact).astype(np.int64)
        return cut._keep(kept, cut.times[np.repeat(kept, listed)])

    def restarted(self, time: float) -> Self:
        """On a clock that reads 0 at `time`, which must not be after the first interval's start."""
        if len(self.starts) and time > self.starts[0]:
            raise ValueError(f"time must be at most {self.starts[0]:g}; got {time:g}")
        starts, ends = self.starts - time, self.ends - time
        return self._of(starts, ends, self.counts, self.exact, self.units, self.times - time)

    def with_times(self, times: ArrayLike) -> Self:
        """The exact intervals alone, holding other failures: those of one subsystem, say."""
        part = self._keep(self.exact, self.times)
        return self._of(
            part.starts, part.ends, part.counts, part.exact, part.units, checked_times(times)
        )

    @classmethod
    def _of(
        cls,
        starts: Floats,
        ends: Floats,
        counts: Floats,
        exact: NDArray[np.bool_],
        units: Floats,
        times: Floats,
    ) -> Self:
        first = np.searchsorted(times, starts, side="right")
        last = np.where(exact, np.searchsorted(times, ends, side="right"), first)
        listed = last - first
        if listed.sum() < len(times):
            pieces = [times[i:j] for i, j in zip(first, last, strict=True)]
            times = np.concatenate([times[:0], *pieces])
        log_sums = np.zeros(len(ends))
        if len(times):
            logs = np.log(np.repeat(ends, listed) / times)
            log_sums[listed > 0] = np.add.reduceat(logs, (np.cumsum(listed) - listed)[listed > 0])
        return cls(starts, ends, np.where(exact, listed, counts), exact, units, times, log_sums)

    def _cut(self, points: list[float]) -> Self:
        """The same data, with each exact interval split at the points inside it."""
        starts, owners = self.starts, np.arange(len(self.starts))
        for point in set(points):
            inside = np.flatnonzero(self.exact & (self.starts < point) & (point < self.ends))
            if len(inside):
                starts, owners = np.append(starts, point), np.append(owners, inside)
        if len(starts) == len(self.starts):
            return self
        order = np.argsort(starts)
        starts, owners = starts[order], owners[order]
        ends = np.minimum(self.ends[owners], np.append(starts[1:], np.inf))
        return self._of(
            starts, ends, self.counts[owners], self.exact[owners], self.units[owners], self.times
        )

    def _keep(self, rows: NDArray[np.bool_], times: Floats) -> Self:
        return replace(
            self,
            starts=self.starts[rows],
            ends=self.ends[rows],
            counts=self.counts[rows],
            exact=self.exact[rows],
            units=self.units[rows],
            times=times,
            log_sums=self.log_sums[rows],
        )
