"""Stages that cover the timeline without a gap, checked against the listed failures."""

import math
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.snapshot import Stage
from relgrowth.tasks.timeline.findings import TOLD_ONE_BY_ONE, Doubts
from relgrowth.tasks.timeline.stages.order import Extent, extents


@dataclass(frozen=True)
class Staged:
    """The stages, and the rows that they came from."""

    stages: tuple[Stage, ...]
    rows: pl.DataFrame
    one_shot: bool


def stage(
    rows: pl.DataFrame,
    times: NDArray[np.float64],
    time: float,
    config: ProgramConfig,
    doubts: Doubts,
) -> Staged:
    """Lay the stages over failures at `times`, as far as `time` or their own last end."""
    rows, logged = extents(rows, config, doubts)
    one_shot = rows["trials"].count() > 0
    stated = max((extent.end or 0.0 for extent in logged), default=0.0)
    ahead = [e.index for e in logged if not e.closed and (e.end or 0) > time and e.count is None]
    if ahead and ahead[-1] == len(logged) - 1:
        doubts.note(
            rows[ahead],
            f"the stage is open, and its end of {stated:g} is taken as the test time so far. If "
            "that is only where it is meant to end, leave the cell empty.",
            provisional=len(ahead) > 1,
        )
    layout = _Layout(rows, times, max(time, stated), doubts)
    for extent in logged:
        layout.add(extent, last=extent is logged[-1])
    layout.finish(config, logged)
    return Staged(tuple(layout.stages), rows, one_shot)


class _Layout:
    def __init__(
        self, rows: pl.DataFrame, times: NDArray[np.float64], time: float, doubts: Doubts
    ) -> None:
        self.rows, self.times, self.time, self.doubts = rows, times, time, doubts
        self.stages: list[Stage] = []
        self.by_counts = rows["failures"].count() > 0 and not len(times)
        self.doubted = 0

    @property
    def reached(self) -> float:
        return self.stages[-1].end if self.stages else 0.0

    def add(self, extent: Extent, *, last: bool) -> None:
        self._meet(extent)
        start, end = self.reached, extent.end or self.time
        if last and not extent.closed and extent.count is None:
            end = self.time
        if end <= start:
            if extent.count:
                self._doubt(extent, "the stage has failures but no test time yet, so they do not "
                            "count. Give its end so far, or log a reading.")  # fmt: skip
            return
        listed, count = self._listed(start, end), extent.count
        after_counts = extent.closed and not listed and any(not s.exact for s in self.stages[-1:])
        if count is None and extent.has_count_column and (self.by_counts or after_counts):
            self._doubt(extent, "the stage has no count and no listed failure. Give it a count.")
        elif count is not None and listed and count != listed:
            self._doubt(
                extent,
                f"the count is {count:,}, but the failure log has {listed:,} relevant in this "
                f"stage, {start:g} to {end:g}. The greater number is used. Correct "
                "the count or the list, or leave the count empty.",
            )
        exact = count is None or (count <= listed and not self.by_counts)
        name = extent.name or f"{start:g} to {end:g}"
        failures = max(listed, count or 0)
        self.stages.append(
            Stage(name, start, end, failures, extent.closed, exact, bool(extent.name))
        )

    def finish(self, config: ProgramConfig, logged: list[Extent]) -> None:
        """Cover the time after the last logged stage."""
        if self.time <= self.reached:
            return
        names = [stage.name for stage in config.stage]
        before = logged[-1].name if logged else None
        place = names.index(before) + 1 if before in names else None if logged else 0
        planned = config.stage[place] if place is not None and place < len(names) else None
        # With no stage logged, time past the first planned end may belong to any of them.
        if planned and not logged and self.time > (planned.planned_end or math.inf):
            planned = None
        self._fill(self.time, "Current stage" if self.stages else "Test so far", closed=False)
        if planned and planned.name not in (extent.name for extent in logged):
            self.stages[-1] = replace(self.stages[-1], name=planned.name, named=True)

    def _meet(self, extent: Extent) -> None:
        start = extent.start
        if start is None or math.isclose(start, self.reached, rel_tol=1e-9, abs_tol=1e-9):
            return
        if start < self.reached:
            self._doubt(
                extent,
                f"the stage starts at {start:g}, before the last one ends at {self.reached:g}, so "
                "they overlap. It is taken to start there. Correct its start, duration or end.",
            )
            return
        if self.by_counts:
            self._doubt(
                extent,
                f"no row covers the time from {self.reached:g} to {start:g}, which so counts as "
                "free of failures. Add its row, or correct this one.",
            )
        self._fill(start, f"{self.reached:g} to {start:g}", closed=True)

    def _fill(self, end: float, name: str, *, closed: bool) -> None:
        listed = self._listed(self.reached, end)
        self.stages.append(Stage(name, self.reached, end, listed, closed, named=False))

    def _listed(self, start: float, end: float) -> int:
        first, last = np.searchsorted(self.times, [start, end], side="right")
        return int(last - first)

    def _doubt(self, extent: Extent, message: str) -> None:
        self.doubted += 1
        if self.doubted <= TOLD_ONE_BY_ONE:
            self.doubts.note(self.rows.slice(extent.index, 1), message, provisional=True)
