"""Newton's method from many starting points at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from relgrowth.models._life.lifetimes import Floats

Derivatives = tuple[Floats, Floats, Floats]
"""The value, the gradient and the Hessian, each with one leading entry for each point."""

Objective = Callable[[Floats, NDArray[np.intp]], Derivatives]
"""Takes the points, and the numbers of the starts that they came from."""

_SMALLEST_STEP = 1e-7
_FLATTEST = 1e-10


@dataclass(frozen=True)
class Summits:
    """Where each climb ended. Only those `reached` are strict local maxima."""

    points: Floats
    values: Floats
    hessians: Floats
    reached: NDArray[np.bool_]


def climb(
    objective: Objective,
    starts: Floats,
    *,
    lost: Callable[[Floats], NDArray[np.bool_]] | None = None,
    iterations: int = 100,
) -> Summits:
    """Maximize from each row of `starts`, giving up on the points that are `lost`.

    Curvatures are taken by their absolute value, so that a step leads uphill from a saddle too,
    and each climb keeps its own limit on the length of a step.
    """
    points = starts.copy()
    reached = np.zeros(len(points), dtype=bool)
    reach = np.ones(len(points))
    live = np.arange(len(points))
    with np.errstate(all="ignore"):
        values, gradients, hessians = objective(points, live)
        live = live[_finite(values, hessians)]
        for _ in range(iterations):
            if not live.size:
                break
            curvatures, axes = np.linalg.eigh(-hessians[live])
            along = (gradients[live, None, :] @ axes)[:, 0] / np.maximum(abs(curvatures), _FLATTEST)
            steps = (axes @ along[:, :, None])[:, :, 0]
            lengths = abs(steps).max(axis=1)
            arrived = lengths < _SMALLEST_STEP
            reached[live[arrived]] = curvatures[arrived, 0] > _FLATTEST

            taken = np.minimum(lengths, reach[live])
            trials = points[live] + steps * (taken / np.maximum(lengths, 1e-300))[:, None]
            value, gradient, hessian = objective(trials, live)
            # Next to a summit the gain is smaller than the rounding of the value.
            rounding = 1e-12 * (1 + abs(values[live]))
            better = _finite(value, hessian) & (value >= values[live] - rounding)
            moved = live[better]
            points[moved], values[moved] = trials[better], value[better]
            gradients[moved], hessians[moved] = gradient[better], hessian[better]
            reach[live] = np.where(better, np.maximum(reach[live], 2 * taken), taken / 4)

            live = live[~arrived & (reach[live] > _SMALLEST_STEP / 100)]
            if lost is not None:
                live = live[~lost(points[live])]
    return Summits(points, values, hessians, reached)


def _finite(values: Floats, hessians: Floats) -> NDArray[np.bool_]:
    finite: NDArray[np.bool_] = np.isfinite(values + hessians.sum(axis=(1, 2)))
    return finite
