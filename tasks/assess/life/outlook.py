"""Life at use conditions against the requirement, as tested and after the fixes."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from relgrowth.models import life_projection
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.life_stress import LifeFit
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.life import (
    FixesNeeded,
    LifeMode,
    LifeProjection,
    ProjectedLife,
    UseLife,
)
from relgrowth.tasks.assess.life.levels import series
from relgrowth.tasks.assess.life.log import describe
from relgrowth.wording.numbers import given, number

_Standing = Literal["meets", "misses", "undecided"]


@dataclass(frozen=True)
class Outlook:
    """A fit, read at use conditions."""

    fit: LifeFit
    config: ProgramConfig
    stresses: tuple[float, ...]
    """Where the chart of life against stress has its points."""

    def as_tested(self, doubt: str | None) -> UseLife:
        """`doubt` is why the requirement may not be called met, whatever the bounds."""
        median = self.fit.life(self._stress, confidence=self.config.confidence)
        if not median.value:
            raise CannotEstimate("Use conditions are too far from the test to give a life there.")
        standing, verdict = self._against_requirement(median.lower, median.upper, doubt)
        settings = self.config.life
        where = (
            "as tested" if settings.use is None else f"at {describe(settings.kind, settings.use)}"
        )
        length = f"{number(median.value)} {self.config.time_unit}"
        ages = np.linspace(0, 2 * median.value, 101)[1:]
        with np.errstate(over="ignore"):
            hazard = self.fit.shape / ages * math.log(2) * (ages / median.value) ** self.fit.shape
        return UseLife(
            stress=settings.use,
            median=median,
            median_error=self.fit.life_error(self._stress),
            b10=self.fit.life(self._stress, share=0.1, confidence=self.config.confidence),
            p_requirement=self._probability(0.0),
            standing=standing,
            finding=f"The median life {where} is {length}.{verdict}",
            approximate=not self.fit.exact,
            hazard=series(ages, hazard),
        )

    def after(self, fef: float) -> ProjectedLife:
        """Life if fixes remove the share `fef` of the hazard."""
        median = self.fit.life(self._stress, fef=fef, confidence=self.config.confidence)
        a, curve = None, np.zeros(len(self.stresses))
        if self._stress is not None:
            curve = np.array([self.fit.log_scale(stress) for stress in self.stresses])
            curve += math.log(math.log(2)) / self.fit.shape
            if self.fit.law == "arrhenius":
                a = life_projection.projected_slope(
                    self.fit.slope, self.fit.shape, fef, self._stress
                )
                curve += (a - self.fit.slope) / (np.array(self.stresses) + 273.15)
            else:
                curve -= math.log1p(-fef) / self.fit.shape
        with np.errstate(over="ignore"):
            points = series(np.array(self.stresses), np.exp(curve))
        return ProjectedLife(
            fef=fef, median=median, p_requirement=self._probability(fef), a=a, curve=points
        )

    def projection(self, modes: tuple[LifeMode, ...]) -> LifeProjection:
        """Life after the logged corrective actions."""
        if not any(mode.credited_fef for mode in modes):
            raise CannotEstimate(
                "No corrective action earns credit against a mode of the life tests. Name the "
                "modes in the life log, and give each fix's FEF in an actions log."
            )
        fef = life_projection.system_fef(
            [mode.credited_fef for mode in modes], [mode.failures for mode in modes]
        )
        if max(fef.mean, fef.weighted) >= 1:
            raise CannotEstimate(
                "The fixes claim to remove every failure, which would make life endless. Give "
                "FEFs below 1; 0.55 to 0.85 is usual."
            )
        at_mean = self.fit.life(self._stress, fef=fef.mean, confidence=self.config.confidence)
        return LifeProjection(
            **dict(self.after(fef.cautious)),
            mean_fef=fef.mean,
            weighted_fef=fef.weighted,
            median_at_mean_fef=at_mean,
        )

    def needed(self, credited: float) -> FixesNeeded | None:
        """What the requirement still takes, once fixes have removed the share `credited`."""
        required, each = self.config.life.required_median, self.config.life.further_fef
        if required is None:
            return None
        fef = self.fit.fef_needed(
            required, self._stress, fef=credited, confidence=self.config.confidence
        )
        fixes, to_show = (
            None if share is None else life_projection.fixes_needed(share, each)
            for share in (fef.value, fef.upper)
        )
        return FixesNeeded(fef=fef, fixes=fixes, fixes_to_show=to_show, fef_each=each)

    @property
    def _stress(self) -> float | None:
        return self.config.life.use if self.fit.law else None

    def _probability(self, fef: float) -> float | None:
        required = self.config.life.required_median
        return None if required is None else self.fit.p_median(required, self._stress, fef=fef)

    def _against_requirement(
        self, lower: float | None, upper: float | None, doubt: str | None
    ) -> tuple[_Standing | None, str]:
        required = self.config.life.required_median
        if required is None:
            return None, ""
        goal = f"the required {given(required)}"
        if upper is not None and upper < required:
            caveat = f", though {doubt}" if doubt else ""
            return "misses", f" Even its upper bound is short of {goal}{caveat}."
        if lower is None or lower < required:
            return "undecided", f" The test cannot tell whether it reaches {goal}."
        if doubt:
            return "undecided", f" Its lower bound is above {goal}, but {doubt}."
        return "meets", f" Its lower bound is above {goal}."
