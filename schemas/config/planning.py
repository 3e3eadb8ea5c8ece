"""The requirement, the plan, and the settings of the projection and the demonstration test."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from relgrowth.models import plan_solver
from relgrowth.models._reliability import mean_trials
from relgrowth.models.limits import Limits
from relgrowth.models.planning import Curve, Tabulated
from relgrowth.schemas.config.base import Fraction, NonNegative, Positive, Probability, Table

Share = Annotated[float, Field(gt=0, le=1)]

PLAN_PARAMETERS = {
    "idealized": ("initial_mtbf", "first_stage", "growth_rate", "total_time", "goal_mtbf"),
    "pm2": (
        "initial_mtbf",
        "goal_mtbf",
        "total_time",
        "management_strategy",
        "fef",
        "discovery_time",
    ),
    "table": ("points",),
}


class Requirement(Table):
    """`[requirement]`: limits on the MTBF or, for a one-shot system, on the reliability."""

    lower_mtbf: Positive | None = None
    upper_mtbf: Positive | None = None
    lower_reliability: Probability | None = None
    upper_reliability: Probability | None = None
    producer_risk: Probability = 0.2
    consumer_risk: Probability = 0.2
    favor: Literal["producer", "consumer"] | None = None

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
        if not one_shot:
            return self.lower_mtbf
        return self.lower_reliability and mean_trials(self.lower_reliability)

    def limits(self, one_shot: bool) -> Limits | None:
        """Both limits with the risks, if they are stated in the terms that such data need."""
        risks = self.producer_risk, self.consumer_risk
        if one_shot and self.lower_reliability and self.upper_reliability:
            return Limits.from_reliabilities(self.lower_reliability, self.upper_reliability, *risks)
        if not one_shot and self.lower_mtbf and self.upper_mtbf:
            return Limits(self.lower_mtbf, self.upper_mtbf, *risks)
        return None


class PlanSettings(Table):
    """`[plan]`. One of the model's parameters may be left out, and is solved for."""

    model: Literal["idealized", "pm2", "table"] = "idealized"
    initial_mtbf: Positive | None = None
    goal_mtbf: Positive | None = None
    initial_reliability: Probability | None = None
    goal_reliability: Probability | None = None
    total_time: Positive | None = None
    first_stage: Positive | None = None
    growth_rate: Probability | None = None
    management_strategy: Share | None = None
    fef: Share | None = None
    discovery_time: Positive | None = None
    points: tuple[tuple[NonNegative, Positive], ...] | None = None

    @model_validator(mode="after")
    def _makes_a_curve(self) -> Self:
        if (self.initial_mtbf or self.goal_mtbf) and self.in_reliabilities:
            raise ValueError("give MTBFs or, for one-shot trials, reliabilities; not both")
        for key in self._given():
            if key not in PLAN_PARAMETERS[self.model]:
                owner = next(model for model, keys in PLAN_PARAMETERS.items() if key in keys)
                raise ValueError(
                    f'{self._spelled(key)} is not a parameter of model = "{self.model}". '
                    f'Remove it, or set model = "{owner}"'
                )
        if self.model == "table" and not self.points:
            raise ValueError('model = "table" needs points = [[time, mtbf], ...]')
        try:
            self.curve(self.in_reliabilities)
        except ValueError as error:
            raise ValueError(self._spelled(str(error))) from error
        return self

    @property
    def in_reliabilities(self) -> bool:
        """Whether the keys show that this plans a one-shot system. A table's do not."""
        return bool(self.initial_reliability or self.goal_reliability)

    @property
    def solved_for(self) -> str | None:
        """The key that was left out."""
        given = self._given()
        return next((self._spelled(k) for k in PLAN_PARAMETERS[self.model] if k not in given), None)

    def curve(self, one_shot: bool = False) -> Curve:
        """The curve; for one-shot data, in mean trials between failures.

        Raises `ValueError` where the plan is not stated in the terms that such data need.
        """
        if self.points and not one_shot:
            return Tabulated(self.points)
        if self.points:
            if max(value for _, value in self.points) >= 1:
                raise ValueError("for one-shot trials, points must be [trials, reliability] pairs")
            return Tabulated((time, mean_trials(value)) for time, value in self.points)
        if one_shot != self.in_reliabilities:
            raise ValueError(
                "for one-shot trials, give initial_reliability and goal_reliability, not MTBFs"
                if one_shot
                else "for timed tests, give initial_mtbf and goal_mtbf, not reliabilities"
            )
        if self.model == "pm2":
            return plan_solver.pm2(**self._given())
        return plan_solver.idealized(**self._given())

    def suitable_curve(self, one_shot: bool) -> Curve | None:
        """The same, or None: for the analyses that can do without it."""
        try:
            return self.curve(one_shot)
        except ValueError:
            return None

    def _given(self) -> dict[str, Any]:
        given = {key: value for key, value in self if value is not None and key != "model"}
        for end in ("initial", "goal"):
            if f"{end}_reliability" in given:
                given[f"{end}_mtbf"] = mean_trials(given.pop(f"{end}_reliability"))
        return given

    def _spelled(self, text: str) -> str:
        return text.replace("_mtbf", "_reliability") if self.in_reliabilities else text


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
