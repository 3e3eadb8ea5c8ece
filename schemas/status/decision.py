"""The in-time accept/reject decision, and its confirmation."""

from relgrowth.models.limits import Verdict as Verdict
from relgrowth.schemas.status.base import Part, Section


class Risks(Part):
    """The risks achieved at one step, for one look. The first two are joint with the prior."""

    producer: float
    consumer: float
    producer_conditional: float
    """The chance of "reject" for a system that is at the upper MTBF."""
    consumer_conditional: float
    """The chance of "accept" for a system that is at the lower MTBF."""


class DecisionStep(Part):
    """One gap between failures. Its figures are null where tied failures left nothing to fit."""

    step: int
    a: float | None
    b: float | None
    """At most 1 is no growth."""
    prior_rate: float | None
    pi0: float | None
    odds: float | None
    threshold_producer: float | None
    threshold_consumer: float | None
    verdict: Verdict
    """The rule's own, for this gap alone: it is not confirmed, and is never withheld."""
    time: float = 0.0
    """The test time at which the gap ended."""
    gap: float = 0.0
    reject_before: float | None = None
    accept_from: float | None = None
    """The thresholds as gap lengths: shorter than the first rejects, the second or more accepts."""
    risks: Risks | None = None


class StageVerdict(Part):
    """The rule's verdict at a closed stage's end, for one look."""

    stage: str
    time: float
    verdict: Verdict


class Evidence(Part):
    """The chart of `log_evidence` just after each failure, and now: at most 200 points."""

    time: tuple[float, ...] = ()
    log_evidence: tuple[float, ...] = ()


class FalseAccept(Part):
    """The chances that a system stuck at the lower MTBF is accepted within `failures` failures."""

    in_time: float
    confirmed: float
    failures: int
    programs: int
    """How many were simulated."""


class Decision(Section):
    """An "accept" that is not `confirmed` must never be shown as a plain accept."""

    verdict: Verdict
    confirmed: bool
    log_evidence: float
    steps: tuple[DecisionStep, ...] = ()
    """From the third. Past 500 failures, only those at each stage's end and the latest."""
    stages: tuple[StageVerdict, ...] = ()
    """From the first stage that ended with two failures or more."""

    reason: str = ""
    """Plain sentences: why this verdict, and why it is or is not confirmed."""
    withheld: bool = False
    """The rule accepts, but the data are provisional."""
    evidence_needed: float = 0.0
    lower_mtbf: float = 0.0
    upper_mtbf: float = 0.0
    producer_risk: float = 0.0
    consumer_risk: float = 0.0
    time: float = 0.0
    """The test time through which the log is complete. No later time was used."""
    failures: int = 0
    running: DecisionStep | None = None
    """The step under way, from the third on."""
    running_time: float = 0.0
    """The failure-free time since the last failure."""
    time_to_accept: float | None = None
    time_to_confirm: float | None = None
    """Further failure-free time: 0 once reached, null where time alone would not be enough."""
    risks: Risks | None = None
    """Of the step that gave the verdict."""
    evidence: Evidence = Evidence()
    false_accept: FalseAccept | None = None
