"""What an accept/reject test has to tell apart, and how often it may be wrong."""

import math
from dataclasses import dataclass
from typing import Literal, Self

from relgrowth.models._reliability import mean_trials

__all__ = ["Limits", "Verdict"]

Verdict = Literal["accept", "reject", "undecided"]


@dataclass(frozen=True)
class Limits:
    """The contract's minimum and the design target, and how often a test may mistake them.

    Parameters
    ----------
    lower_mtbf
        The least MTBF that the contract allows, in hours or any one unit.
    upper_mtbf
        The MTBF that the design aims at, in the same unit.
    producer_risk
        The chance of rejecting a system that is at the upper MTBF, as a fraction.
    consumer_risk
        The chance of accepting a system that is at the lower MTBF, as a fraction.
    one_shot
        Time counts trials, each of which succeeds or fails.

    Examples
    --------
    >>> Limits(lower_mtbf=100, upper_mtbf=200).ratio
    2.0
    """

    lower_mtbf: float
    upper_mtbf: float
    producer_risk: float = 0.2
    consumer_risk: float = 0.2
    one_shot: bool = False
    """Time counts trials, and an MTBF is the mean number of trials between failures."""

    def __post_init__(self) -> None:
        least = int(self.one_shot)
        if not least < self.lower_mtbf < self.upper_mtbf < math.inf:
            raise ValueError(
                f"the limits must satisfy {least} < lower_mtbf < upper_mtbf; "
                f"got {self.lower_mtbf!r} and {self.upper_mtbf!r}"
            )
        risks = self.producer_risk, self.consumer_risk
        if not (min(risks) > 0 and sum(risks) < 1):
            raise ValueError(f"the risks must be positive and sum to less than 1; got {risks!r}")

    @classmethod
    def from_reliabilities(
        cls, lower: float, upper: float, producer_risk: float = 0.2, consumer_risk: float = 0.2
    ) -> Self:
        """The limits of a one-shot system, from its chances of success in one trial.

        Parameters
        ----------
        lower
            The least reliability that the contract allows, as a fraction.
        upper
            The reliability that the design aims at.
        producer_risk
            The chance of rejecting a system that is at the upper MTBF, as a fraction.
        consumer_risk
            The chance of accepting a system that is at the lower MTBF, as a fraction.

        Examples
        --------
        >>> round(Limits.from_reliabilities(0.90, 0.95).upper_mtbf)
        20
        """
        if not 0 < lower < upper < 1:
            raise ValueError(f"0 < lower < upper < 1 must hold; got {lower!r} and {upper!r}")
        return cls(
            mean_trials(lower), mean_trials(upper), producer_risk, consumer_risk, one_shot=True
        )

    @property
    def ratio(self) -> float:
        """The discrimination ratio."""
        return self.upper_mtbf / self.lower_mtbf
