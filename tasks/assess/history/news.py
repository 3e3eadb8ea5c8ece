"""What an assessment has to tell, for email and for events."""

import uuid
from dataclasses import dataclass

from relgrowth.schemas.config.delivery import EmailSettings, Occasion, bare
from relgrowth.schemas.status.status import Status


@dataclass(frozen=True)
class News:
    """The differences from the assessment before that someone may want to hear of."""

    stages: tuple[str, ...]
    verdict_changed: bool
    """`Status.verdict`, which the event of that name tells of."""
    outcome_changed: bool
    """The decision on the first screen, or that of a measure, which email tells of."""
    standing_changed: bool
    quarantined: int
    """Faults that were not in quarantine before."""

    @property
    def occasions(self) -> set[Occasion]:
        """The words of `when` under `[email]` that it answers to."""
        met: dict[Occasion, object] = {
            "stage": self.stages,
            "change": self.outcome_changed or self.standing_changed,
            "quarantine": self.quarantined,
            "always": True,
        }
        return {occasion for occasion, holds in met.items() if holds}


def of(status: Status, previous: Status | None) -> News:
    """A first assessment changes whatever it has a verdict or a standing on."""
    verdict = (previous.verdict, previous.confirmed) if previous else (None, False)
    known = {(q.file, q.value, q.reason) for q in previous.quarantine} if previous else set()
    return News(
        stages=status.stages_closed,
        verdict_changed=(status.verdict, status.confirmed) != verdict,
        outcome_changed=status.outcome != (previous.outcome if previous else (None, False))
        or _of_measures(status) != _of_measures(previous),
        standing_changed=status.standing != (previous.standing if previous else None),
        quarantined=sum((q.file, q.value, q.reason) not in known for q in status.quarantine),
    )


def _of_measures(status: Status | None) -> dict[str, str]:
    measures = status.measures if status else ()
    return {each.name: each.acceptance for each in measures if each.acceptance}


def message_id(email: EmailSettings) -> str:
    """A new Message-ID in the sender's domain."""
    return f"<{uuid.uuid4().hex}@{bare(email.sender).rpartition('@')[2]}>"
