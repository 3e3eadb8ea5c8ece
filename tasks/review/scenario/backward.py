"""A what-if asked backward: the least that gives a wanted chance of meeting the requirement."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np

from relgrowth.schemas.what_if import FewestFixes, FewestHours

_SCANNED = 24


def fewest_fixes(
    chance_with: Callable[[Mapping[str, float]], float],
    open_modes: Mapping[str, float],
    wanted: float,
) -> FewestFixes:
    """`open_modes` has the FEF to claim for each. `chance_with` gives the chance with some fixes.

    Failure rates add, so the fixes that do the most alone also do the most together.
    """
    if (chance := chance_with({})) >= wanted:
        return FewestFixes(outcome="already", modes=(), p_requirement=chance)
    alone = {mode: chance_with({mode: fef}) for mode, fef in open_modes.items()}
    chosen: dict[str, float] = {}
    for mode in sorted(open_modes, key=lambda mode: -alone[mode]):
        chosen[mode] = open_modes[mode]
        if (chance := chance_with(chosen)) >= wanted:
            return FewestFixes(outcome="reachable", modes=tuple(chosen), p_requirement=chance)
    return FewestFixes(outcome="out_of_reach", modes=tuple(chosen), p_requirement=chance)


def fewest_hours(
    chance_after: Callable[[float], float], reach: float, wanted: float
) -> FewestHours:
    """`chance_after` gives the chance after some added time, of which `reach` is the most.

    The chance need not rise all the way, since more test also leaves more room for a setback. So
    the first crossing is found by a scan, and only then by halving.
    """
    if (best := chance_after(0)) >= wanted:
        return FewestHours(outcome="already", add_time=0, end_date=None, p_requirement=best)
    for low, high in pairwise((reach * np.linspace(0, 1, _SCANNED) ** 3).tolist()):
        if (best := max(best, chance_after(high))) < wanted:
            continue
        while high - low > max(1e-3 * high, 1e-5 * reach):
            middle = (low + high) / 2
            low, high = (low, middle) if chance_after(middle) >= wanted else (middle, high)
        # Rounded up, so that the figure as it is printed is still enough.
        places = 2 - math.floor(math.log10(high))
        high = round(math.ceil(high * 10**places) / 10**places, places)
        chance = chance_after(high)
        return FewestHours(outcome="reachable", add_time=high, end_date=None, p_requirement=chance)
    return FewestHours(outcome="out_of_reach", add_time=reach, end_date=None, p_requirement=best)
