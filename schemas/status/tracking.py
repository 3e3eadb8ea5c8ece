"""The tracking sections: where the MTBF stands now, and where it stood at each stage's end."""

from datetime import date
from typing import Literal

from pydantic import Field

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part, Section

Model = Literal["power_law", "constant_rate"]
Bounds = Literal["crow", "fisher", "likelihood", "chi_square", "binomial"]
AgainstRequirement = Literal["met", "likely_met", "likely_missed", "missed", "unknown"]
"""Against a requirement: `met` and `missed` by the bounds, the two `likely` by the value alone."""

_NONE = Estimate(None)


class FitTest(Part):
    """Whether the failures follow one power law."""

    test: Literal["cramer_von_mises", "chi_square"]
    statistic: float
    p_value: float
    degrees_of_freedom: int | None = None
    rejected: bool = False
    verdict: str = ""
    """A plain sentence."""


class Trend(Part):
    """Whether the failure rate is changing at all."""

    test: Literal["laplace", "likelihood_ratio"]
    statistic: float
    """A normal score, negative where failures are becoming rarer."""
    p_value: float
    direction: Literal["improving", "worsening", "none"]
    verdict: str


class ChangePoint(Part):
    """The time that best splits the test into two power laws. It means little unless `found`."""

    time: float
    p_value: float
    """It allows for the search over all times."""
    found: bool
    failures_before: int
    failures_after: int


class Piecewise(Part):
    """The MTBF now, from the test since `start` alone."""

    basis: Literal["change_point", "last_stage"]
    start: float
    failures: int
    model: Model
    mtbf: Estimate
    beta: float | None = None
    reliability: Estimate | None = None
    approximate: bool = True
    """Always: the figure is shown because it stands out, which its bounds do not allow for."""


class Cumulative(Part):
    """The chart of cumulative failures: columns of one length, at most 200. A fleet's is by age."""

    time: tuple[float, ...] = ()
    observed: tuple[float, ...] = ()
    fitted: tuple[float, ...] = ()


class Duane(Part):
    """The Duane regression, and its plot of cumulative MTBF against time, for log-log axes."""

    alpha: float
    b: float | None
    """The line is b·t^alpha."""
    cumulative_mtbf: float | None
    mtbf: float | None
    """Instantaneous. It has no bounds, since the points of the plot are not independent."""
    time: tuple[float, ...] = ()
    observed: tuple[float, ...] = ()
    fitted: tuple[float, ...] = ()


class Excluded(Part):
    """Test time in (start, end] that was left out, with its failures."""

    start: float
    end: float
    failures: int
    reason: str | None = None


class OneSided(Part):
    """The model's lower bound at a contract's confidence."""

    confidence: float
    lower_mtbf: float | None


class CrowAmsaa(Section):
    """The tracking model at the latest test time."""

    data: Literal["exact", "grouped", "one_shot"]
    terminated: Literal["time", "failure"]
    beta: Estimate
    lambda_: Estimate = Field(alias="lambda")
    """Like `beta`, it is all null where `model` is "constant_rate"."""
    mtbf: Estimate
    """Instantaneous. For one-shot data, the last stage's mean trials between failures."""
    fit: FitTest | None = None

    model: Model = "power_law"
    method: str = ""
    """A sentence that names the model and the bounds."""
    estimator: Literal["ml", "unbiased"] = "ml"
    bounds: Bounds = "crow"
    approximate: bool = False
    """The bounds on `mtbf` and `beta` are approximate. Those on `lambda` always are."""
    mixed: bool = False
    """Grouped data in which some stages have exact times."""
    failures: int = 0
    exposure: float = 0.0
    """The test time that was used: all of it, less the excluded windows."""
    growth_rate: Estimate = _NONE
    """1 − β."""
    average_mtbf: Estimate = _NONE
    """Exposure over failures, with constant-rate bounds."""
    last_interval_mtbf: float | None = None
    """For grouped data, the fitted average over the last interval, which the handbook quotes."""
    reliability: Estimate | None = None
    """For one-shot data, the chance that a trial of the last stage's design succeeds."""
    standing: AgainstRequirement | None = None
    """Against the requirement, if there is one; by the worse figure where `poor_fit`."""
    trend: Trend | None = None
    change_point: ChangePoint | None = None
    one_sided: OneSided | None = None
    """Null unless `[requirement]` has a `confidence`."""
    poor_fit: bool = False
    """One power law does not fit: the headline must say so and show `piecewise`, if given."""
    piecewise: Piecewise | None = None
    fleet_units: int | None = None
    """Set for a fleet of fixed design, whose `mtbf` is one unit's at `fleet_age`."""
    fleet_age: float | None = None
    excluded: tuple[Excluded, ...] = ()
    mtbf_with_excluded: Estimate | None = None
    """What `mtbf` would be had no window been excluded."""
    cumulative: Cumulative = Cumulative()
    duane: Duane | None = None

    @property
    def cautious_mtbf(self) -> Estimate:
        """The MTBF now. Where one power law does not fit, the piecewise figure if that is lower."""
        if self.poor_fit and self.piecewise:
            whole, latest = self.mtbf.value, self.piecewise.mtbf.value
            if latest is not None and whole is not None and latest < whole:
                return self.piecewise.mtbf
        return self.mtbf


class StagePowerLaw(Part):
    """A power law for one stage alone, its clock restarted."""

    beta: Estimate
    mtbf: Estimate
    """At the stage's end."""
    approximate: bool = False


class StageRow(Part):
    """The test time in (start, end]."""

    stage: str
    start: float
    end: float
    closed: bool
    failures: int
    average_mtbf: Estimate
    """The stage's own time over its own failures, with constant-rate bounds."""
    mtbf: Estimate
    """The tracking figure as of the stage's end, from no later data."""
    model: Model | None = "power_law"
    """Behind `mtbf`; null where all the test time so far is excluded."""
    approximate: bool = False
    named: bool = True
    exact: bool = True
    excluded_failures: int = 0
    """Those of `failures` that lie in an excluded window."""
    power_law: StagePowerLaw | None = None
    average_reliability: Estimate | None = None
    reliability: Estimate | None = None
    """For one-shot data, these two stand in for `average_mtbf` and `mtbf`."""


class Schedule(Part):
    """The test time run by the data's date, against a plan that is given by dates."""

    on: date
    time: float
    planned_time: float
    days_behind: int | None = None
    """Negative where the test is ahead; null once it has run more than the whole plan."""


class Stages(Section):
    """One row for each stage, in order."""

    rows: tuple[StageRow, ...]
    schedule: Schedule | None = None
