"""A snapshot in the mode-level model's terms, and the fits that its sections share."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.models import mode_model
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.mode_model import Fix, Mode, ModeModel
from relgrowth.schemas import snapshot as records
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.tasks.assess.usable_time import UsableTime

Floats = NDArray[np.float64]

USUAL_FEF = 0.70
"""Stands in as the claim of a fix that is logged with none."""


@dataclass(frozen=True, eq=False)
class Inputs:
    """The arguments of `mode_model.fit`, on the clock of usable test time."""

    modes: tuple[Mode, ...]
    end: float
    unnamed: Floats
    counted: tuple[tuple[float, float, int], ...]
    stage_ends: tuple[float, ...]
    one_shot: bool

    def fit(self) -> ModeModel:
        if self.end <= 0:
            raise CannotEstimate("No test time is known to be fully logged yet.")
        return mode_model.fit(
            self.modes,
            self.end,
            unnamed=self.unnamed,
            counted=self.counted,
            stage_ends=self.stage_ends,
            one_shot=self.one_shot,
        )

    def digest(self) -> bytes:
        """Equal for equal inputs."""
        rest = self.end, self.counted, self.stage_ends, self.one_shot
        modes = [(len(mode.times), mode.fixes) for mode in self.modes]
        whole = hashlib.sha256(repr((rest, modes)).encode())
        for times in (self.unnamed, *(mode.times for mode in self.modes)):
            whole.update(times.tobytes())
        return whole.digest()


@dataclass(frozen=True, eq=False)
class Fits:
    """The model of one snapshot. Each fit is made when it is first asked for."""

    snapshot: Snapshot = field(repr=False)

    @cached_property
    def usable(self) -> UsableTime:
        return UsableTime.of(self.snapshot)

    @cached_property
    def present(self) -> ModeModel:
        """From all the test time, as the tracking figure is."""
        return self.inputs(self.snapshot.time).fit()

    @cached_property
    def complete_through(self) -> float:
        """The time up to which every failure is known to be logged."""
        snapshot = self.snapshot
        time = min(snapshot.time, max([snapshot.complete_through, *snapshot.times[-1:].tolist()]))
        cut = (s.start for s in snapshot.stages if not s.exact and s.start < time < s.end)
        return next(cut, time)

    @cached_property
    def complete(self) -> ModeModel:
        """From the test up to `complete_through`. Quiet time on the meters alone earns nothing."""
        if self.complete_through == self.snapshot.time:
            return self.present
        return self.inputs(self.complete_through).fit()

    def inputs(self, time: float, stage_ends: list[float] | None = None) -> Inputs:
        """The test up to a time that is not inside a stage known only by a count."""
        snapshot, usable = self.snapshot, self.usable

        def so_far(times: Floats) -> Floats:
            return usable.clock(usable.outside(times[: times.searchsorted(time, side="right")]))

        modes = [
            Mode(mode.name, times, self._fixes(mode, time))
            for mode in snapshot.modes
            if len(times := so_far(mode.times))
        ]
        unnamed, counted = [so_far(self._unnamed)], []
        for stage in (s for s in snapshot.stages if not s.exact and s.end <= time):
            start, end, listed = (
                usable.at(stage.start),
                usable.at(stage.end),
                snapshot.times_in(stage),
            )
            if end > start and not len(listed):
                counted.append((start, end, stage.failures))
            elif end > start and (rest := stage.failures - len(listed)) > 0:
                # Some of its failures are listed, with their modes. The others are spread evenly.
                unnamed.append(start + (end - start) * (np.arange(rest) + 0.5) / rest)
        ends = self._stage_ends if stage_ends is None else stage_ends
        return Inputs(
            tuple(modes),
            usable.at(time),
            np.concatenate(unnamed),
            tuple(counted),
            tuple(usable.clock(ends).tolist()),
            snapshot.one_shot,
        )

    @cached_property
    def _unnamed(self) -> Floats:
        return self.snapshot.failures.filter(pl.col("mode").is_null())["time"].to_numpy()

    @cached_property
    def _stage_ends(self) -> list[float]:
        """Those of the closed stages, then those that are planned for the stages to come."""
        config, stages = self.snapshot.config, self.snapshot.stages
        closed = [stage for stage in stages if stage.closed]
        over = [config.stage_named(stage.name) for stage in closed if stage.named]
        ahead = [each.planned_end for each in config.stage if each not in over]
        return [s.end for s in closed] + [end for end in ahead if end and end > self.snapshot.time]

    def _fixes(self, mode: records.Mode, time: float) -> tuple[Fix, ...]:
        default = self.snapshot.config.projection.default_fef
        usual = USUAL_FEF if default is None else default
        # A fix that is in, at no known time, is put at the mode's first failure: every repeat then
        # counts against it.
        first = self.usable.at(float(mode.times[0]))
        fixes = []
        for fix in mode.fixes:
            if fix.decided_at is not None and fix.decided_at > time:
                continue
            made = Fix(usual if fix.fef is None else fix.fef)
            if fix.implemented_at is not None and fix.implemented_at < time:
                made = self._dated(made, mode, fix, time)
            elif fix.implemented_at is None and (fix.closed or mode.mode_class == "BC"):
                made = replace(made, at=first)
            fixes.append(made)
        if not mode.fixes and mode.mode_class != "A":
            fixes.append(Fix(usual, first if mode.mode_class == "BC" else None))
        return tuple(fixes) if mode.mode_class != "A" else ()

    def _dated(self, made: Fix, mode: records.Mode, fix: records.Fix, time: float) -> Fix:
        usable = self.usable
        made = replace(made, at=usable.at(fix.implemented_at or 0.0))
        if not fix.rollout:
            return made
        edges = [edge for window in usable.windows for edge in window]
        points = np.unique([0, time, *(t for t in (*edges, *dict(fix.rollout)) if t < time)])
        with_fix = np.diff([fix.run_with(point) for point in points]) / np.diff(points)
        clock = usable.clock(points)
        run = np.append(0, np.cumsum(with_fix * np.diff(clock)))
        had = mode.times[self.snapshot.had_fix(mode, fix) & (mode.times <= time)]
        return replace(
            made,
            rollout=tuple(zip(clock.tolist(), run.tolist(), strict=True)),
            failures_with=len(usable.outside(had)),
            share_now=min(float(with_fix[-1]), 1.0) if fix.lacking(time) else 1.0,
        )
