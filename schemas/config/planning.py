"""The requirement, and the settings of the projection and the demonstration test."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from relgrowth.models._reliability import limit_as_mtbf
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.limits import Limits
from relgrowth.schemas.config.base import Fraction, Positive, Probability, Table
from relgrowth.schemas.config.values import Words

if TYPE_CHECKING:
    from relgrowth.models.demonstration import DemonstrationTest

_LIMITS = ("lower_mtbf", "upper_mtbf", "lower_reliability", "upper_reliability")


class Requirement(Table):
    """`[requirement]`: limits on the MTBF or, for a one-shot system, on the reliability."""

    lower_mtbf: Positive | None = None
    upper_mtbf: Positive | None = None
    lower_reliability: Probability | None = None
    upper_reliability: Probability | None = None
    producer_risk: Probability = 0.2
    consumer_risk: Probability = 0.2
    favor: Literal["producer", "consumer"] | None = None
    verdict: Literal["evidence", "in_time"] = "evidence"
    """Which leads the first screen: the evidence of the whole record, or the in-time rule."""
    confidence: Probability | None = None
    """One-sided, as a contract means it: 0.80 is a consumer's risk of 0.20."""

    @model_validator(mode="before")
    @classmethod
    def _confidence_sets_the_risk(cls, table: Any) -> Any:
        confidence = table.get("confidence") if isinstance(table, dict) else None
        if not isinstance(confidence, int | float):
            return table
        if not 0.5 < confidence < 1:
            raise ValueError(
                f"confidence = {confidence:g} must be above 0.5 and under 1. Write 80% as 0.80"
            )
        risk = round(1 - confidence, 12)
        if table.get("consumer_risk", risk) != risk:
            raise ValueError(
                f"confidence = {confidence:g} is one-sided, and so is a consumer_risk of {risk:g}. "
                "Give one of the two keys"
            )
        return table | {"consumer_risk": risk}

    @model_validator(mode="after")
    def _can_be_tested(self) -> Self:
        if (self.lower_mtbf or self.upper_mtbf) and (
            self.lower_reliability or self.upper_reliability
        ):
            raise ValueError("give MTBF limits or, for one-shot trials, reliabilities; not both")
        for kind in ("mtbf", "reliability"):
            lower, upper = getattr(self, f"lower_{kind}"), getattr(self, f"upper_{kind}")
            if upper is not None and lower is None:
                raise ValueError(
                    f"upper_{kind} is the design target: add lower_{kind}, the minimum"
                )
            if upper is not None and upper <= lower:
                raise ValueError(
                    f"upper_{kind} ({upper:g}), the design target, must be above lower_{kind} "
                    f"({lower:g}), the minimum. Leave it out if there is no target"
                )
        if self.producer_risk + self.consumer_risk >= 1:
            raise ValueError(
                "producer_risk and consumer_risk must sum to less than 1, or a coin would do as "
                "well as a test. They are chances of a wrong verdict, usually 0.1 to 0.3"
            )
        return self

    def minimum(self, one_shot: bool) -> float | None:
        """The lower limit as an MTBF, if it is stated in the terms that such data need."""
        return limit_as_mtbf(self.lower_mtbf, self.lower_reliability, one_shot)

    def limits(self, one_shot: bool) -> Limits | None:
        """Both limits with the risks, if they are stated in the terms that such data need."""
        risks = self.producer_risk, self.consumer_risk
        if one_shot and self.lower_reliability and self.upper_reliability:
            return Limits.from_reliabilities(self.lower_reliability, self.upper_reliability, *risks)
        if not one_shot and self.lower_mtbf and self.upper_mtbf:
            return Limits(self.lower_mtbf, self.upper_mtbf, *risks)
        return None


class MeasureSettings(Requirement):
    """A `[[measure]]`: a further requirement, on the failures that `counts` picks out."""

    name: str = Field(min_length=1)
    counts: dict[str, Annotated[Words, Field(min_length=1)]] = Field(min_length=1)
    """By a column's header, the words that make a failure count. Every column must agree."""

    def requirement(self, main: Requirement | None) -> Requirement:
        """Its own limits, with the risks of `[requirement]` where it states none."""
        keys = main.model_dump(exclude=set(_LIMITS)) if main else {}
        own = self.model_fields_set & set(Requirement.model_fields)
        if "consumer_risk" in own:
            keys["confidence"] = None
        return Requirement.model_construct(**keys | self.model_dump(include=own))


class ProjectionSettings(Table):
    """`[projection]`."""

    default_fef: Fraction | None = None


class DemonstrationSettings(Table):
    """`demonstration` in a `[[stage]]`: `true`, the name of a test, or a table."""

    test: Literal["fixed", "sequential"] = "fixed"
    length: Positive | None = None
    """Of a fixed-length test that the contract prescribes. Without it the risks set the length."""
    allowed_failures: Annotated[int, Field(ge=0)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _short_forms(cls, value: Any) -> Any:
        if value is True:
            return {}
        if value in ("fixed", "sequential"):
            return {"test": value}
        if not isinstance(value, dict | cls):
            raise ValueError(
                'write true, "fixed", "sequential" or a table such as { length = 780, '
                "allowed_failures = 5 }. Remove the key from a stage that is not a demonstration"
            )
        return value

    @model_validator(mode="after")
    def _is_one_test(self) -> Self:
        if self.test == "sequential" and (self.length or self.allowed_failures is not None):
            raise ValueError(
                "a sequential test sets its own length: remove length and allowed_failures, "
                'or set test = "fixed"'
            )
        if self.allowed_failures is not None and self.length is None:
            raise ValueError("allowed_failures needs length, the test time in which they may occur")
        return self

    def rules(self, requirement: Requirement, one_shot: bool) -> "DemonstrationTest":
        """The prescribed test where a length is given, else the one that both risks call for."""
        from relgrowth.models import demonstration  # SciPy is slow to load.

        if self.length:
            allowed, lower = self.allowed_failures, requirement.minimum(one_shot)
            if allowed is None and lower:
                allowed = demonstration.most_failures(
                    self.length, lower, requirement.consumer_risk, one_shot=one_shot
                )
            try:
                return demonstration.prescribed(self.length, allowed or 0, one_shot=one_shot)
            except ValueError as error:
                raise CannotEstimate(f"The demonstration test cannot be run: {error}.") from error
        limits = requirement.limits(one_shot)
        if limits is None:
            raise CannotEstimate(
                "A demonstration test is sized from the design target: set "
                f"upper_{'reliability' if one_shot else 'mtbf'} under [requirement], or prescribe "
                "one with demonstration = { length = ... }."
            )
        return (demonstration.fixed if self.test == "fixed" else demonstration.sequential)(limits)
