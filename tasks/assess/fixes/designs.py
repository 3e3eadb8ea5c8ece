"""A mode's record under each of its fixes, when units get them at different times.

Each unit runs first with no fix, then with the first, and so on. A fix is judged by the test time
and the failures of the units that had it and no later one, against those of the design before it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.models import fix_audit
from relgrowth.models.modes import Mode
from relgrowth.schemas import snapshot as records
from relgrowth.schemas.fixes import Fix
from relgrowth.schemas.status.fixes import MOST_ROWS, UnitExposure
from relgrowth.tasks.assess.usable_time import UsableTime

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Audited:
    """One change to the design. Actions for a mode that went in together are one."""

    fix: Fix
    superseded: bool
    evidence: fix_audit.Evidence
    units: tuple[UnitExposure, ...]


def audited(
    snapshot: records.Snapshot, mode: records.Mode, usable: UsableTime, end: float
) -> Iterator[Audited]:
    """Each of a mode's dated fixes that went in before `end`, the earliest first."""
    done = [fix for fix in mode.fixes if fix.is_in(snapshot.time)]
    dated = [fix for fix in done if fix.implemented_at is not None]
    groups = [list(same) for _, same in groupby(dated, lambda f: (f.implemented_at, f.fittings))]
    if not groups:
        return
    run: _Run | _OneFix = _OneFix(mode, dated[0], usable, end)
    if len(groups) > 1 or dated[0].fittings:
        run = _Run(snapshot, mode, [group[0] for group in groups], usable, end)
    for number, group in enumerate(groups, 1):
        fix = max(group, key=lambda each: each.fef or 0.0)
        if usable.at(fix.implemented_at or 0.0) >= usable.at(end):
            return
        decisions = [each.decided_at for each in group if each.decided_at is not None]
        # An undated fix for the same mode could be the one that did the work.
        decided = len(decisions) == len(group) and len(dated) == len(done)
        if evidence := run.evidence(number, fix.fef, max(decisions) if decided else None):
            yield Audited(fix, number < len(groups), evidence, run.units(number, fix))


@dataclass(frozen=True)
class _OneFix:
    """The usual case, one fix in all the units at once, needs no laying out of designs."""

    mode: records.Mode
    fix: Fix
    usable: UsableTime
    end: float

    def evidence(
        self, design: int, claimed: float | None, decided_at: float | None
    ) -> fix_audit.Evidence | None:
        at, fixed_at = self.usable.at, self.fix.implemented_at or 0.0
        if not len(times := self.usable.clock(self.usable.outside(self.mode.times))):
            return None
        return fix_audit.evidence(
            Mode(self.mode.name, times, "BC", claimed, at(fixed_at)),
            at(self.end),
            decided_at=None if decided_at is None else at(min(decided_at, fixed_at)),
        )

    def units(self, design: int, fix: Fix) -> tuple[UnitExposure, ...]:
        return ()


class _Run:
    """Design 0 has no fix, and design n has the nth. With no retrofit, all the test is one unit."""

    def __init__(
        self,
        snapshot: records.Snapshot,
        mode: records.Mode,
        fixes: list[Fix],
        usable: UsableTime,
        end: float,
    ) -> None:
        self.mode, self.usable, self.end = mode, usable, end
        retrofit = next((fix for fix in fixes if fix.fittings), None)
        self.grid = np.array([time for time, _ in retrofit.rollout] if retrofit else [0, end])
        self.clocks = [each.clock for each in retrofit.fittings] if retrofit else [(0.0, end)]
        fitted = [
            [each.at for each in fix.fittings] or [fix.implemented_at] * len(self.clocks)
            for fix in fixes
        ]
        starts = np.array([[0.0] * len(self.clocks), *fitted, [end] * len(self.clocks)], float)
        # A unit that skips a design has no time in it: that design starts where the next does.
        self.starts = np.fmin.accumulate(starts[::-1])[::-1]
        self.designs = np.zeros(len(mode.times), dtype=np.int64)
        for number, fix in enumerate(fixes, 1):
            self.designs[snapshot.had_fix(mode, fix)] = number
        self.counts = np.isin(mode.times, usable.outside(mode.times))
        self.failed = pl.Series(dtype=pl.String)
        if retrofit:
            self.failed = snapshot.failures.filter(pl.col("mode") == mode.name)["unit"]

    def evidence(
        self, design: int, claimed: float | None, decided_at: float | None
    ) -> fix_audit.Evidence | None:
        """The designs are laid end to end on one clock, as if every unit had changed at once."""
        edges = np.cumsum([0.0, *(self._total(each, self.end) for each in range(design + 1))])
        laid = []
        for each in range(design + 1):
            times = self.mode.times[self.counts & (self.designs == each)]
            inside = np.nextafter(edges[each], np.inf)
            laid.append(np.maximum(edges[each] + self._by_unit(each, times).sum(axis=0), inside))
        if not len(times := np.concatenate(laid)):
            return None
        since, fixed_at, end = edges[-3:].tolist()
        return fix_audit.evidence(
            Mode(self.mode.name, np.sort(times), "BC", claimed, fixed_at),
            max(end, float(times.max())),
            decided_at=None if decided_at is None else since + self._total(design - 1, decided_at),
            since=since,
        )

    def units(self, design: int, fix: Fix) -> tuple[UnitExposure, ...]:
        if not fix.fittings:
            return ()
        times = [self._by_unit(each, np.array([self.end]))[:, 0] for each in (design - 1, design)]
        before, after = (
            self.failed.filter(self.counts & (self.designs == each))
            for each in (design - 1, design)
        )
        return tuple(
            UnitExposure(
                unit=each.unit,
                fitted_at=each.at,
                time_before=float(times[0][place]),
                time_after=float(times[1][place]),
                failures_before=int((before == each.unit).sum()),
                failures_after=int((after == each.unit).sum()),
            )
            for place, each in enumerate(fix.fittings[:MOST_ROWS])
        )

    def _total(self, design: int, time: float) -> float:
        return float(self._by_unit(design, np.array([time])).sum())

    def _by_unit(self, design: int, times: Floats) -> Floats:
        """The usable time that each unit (a row) had run in a design by each of `times`."""
        rows = []
        for clock, start, stop in zip(self.clocks, *self.starts[design : design + 2], strict=True):
            ends = np.append(start, np.clip(times, start, stop))
            run = np.interp(ends, self.grid, clock)
            for window in self.usable.windows:
                run -= np.interp(np.clip(ends, *window), self.grid, clock)
            rows.append(run[1:] - run[0])
        return np.array(rows)
