"""An assessment: everything that the report, the email and the JSON say."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.actions import Actions
from relgrowth.schemas.status.allocation import Allocation
from relgrowth.schemas.status.base import Part
from relgrowth.schemas.status.bayes import Bayes
from relgrowth.schemas.status.changes import Changes
from relgrowth.schemas.status.data import Data, Quarantined
from relgrowth.schemas.status.decision import Decision, Verdict
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.schemas.status.fixes import Fixes
from relgrowth.schemas.status.forecast import Forecast
from relgrowth.schemas.status.headline import Acceptance, HeadlineFigures
from relgrowth.schemas.status.life import Life
from relgrowth.schemas.status.measures import Measure
from relgrowth.schemas.status.mode_model import ModeLevel
from relgrowth.schemas.status.plan import Plan, Standing
from relgrowth.schemas.status.projection import Projection
from relgrowth.schemas.status.requirement import Required as Required
from relgrowth.schemas.status.subsystems import Subsystems
from relgrowth.schemas.status.tracking import CrowAmsaa, Stages
from relgrowth.schemas.status.units import Units

FOLDED = "folded"


class Status(Part):
    """A section that is null has its reason under `skipped`."""

    format: Literal[1] = 1
    program: str
    assessment: int | None = None
    """Its number in the warehouse; null from `analyze`, which stores nothing."""
    time: float
    failures: int
    provisional: bool
    quarantine: tuple[Quarantined, ...] = ()
    """The first 10,000 faults. `data.quarantined` counts them all."""
    skipped: dict[str, str] = {}

    headline: HeadlineFigures | None = None
    """Null only in a status that was stored without one. `figures` is never null."""
    measures: tuple[Measure, ...] = ()
    """One for each `[[measure]]`."""
    actions: Actions | None = None
    """Null where no corrective action is open."""

    # A field with a title is a section of the report, which shows them in this order. A second
    # opinion is folded away.
    stages: Stages | None = Field(default=None, title="Stages")
    fixes: Fixes | None = Field(default=None, title="Fixes")
    projection: Projection | None = Field(default=None, title="Failure modes and projection")
    forecast: Forecast | None = Field(default=None, title="Forecast")
    demonstration: Demonstration | None = Field(default=None, title="Demonstration test")
    plan: Plan | None = Field(default=None, title="Planning curve")
    units: Units | None = Field(default=None, title="Units")
    subsystems: Subsystems | None = Field(default=None, title="Subsystems")
    life: Life | None = Field(default=None, title="Life tests")
    allocation: Allocation | None = Field(default=None, title="Test budget")
    crow_amsaa: Annotated[CrowAmsaa | None, FOLDED] = Field(default=None, title="Growth and fit")
    mode_model: Annotated[ModeLevel | None, FOLDED] = Field(default=None, title="Mode-level model")
    bayes: Annotated[Bayes | None, FOLDED] = Field(default=None, title="Bayesian stage updates")
    decision: Annotated[Decision | None, FOLDED] = Field(default=None, title="In-time decision")

    faults: tuple[str, ...] = ()
    """The sections in `skipped` that met a defect of relgrowth, not a lack of data."""
    decided_by: Literal["decision", "demonstration"] = "decision"
    """The section that gives `verdict`: the second where a stage is marked as one."""
    time_unit: str = "hours"
    confidence: float = 0.8
    estimator: Literal["ml", "unbiased"] = "ml"
    one_shot: bool = False
    """`time` counts trials."""
    requirement: Required | None = None
    stage: str | None = None
    """The stage at whose end this assessment stands, if it is that stage's own."""
    back_dated: bool = False
    """It was made as of a stage's end, when later data had already arrived."""
    stages_closed: tuple[str, ...] = ()
    """The stages that closed since the assessment that `changes` compares with."""
    changes: Changes | None = None
    data: Data = Data()
    made_at: datetime | None = None
    revision: int | None = None
    """The state of the warehouse's records that it saw."""
    version: str = ""
    """Of relgrowth."""

    @property
    def mtbf(self) -> Estimate | None:
        """The headline MTBF, which is `headline.mtbf`. None where nothing can be estimated."""
        return self.figures.mtbf if self.crow_amsaa else None

    @property
    def acceptance(self) -> Acceptance | None:
        """Whether the requirement is demonstrated, which is `headline.acceptance`."""
        return self.figures.acceptance

    @property
    def figures(self) -> HeadlineFigures:
        """`headline` or, in a status that has none, what its other sections say in those terms."""
        if self.headline or not self.crow_amsaa:
            return self.headline or HeadlineFigures(mtbf=Estimate(None))
        mtbf, trend = self.crow_amsaa.cautious_mtbf, self.crow_amsaa.trend
        minimum = self.requirement.minimum(self.one_shot) if self.requirement else None
        acceptance: Acceptance | None = "not_yet"
        if minimum is None:
            acceptance = None
        elif self.decided_by == "demonstration" and self.verdict == "reject":
            acceptance = "failed"
        elif mtbf.upper is not None and mtbf.upper < minimum:
            acceptance = "short"
        elif self.confirmed and (mtbf.value or minimum) >= minimum and not self.faults:
            acceptance = "demonstrated"
        is_worse = trend and trend.direction == "worsening"
        return HeadlineFigures(
            mtbf=mtbf, acceptance=acceptance, growth="reversed" if is_worse else "unclear"
        )

    @property
    def outcome(self) -> tuple[str | None, bool]:
        """What leads the first screen, to compare with another status's: the acceptance or, where
        the in-time rule leads, the verdict and whether it is confirmed."""
        if self.in_time_leads:
            return self.verdict, self.confirmed
        return self.acceptance, False

    @property
    def in_time_leads(self) -> bool:
        """Whether the contract names the in-time rule, and no demonstration stage overrides it."""
        named = self.figures.verdict == "in_time"
        return named and self.decided_by == "decision" and self.decision is not None

    @property
    def projected_mtbf(self) -> float | None:
        """The MTBF once the delayed fixes are in."""
        return self.projection.projected_mtbf.value if self.projection else None

    @property
    def verdict(self) -> Verdict | None:
        """Of the section that `decided_by` names. It holds for one look, unless `confirmed`."""
        return self.deciding.verdict if self.deciding else None

    @property
    def confirmed(self) -> bool:
        """Whether `verdict` is an accept that holds however often one looks."""
        return bool(self.deciding and self.deciding.confirmed)

    @property
    def standing(self) -> Standing | None:
        """Against the planning curve."""
        return self.plan.standing if self.plan else None

    @property
    def deciding(self) -> Decision | Demonstration | None:
        """The section that `decided_by` names."""
        return self.demonstration if self.decided_by == "demonstration" else self.decision

    def __repr_args__(self) -> Iterator[tuple[str, object]]:
        """The figures that matter. All the fields would fill many screens."""
        yield from (("program", self.program), ("time", self.time), ("time_unit", self.time_unit))
        yield "failures", self.failures
        if self.mtbf:
            bounded = (self.mtbf.value, self.mtbf.lower, self.mtbf.upper)
            yield "mtbf", Estimate(*(each and float(f"{each:.4g}") for each in bounded))
            yield "confidence", self.confidence
        known = {name: getattr(self, name) for name in ("acceptance", "standing", "assessment")}
        yield from ((name, value) for name, value in known.items() if value)
        yield "provisional", self.provisional

    def to_json(self) -> str:
        """The status as it is published."""
        return self.model_dump_json(indent=1)
