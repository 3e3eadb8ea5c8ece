"""Minimizing a smooth convex function over x ≥ 0, Ax ≤ 1, with A ≥ 0."""

from collections.abc import Callable

import numpy as np

from relgrowth.models._life.lifetimes import Floats

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""Gives the value, the gradient and the Hessian."""

_GAP = 1e-12
_ITERATIONS = 400


def minimize(objective: Objective, limits: Floats) -> Floats:
    """A primal-dual interior-point method. Each variable's greatest value should be about 1.

    The duality gap is measured against the size of the gradient, so that an objective that is
    nearly flat is minimized as exactly as a steep one.
    """
    size = limits.shape[1]
    rows = np.vstack([-np.eye(size), limits])
    x = np.full(size, 0.5 / limits.sum(axis=1).max())
    # The slacks are carried along: 1 − Ax would lose their digits next to a limit.
    slack = np.concatenate([x, 1 - limits @ x])
    value, gradient, hessian = objective(x)
    barrier = float(abs(gradient).max())
    if not barrier:
        return np.zeros(size)
    duals = barrier / slack
    for _ in range(_ITERATIONS):
        pull = gradient + rows.T @ (barrier / slack)
        # Solving for the limits' duals beside the step keeps their huge curvature out of the sum.
        top = hessian + np.diag(duals[:size] / slack[:size])
        system = np.block([[top, limits.T], [limits, -np.diag(slack[size:] / duals[size:])]])
        step = np.linalg.solve(system, np.concatenate([-pull, np.zeros(len(limits))]))[:size]
        change, descent = -rows @ step, float(-pull @ step)

        length = _room(slack, change)
        for _ in range(40):
            trial = objective(x + length * step)
            gain = value - trial[0] + barrier * np.log1p(length * change / slack).sum()
            if gain >= 1e-4 * length * descent - 1e-14 * (1 + abs(value)):
                break
            length /= 2
        dual_step = (barrier - duals * (slack + change)) / slack
        duals = duals + _room(duals, dual_step) * dual_step
        x, slack = x + length * step, slack + length * change
        value, gradient, hessian = trial

        if descent < 0.1 * barrier:
            # At an optimum inside the limits the gradient vanishes, and the curvature is the scale.
            scale = float(abs(gradient) @ x + 1e-3 * x @ abs(hessian) @ x + max(-gradient.min(), 0))
            if barrier < _GAP * (scale or gradient.min()):
                break
            barrier /= 20
    return x


def _room(values: Floats, step: Floats) -> float:
    """The longest step, up to 1, that leaves every value positive."""
    return 1 / max(float((-step / values).max()) / 0.99, 1.0)
