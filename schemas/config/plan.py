"""`[plan]`: the planning curve."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from relgrowth.models import plan_solver
from relgrowth.models._reliability import mean_trials
from relgrowth.models.planning import Curve, Tabulated
from relgrowth.schemas.config.base import NonNegative, Positive, Probability
from relgrowth.schemas.config.pace import Pace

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


class PlanSettings(Pace):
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
        aside = {"model", *Pace.model_fields}
        given = {key: value for key, value in self if value is not None and key not in aside}
        for end in ("initial", "goal"):
            if f"{end}_reliability" in given:
                given[f"{end}_mtbf"] = mean_trials(given.pop(f"{end}_reliability"))
        return given

    def _spelled(self, text: str) -> str:
        return text.replace("_mtbf", "_reliability") if self.in_reliabilities else text
