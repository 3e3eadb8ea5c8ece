"""An assessment: everything that the report, the email and the JSON say."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.allocation import Allocation
from relgrowth.schemas.status.base import Part
from relgrowth.schemas.status.bayes import Bayes
from relgrowth.schemas.status.changes import Changes
from relgrowth.schemas.status.data import Data, Quarantined
from relgrowth.schemas.status.decision import Decision, Verdict
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.schemas.status.fixes import Fixes
from relgrowth.schemas.status.forecast import Forecast
from relgrowth.schemas.status.life import Life
from relgrowth.schemas.status.plan import Plan, Standing
from relgrowth.schemas.status.projection import Projection
from relgrowth.schemas.status.subsystems import Subsystems
from relgrowth.schemas.status.tracking import CrowAmsaa, Stages


class Required(Part):
    """The requirement, in the terms that it was given in."""

    lower_mtbf: float | None = None
    upper_mtbf: float | None = None
    lower_reliability: float | None = None
    upper_reliability: float | None = None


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

    # A field with a title is a section of the report, which shows them in this order.
    stages: Stages | None = Field(default=None, title="Stages")
    plan: Plan | None = Field(default=None, title="Planning curve")
    crow_amsaa: CrowAmsaa | None = Field(default=None, title="Growth and fit")
    forecast: Forecast | None = Field(default=None, title="Forecast")
    bayes: Bayes | None = Field(default=None, title="Bayesian stage updates")
    projection: Projection | None = Field(default=None, title="Failure modes and projection")
    fixes: Fixes | None = Field(default=None, title="Fixes")
    demonstration: Demonstration | None = Field(default=None, title="Demonstration test")
    decision: Decision | None = Field(default=None, title="In-time decision")
    subsystems: Subsystems | None = Field(default=None, title="Subsystems")
    life: Life | None = Field(default=None, title="Life tests")
    allocation: Allocation | None = Field(default=None, title="Test budget")

    faults: tuple[str, ...] = ()
    """The sections in `skipped` that met a defect of relgrowth, not a lack of data."""
    decided_by: Literal["decision", "demonstration"] = "decision"
    """The section that gives the headline verdict: the second where a stage is marked as one."""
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
        """The headline MTBF: the tracking figure, or the piecewise one where that is lower."""
        return self.crow_amsaa.cautious_mtbf if self.crow_amsaa else None

    @property
    def projected_mtbf(self) -> float | None:
        """The MTBF once the delayed fixes are in."""
        return self.projection.projected_mtbf.value if self.projection else None

    @property
    def verdict(self) -> Verdict | None:
        """The headline verdict. Show an accept that is not `confirmed` as such."""
        return self.deciding.verdict if self.deciding else None

    @property
    def confirmed(self) -> bool:
        """Whether the headline verdict is an accept that holds however often one looks."""
        return bool(self.deciding and self.deciding.confirmed)

    @property
    def standing(self) -> Standing | None:
        """Against the planning curve."""
        return self.plan.standing if self.plan else None

    @property
    def deciding(self) -> Decision | Demonstration | None:
        """The section that `decided_by` names."""
        return self.demonstration if self.decided_by == "demonstration" else self.decision

    def to_json(self) -> str:
        """The status as it is published."""
        return self.model_dump_json(indent=1)
