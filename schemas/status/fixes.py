"""The fixes: which to make next, whether those made have worked, and what is still to be found."""

from typing import Literal

from pydantic import Field

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part, Section

MOST_ROWS = 50
"""The length at which a list of modes is cut off."""

Finding = Literal["worked", "fell_short", "cannot_tell"]
"""`worked`: it very probably achieved over half of its claim, and the claim is not refuted.
`fell_short`: the claim is refuted, or it probably achieved under half."""


class RankedFix(Part):
    """An open mode. A has no fix planned, BD has one that is not yet in, and BC came back or
    has a fix that is not yet in every unit."""

    mode: str
    mode_class: Literal["A", "BC", "BD"] = Field(alias="class")
    failures: int
    fef: float
    fef_is_assumed: bool = False
    """The log gives no FEF for it, so `Ranking.assumed_fef` stands in."""
    mtbf_gain: float | None
    """Over the demonstrated MTBF, from this fix alone."""
    cumulative_mtbf: float | None
    """With this fix and all those above it. Null where they claim more than the whole rate."""
    reliability_gain: float | None = None
    cumulative_reliability: float | None = None
    """For one-shot data, these two stand in for the two above."""
    share_removed: float | None = None
    """The share of the system's failures that this fix is expected to remove."""
    units_left: tuple[str, ...] = ()
    """Where the gain is that of finishing a retrofit, the first 50 units that still lack it."""


class Reach(Part):
    """The fewest fixes that bring the MTBF to the requirement. It rests on point values."""

    outcome: Literal["already_met", "reachable", "out_of_reach", "cannot_tell"]
    required_mtbf: float
    fixes: int | None = None
    """How many are needed, from the top of the ranking; null unless they reach it."""
    modes: tuple[str, ...] = ()
    """The first 50 of them."""
    unplanned: int = 0
    """How many of them are not yet planned: those for A and BC modes."""
    mtbf: float | None = None
    """With those fixes or, where it is out of reach, with every open mode fixed."""
    reliability: float | None = None
    verdict: str = ""
    """A plain sentence."""


class Ranking(Part):
    """The open modes, the greatest gain first."""

    demonstrated_mtbf: float
    """Where the gains start from: the lower of the headline and the mode-level estimate."""
    rows: tuple[RankedFix, ...] = ()
    """The first 50."""
    open_modes: int = 0
    assumed_fef: float = 0.7
    share_of_claim: float = 1.0
    """How much of its claimed FEF a new fix is expected to achieve, going by those so far."""
    reach: Reach | None = None
    """Null without a requirement."""


class UnitExposure(Part):
    """One unit's test time and failures of a mode, before it had a fix and since."""

    unit: str
    fitted_at: float | None
    """On the shared timeline; null if the unit lacks the fix."""
    time_before: float
    time_after: float
    failures_before: int
    failures_after: int


class AuditRow(Part):
    """A mode's latest fix. The failure that revealed the mode is in neither count.

    "Before" is the design that it replaced. "After" is the test of the units that had this fix and
    no later one.
    """

    mode: str
    fixed_at: float
    claimed_fef: float | None
    achieved_fef: Estimate
    """From the mode-level model, which weighs this mode's repeats with those of the others."""
    failures_before: int
    time_before: float
    failures_after: int
    time_after: float
    from_decision: bool = False
    """Counted from `decided_at`. If not, repeats that prompted the fix are in the count."""
    recurred: bool = False
    """It has failed since the fix, as it may under any FEF below 1."""
    came_back: bool = False
    """The flag: it has failed since the fix more often than the claim allows."""
    p_value: float | None = None
    """The chance of so many failures since the fix, were the claim true."""
    finding: Finding = "cannot_tell"
    id: str | None = None
    earlier: tuple["AuditRow", ...] = ()
    """The last four of the mode's fixes before this one, in order."""
    units: tuple[UnitExposure, ...] = ()
    """The first 50, where the units did not all get it at once."""


class PooledAudit(Part):
    """One FEF for all the audited fixes."""

    modes: int
    claimed_fef: float | None
    """The claims' mean."""
    achieved_fef: Estimate
    failures_before: int
    failures_after: int
    expected_after: float | None = None
    """What the claims imply for `failures_after`, given the two counts' sum."""
    from_decision: bool = False
    """True only if every mode with evidence is counted from its decision."""
    p_value: float | None = None
    finding: Finding = "cannot_tell"


class Audit(Part):
    """Achieved against claimed FEFs."""

    pooled: PooledAudit
    """Its counts are over the modes with test time on both sides of the fix, and a repeat."""
    fixed_modes: int = 0
    """How many fixes were audited."""
    rows: tuple[AuditRow, ...] = ()
    """The first 50: those that came back, then those with the most failures since the fix."""
    came_back: tuple[str, ...] = ()
    """The first 50 flagged modes."""
    modes_came_back: int = 0
    modes_recurred: int = 0
    undated_modes: int = 0
    """Fixed modes that cannot be audited, since the log does not say when the fix went in."""
    verdict: str = ""
    """A plain sentence."""


class Discovery(Part):
    """How fast new modes are appearing, from a power law through all first occurrences."""

    modes: int
    seen_once: int
    last_new_at: float
    rate: Estimate
    """New modes per unit of test time, now."""
    time_to_next: Estimate
    """1/rate: the mean test time between new modes."""
    beta: Estimate
    """Under 1, new modes are thinning out."""
    trend: Literal["slowing", "rising", "none"] = "none"
    approximate: bool = True
    time: tuple[float, ...] = ()
    observed: tuple[int, ...] = ()
    fitted: tuple[float, ...] = ()
    """The chart of modes found against time: three columns of one length, at most 200."""
    verdict: str = ""
    """A plain sentence."""


class Strategy(Part):
    """Shares of the failures so far. Those of the three classes add up to 1."""

    management_strategy: float
    """The share in modes that have a fix, in or to come: `fixed` + `delayed`."""
    fixed: float
    delayed: float
    unaddressed: float
    """A modes, and failures with no mode."""
    planned: float | None = None
    """The management strategy that the plan assumes, if it has one."""
    verdict: str = ""
    """A plain sentence."""


class Ampm(Part):
    """The AMSAA maturity projection, a second opinion with no bounds."""

    projected_mtbf: float
    growth_potential_mtbf: float | None
    modes: int
    """BC and BD modes."""
    mean_fef: float
    new_mode_rate: float
    surfaced: float
    """The share of the correctable failure rate that lies in modes already seen."""
    crow_projected_mtbf: float | None = None
    agrees: bool | None = None
    """Whether `projected_mtbf` is within the bounds of the main projection."""
    poor_fit: bool = False
    """Its initial failure rate is far from the one seen before any fix: give it little weight."""
    projected_reliability: float | None = None
    growth_potential_reliability: float | None = None
    verdict: str = ""
    """A plain sentence."""


class Fixes(Section):
    """A part that is null has its reason under `skipped`. One-shot MTBFs are in trials."""

    advice: str
    """A plain sentence or two on what to fix next."""
    ranking: Ranking | None = None
    audit: Audit | None = None
    discovery: Discovery | None = None
    strategy: Strategy | None = None
    ampm: Ampm | None = None
    skipped: dict[str, str] = Field(default_factory=dict)
