"""What an accept/reject test has to tell apart, and how often it may be wrong."""

import math
from dataclasses import dataclass
from typing import Literal, Self

from relgrowth.models._reliability import mean_trials

__all__ = ["Limits", "Verdict"]

Verdict = Literal["accept", "reject", "undecided"]


@dataclass(frozen=True)
class Limits:
    """The contract's minimum and the design target.

    The consumer's risk is that of accepting a system at `lower_mtbf`, and the producer's that of
    rejecting one at `upper_mtbf`.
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
        """The limits of a one-shot system, from its chances of success in one trial."""
        if not 0 < lower < upper < 1:
            raise ValueError(f"0 < lower < upper < 1 must hold; got {lower!r} and {upper!r}")
        return cls(
            mean_trials(lower), mean_trials(upper), producer_risk, consumer_risk, one_shot=True
        )

    @property
    def ratio(self) -> float:
        """The discrimination ratio."""
        return self.upper_mtbf / self.lower_mtbf
