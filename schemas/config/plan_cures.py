"""For a plan that cannot be met, the nearest value of each input with which it could."""

import math
from collections.abc import Callable, Mapping

_SHARES = ("management_strategy", "fef", "growth_rate", "derating")
_FACTOR, _STEPS = 1.1, 75
"""Values are tried this far apart, out to about a thousand times the one that was given."""


def advice(given: Mapping[str, float], works: Callable[[str, float], bool]) -> str:
    """A sentence to add to the error, or nothing. `works` tries the plan with one key changed."""
    cures = {key: _nearest(key, value, works) for key, value in given.items() if value}
    return offered({key: value for key, value in cures.items() if value is not None})


def offered(cures: Mapping[str, float]) -> str:
    """The sentence for values that are known already."""
    values = "; ".join(f"{key} = {value:.12g}" for key, value in cures.items())
    return f". Any one of these changes would just do: {values}" if cures else ""


def rounded(key: str, value: float) -> float:
    """Three significant figures, which for a reliability are those of the chance of failure."""
    if key.endswith("reliability"):
        return round(1 - float(f"{1 - value:.3g}"), 12)
    return float(f"{value:.3g}")


def _nearest(key: str, value: float, works: Callable[[str, float], bool]) -> float | None:
    def moved(steps: float) -> float:
        factor = math.pow(_FACTOR, steps)
        if key.endswith("reliability") or key in _SHARES:  # Their odds move, so they stay under 1.
            share = min(value, 1 - 1e-3) if key in _SHARES else value
            return rounded(key, share * factor / (1 - share + share * factor))
        return rounded(key, value * factor)

    for distance in range(1, _STEPS + 1):
        for sign in (1, -1):
            if works(key, moved(sign * distance)):
                far, near = float(distance), distance - 1.0
                for _ in range(6):
                    middle = (far + near) / 2
                    far, near = (
                        (middle, near) if works(key, moved(sign * middle)) else (far, middle)
                    )
                return moved(sign * far)
    return None
