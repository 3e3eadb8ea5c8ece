"""A program's own terms: its time unit, and reliabilities where it counts trials."""

import math
from dataclasses import dataclass

from relgrowth.models._reliability import mean_trials, reliability_of
from relgrowth.models.estimate import Estimate
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.status import Required, Status
from relgrowth.wording import numbers

__all__ = ["Terms"]


@dataclass(frozen=True)
class Terms:
    """Every method takes MTBFs. For one-shot trials it gives the reliability 1 − 1/MTBF."""

    unit: str
    one_shot: bool = False
    confidence: float = 0.8
    requirement: Required | None = None

    @classmethod
    def of(cls, status: Status) -> "Terms":
        """The terms of an assessed program."""
        one_shot = status.one_shot or bool(status.plan and status.plan.goal_reliability)
        return cls(
            _unit(status.time_unit, one_shot), one_shot, status.confidence, status.requirement
        )

    @classmethod
    def of_program(cls, config: ProgramConfig, one_shot: bool) -> "Terms":
        """The same terms, for the sentences that are written while a program is assessed."""
        required = Required(**dict(config.requirement)) if config.requirement else None
        return cls(_unit(config.time_unit, one_shot), one_shot, config.confidence, required)

    @property
    def measure(self) -> str:
        """What is being grown, as a word in a sentence."""
        return "reliability" if self.one_shot else "MTBF"

    @property
    def title(self) -> str:
        """The same, to start a sentence."""
        return "Reliability" if self.one_shot else "MTBF"

    @property
    def heading(self) -> str:
        """The same, for an axis or a column."""
        return "Reliability" if self.one_shot else f"MTBF ({self.unit})"

    @property
    def time_heading(self) -> str:
        return "Trials" if self.one_shot else f"Test time ({self.unit})"

    @property
    def bounds_name(self) -> str:
        return f"{100 * self.confidence:g}% bounds"

    @property
    def minimum(self) -> float | None:
        """The requirement as an MTBF, if it is stated in the terms that the data need."""
        return self.requirement.minimum(self.one_shot) if self.requirement else None

    @property
    def target(self) -> float | None:
        """Likewise the design target."""
        limits = self.requirement or Required()
        return _mean_trials(limits.upper_reliability) if self.one_shot else limits.upper_mtbf

    def level(self, mtbf: float | None) -> float | None:
        """The number to plot."""
        return reliability_of(mtbf) if self.one_shot and mtbf else mtbf

    def figure(self, mtbf: float | None) -> str:
        """With no unit. A figure just under the requirement is never rounded up to it."""
        show = numbers.reliability if self.one_shot else numbers.number
        digits, minimum = 3, self.minimum
        if mtbf is not None and minimum and mtbf < minimum * (1 - 1e-9):
            while digits < 7 and show(self.level(mtbf), digits) == show(
                self.level(minimum), digits
            ):
                digits += 1
        return show(self.level(mtbf), digits)

    def amount(self, mtbf: float | None) -> str:
        """With its unit."""
        bare = self.one_shot or mtbf is None
        return self.figure(mtbf) if bare else f"{self.figure(mtbf)} {self.unit}"

    def limit(self, mtbf: float | None, *, unit: bool = True) -> str:
        """A limit as its owner wrote it."""
        written = numbers.given(self.level(mtbf), digits=7)
        return f"{written} {self.unit}" if unit and not self.one_shot else written

    def bounds(self, mtbf: Estimate) -> str:
        """As "22.1 to 41.0", or "at least 22.1"; empty with no bounds."""
        if mtbf.lower is not None and mtbf.upper is not None:
            return f"{self.figure(mtbf.lower)} to {self.figure(mtbf.upper)}"
        if mtbf.lower is not None:
            return f"at least {self.figure(mtbf.lower)}"
        return "" if mtbf.upper is None else f"at most {self.figure(mtbf.upper)}"

    def time(self, time: float | None) -> str:
        """Logged or planned test time, with its unit."""
        return f"{numbers.given(time)} {self.unit}"

    def roughly(self, time: float) -> str:
        """A test time that is known only roughly, in two figures and with its unit."""
        return f"about {self.time(float(f'{time:.2g}'))}"

    def duration(self, time: float | None) -> str:
        """Estimated test time, with its unit."""
        if self.one_shot and time is not None:
            return self.time(math.ceil(time))
        return f"{numbers.number(time)} {self.unit}"


def _unit(time_unit: str, one_shot: bool) -> str:
    return "trials" if one_shot else numbers.shortened(time_unit, 30)


def _mean_trials(reliability: float | None) -> float | None:
    return mean_trials(reliability) if reliability else None
