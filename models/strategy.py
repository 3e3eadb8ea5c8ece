"""The management strategy: how much of the failing is being acted on."""

from collections.abc import Sequence
from dataclasses import dataclass

from relgrowth.models._growth.failure_times import checked_counts
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.modes import Mode

__all__ = ["Shares", "shares"]


@dataclass(frozen=True)
class Shares:
    """The failures by class, as shares that add up to 1."""

    fixed: float
    delayed: float
    unaddressed: float

    @property
    def management_strategy(self) -> float:
        """The share in modes that have a fix, in or to come."""
        return 1 - self.unaddressed


def shares(modes: Sequence[Mode], *, unnamed: int = 0) -> Shares:
    """Tell what share of the failures so far is in modes that are fixed, to be fixed, or left.

    Split the failures so far among BC, BD and A modes; `unnamed` failures count as A.

    While no fix is in, this estimates the planning models' λ_B/λ. Afterwards it errs low, since the
    fixed modes have failed less than they would have.

    Parameters
    ----------
    modes
        The failure modes that have been seen, each with its failure times in any one unit.
    unnamed
        The number of failures that have no mode.

    Examples
    --------
    >>> leak = Mode("Leak", [100, 300, 500, 700], "BD", fef=0.8)
    >>> jam = Mode("Jam", [50, 200, 400, 600, 800, 900], "A")
    >>> shares([leak, jam]).management_strategy
    0.4
    """
    checked_counts(unnamed, "unnamed", 1)
    failures = {"BC": 0, "BD": 0, "A": unnamed}
    for mode in modes:
        failures[mode.mode_class] += mode.failures
    if not (total := sum(failures.values())):
        raise CannotEstimate("There has been no failure, so there is nothing to act on.")
    return Shares(failures["BC"] / total, failures["BD"] / total, failures["A"] / total)
