"""`[plan]`: the planning curve."""

from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from relgrowth.models import plan_solver
from relgrowth.models._reliability import mean_trials, reliability_of
from relgrowth.models.planning import PM2, Curve, Idealized, Tabulated
from relgrowth.schemas.config import plan_cures
from relgrowth.schemas.config.base import NonNegative, Positive, Probability
from relgrowth.schemas.config.pace import Pace

Share = Annotated[float, Field(gt=0, le=1)]

_PM2 = ("initial_mtbf", "goal_mtbf", "total_time", "management_strategy", "fef", "discovery_time")
PLAN_PARAMETERS = {
    "idealized": ("initial_mtbf", "first_stage", "growth_rate", "total_time", "goal_mtbf"),
    "pm2": _PM2,
    "pm2_discrete": _PM2,
    "table": ("points",),
}


class PlanSettings(Pace):
    """`[plan]`. One of the model's parameters may be left out, and is solved for.

    The goal may be left out as well, where a demonstration test calls for one.
    """

    model: Literal["idealized", "pm2", "pm2_discrete", "table"] = "idealized"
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
    fixes: Literal["continuous", "between_stages"] = "continuous"
    fix_lag: NonNegative = 0.0
    """A mode found within this much test time of a stage's end is fixed a stage later."""
    derating: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of the MTBF that is expected to be lost in the demonstration's conditions."""

    _worked_back: tuple[Curve, bool] | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _makes_a_curve(self) -> Self:
        if self.model == "pm2_discrete" and (self.initial_mtbf or self.goal_mtbf):
            raise ValueError(
                'model = "pm2_discrete" is for one-shot trials: give initial_reliability and '
                'goal_reliability, or set model = "pm2"'
            )
        if (self.initial_mtbf or self.goal_mtbf) and self.in_reliabilities:
            raise ValueError("give MTBFs or, for one-shot trials, reliabilities; not both")
        for key in self._given():
            if key not in PLAN_PARAMETERS[self.model]:
                owner = next(model for model, keys in PLAN_PARAMETERS.items() if key in keys)
                raise ValueError(
                    f'{self.spelled(key)} is not a parameter of model = "{self.model}". '
                    f'Remove it, or set model = "{owner}"'
                )
        if self.model == "table" and not self.points:
            raise ValueError('model = "table" needs points = [[time, mtbf], ...]')
        if self.fix_lag and self.fixes == "continuous":
            raise ValueError(
                'fix_lag is counted back from the end of a stage: set fixes = "between_stages", '
                "or remove it"
            )
        if self.total_time and self.fix_lag >= self.total_time:
            raise ValueError(
                f"with fix_lag = {self.fix_lag:g} no fix would ever go in. It is in test time, and "
                f"must be well under total_time ({self.total_time:g})"
            )
        try:
            if not self.works_back:
                self.curve(self.in_reliabilities)
        except ValueError as error:
            raise ValueError(self.spelled(str(error)) + self._advice()) from error
        return self

    @property
    def in_reliabilities(self) -> bool:
        """Whether this is known to plan a one-shot system. A table's keys do not show it."""
        if self._worked_back:
            return self._worked_back[1]
        return (
            bool(self.initial_reliability or self.goal_reliability) or self.model == "pm2_discrete"
        )

    @property
    def written(self) -> dict[str, Any]:
        """The parameters of the curve that were given, by their keys."""
        keys = {key for keys in PLAN_PARAMETERS.values() for key in keys}
        return {
            key: value
            for key, value in self
            if value is not None and key.replace("_reliability", "_mtbf") in keys
        }

    @property
    def left_out(self) -> list[str]:
        """The keys of those that were not."""
        given = self._given()
        return [self.spelled(key) for key in PLAN_PARAMETERS[self.model] if key not in given]

    @property
    def works_back(self) -> bool:
        """Whether the goal is left out as well as the key to solve for. A test must then set it."""
        return len(self.left_out) == 2 and "goal_mtbf" not in self._given()

    @property
    def solved_for(self) -> str | None:
        """The key that the curve's equation is solved for."""
        worked_back = self.spelled("goal_mtbf") if self.works_back else None
        return next((key for key in self.left_out if key != worked_back), None)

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
        return self._worked_back[0] if self._worked_back else self._solved(self._given())

    def suitable_curve(self, one_shot: bool) -> Curve | None:
        """The same, or None: for the analyses that can do without it."""
        try:
            return self.curve(one_shot)
        except ValueError:
            return None

    def reaching(self, mtbf: float, growth_end: float | None, one_shot: bool) -> Curve:
        """The curve with which the system has this MTBF when the growth stages end."""
        given, total = self._given() | {"goal_mtbf": mtbf}, self.total_time
        last_fixed = (growth_end or total or 0.0) - self.fix_lag
        if total is None or last_fixed >= total:
            curve = self._solved(given)
        else:
            # The modes found after that are not fixed in time, so the curve must get there sooner.
            next_trial = self.model == "pm2_discrete" and self.fixes == "between_stages"
            curve = replace(
                self._solved(given | {"total_time": last_fixed + next_trial}), total_time=total
            )
        if one_shot and curve.mtbf(0) <= 1:
            raise ValueError("that would start from a reliability of 0")
        return curve

    def adopt(self, curve: Curve, one_shot: bool) -> None:
        """Keep the curve that was worked back from the rest of the configuration."""
        self._worked_back = curve, one_shot

    def spelled(self, text: str) -> str:
        """Text with each key as this plan's owner would write it."""
        return text.replace("_mtbf", "_reliability") if self.in_reliabilities else text

    def _given(self) -> dict[str, Any]:
        given = self.written
        for end in ("initial", "goal"):
            if f"{end}_reliability" in given:
                given[f"{end}_mtbf"] = mean_trials(given.pop(f"{end}_reliability"))
        return given

    def _solved(self, given: dict[str, Any]) -> Idealized | PM2:
        if self.model == "pm2_discrete":
            return plan_solver.pm2_discrete(**{self.spelled(k): _own(k, given[k]) for k in given})
        return (plan_solver.pm2 if self.model == "pm2" else plan_solver.idealized)(**given)

    def _advice(self) -> str:
        """Which values would make a curve."""

        def changed(key: str, value: float | None) -> Curve | None:
            return self.model_copy(update={key: value}).suitable_curve(self.in_reliabilities)

        if self.model == "table" or len(self.left_out) > 1:
            return ""
        if self.left_out:
            return plan_cures.advice(self.written, lambda *change: bool(changed(*change)))
        cures = {}
        for name in PLAN_PARAMETERS[self.model]:
            if curve := changed(key := self.spelled(name), None):
                value = getattr(curve, name)
                cures[key] = plan_cures.rounded(key, value if key == name else _own(name, value))
        return plan_cures.offered({k: value for k, value in cures.items() if changed(k, value)})


def _own(key: str, value: float) -> float:
    """A parameter of a one-shot plan, with mean trials turned back into a reliability."""
    return reliability_of(value) if key.endswith("_mtbf") else value
