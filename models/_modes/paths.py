"""What the logged fixes do not explain: the courses that the whole failure rate may have taken.

A path g(t) multiplies every mode's rate. It is level, or drifts as a power of time, or drifts and
then stalls; and it may step up or down once. Time runs from 0 to 1.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Logged = Literal["fixes", "modes", "failures"]

# Each table maps a value to its prior weight.
_DRIFTS = {
    -0.8: 0.1, -0.7: 0.25, -0.6: 0.5, -0.5: 0.9, -0.4: 1, -0.3: 1, -0.2: 1, -0.1: 0.9,
    0.12: 0.35, 0.25: 0.25, 0.4: 0.15, 0.6: 0.08, 1.0: 0.04, 1.6: 0.02, 2.5: 0.005,
}  # fmt: skip
_DRIFTS_WITH_A_STEP = {-0.55: 0.4, -0.27: 0.55, 0.7: 0.05}
_DRIFTS_BEFORE_A_STALL = {-0.72: 0.2, -0.5: 0.4, -0.27: 0.4}
_STALL_TIMES = (0.12, 0.25, 0.45)
_STEP_TIMES = {0.3: 0.06, 0.5: 0.1, 0.65: 0.12, 0.8: 0.13, 0.9: 0.09, 0.96: 0.02}
_AT_THE_STAGES_START = 0.48
_STEPS_UP = {1.45: 0.35, 2.1: 0.4, 3.2: 0.2, 6.0: 0.04, 14.0: 0.01}
_STEPS_DOWN = {0.55: 0.6, 0.28: 0.3, 0.1: 0.1}

# The less that a log says of its fixes, the more of its growth is left for the path to explain.
_DRIFT_CHANCE: dict[Logged, float] = {"fixes": 0.15, "modes": 0.4, "failures": 0.8}
_STEP_DOWN_CHANCE: dict[Logged, float] = {"fixes": 0.05, "modes": 0.08, "failures": 0.1}
_STALL_CHANCE = 0.2

STEP_UP_CHANCE = 0.15
"""The prior chance that something has made the system worse."""


@dataclass(frozen=True, eq=False)
class Paths:
    """g(t) = min(t, stall)^drift, times `step` after `step_at`. Every array runs over the paths,
    of which the first is level."""

    drift: Floats
    stall: Floats
    step_at: Floats
    step: Floats
    prior: Floats

    @classmethod
    def of(cls, stage_start: float, logged: Logged) -> "Paths":
        """`stage_start` is that of the latest stage, the likeliest time for a change, or 0."""
        drifting, down = _DRIFT_CHANCE[logged], _STEP_DOWN_CHANCE[logged]
        smooth = 1 - STEP_UP_CHANCE - down
        rows = [(0.0, 1.0, 1.0, 1.0, smooth * (1 - drifting))]
        for drift, weight in _normalized(_DRIFTS, smooth * drifting * (1 - _STALL_CHANCE)).items():
            rows.append((drift, 1, 1, 1, weight))
        stalled = smooth * drifting * _STALL_CHANCE / len(_STALL_TIMES)
        for drift, weight in _normalized(_DRIFTS_BEFORE_A_STALL, stalled).items():
            rows += [(drift, stall, 1, 1, weight) for stall in _STALL_TIMES]
        times = dict(_STEP_TIMES)
        if stage_start:
            # A stage that is one short row of counts is no likelier a place than any other.
            at_start = _AT_THE_STAGES_START * min((1 - stage_start) / 0.15, 1) ** 2
            times[stage_start] = times.get(stage_start, 0) + at_start
        drifts = {0.0: 1 - drifting, **_normalized(_DRIFTS_WITH_A_STEP, drifting)}
        steps = _normalized(_STEPS_UP, STEP_UP_CHANCE) | _normalized(_STEPS_DOWN, down)
        rows += [
            (drift, 1, time, step, p * q * r)
            for drift, p in drifts.items()
            for time, q in _normalized(times, 1).items()
            for step, r in steps.items()
        ]
        return cls(*np.array(rows).T)

    @property
    def level(self) -> Floats:
        """g(1)."""
        return np.asarray(self.stall**self.drift * self.step)

    def area(self, times: Floats) -> Floats:
        """The integral of g from 0 to each time, with a row for each path."""
        whole, before = self._smooth_area(times[None]), self._smooth_area(self.step_at[:, None])
        return whole + (self.step[:, None] - 1) * np.maximum(whole - before, 0)

    def area_within(self, spans: Floats, times: Floats) -> Floats:
        """The same, over only those parts of the test that are in `spans`, rows of (start, end)."""
        starts = self.area(spans[:, 0])
        lengths = self.area(spans[:, 1]) - starts
        last = np.maximum(np.searchsorted(spans[:, 0], times) - 1, 0)
        inside = self.area(np.clip(times, spans[last, 0], spans[last, 1])) - starts[:, last]
        return np.asarray((np.cumsum(lengths, axis=1) - lengths)[:, last] + inside)

    def log_sum(self, times: Floats) -> Floats:
        """The sum of ln g over some failure times, which are in order."""
        logs = np.append(0, np.cumsum(np.log(np.maximum(times, 1e-12))))
        early = np.searchsorted(times, self.stall, side="right")
        late = len(times) - np.searchsorted(times, self.step_at, side="right")
        drifted = logs[early] + (len(times) - early) * np.log(self.stall)
        return np.asarray(self.drift * drifted + late * np.log(self.step))

    def _smooth_area(self, times: Floats) -> Floats:
        drift, stall = self.drift[:, None], self.stall[:, None]
        drifting = np.minimum(times, stall) ** (drift + 1) / (drift + 1)
        return np.asarray(drifting + stall**drift * np.maximum(times - stall, 0))


def _normalized(weights: dict[float, float], total: float) -> dict[float, float]:
    return {key: total * weight / sum(weights.values()) for key, weight in weights.items()}
