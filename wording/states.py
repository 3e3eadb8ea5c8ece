"""The words for each state that a status can be in, the same in every medium."""

from typing import Literal

from relgrowth.schemas.status.status import FOLDED, Status

__all__ = [
    "ACCEPTANCE",
    "AGAINST_REQUIREMENT",
    "MODE_CLASSES",
    "PLAN",
    "REQUIREMENT",
    "SECOND_OPINIONS",
    "SECTIONS",
    "Tone",
    "outcome_words",
    "verdict",
    "verdict_words",
]

Tone = Literal["good", "neutral", "caution", "bad"]

SECTIONS = {name: field.title for name, field in Status.model_fields.items() if field.title}
"""The titles of the status's sections, in the report's order."""
SECOND_OPINIONS = [name for name, field in Status.model_fields.items() if FOLDED in field.metadata]

ACCEPTANCE = {
    "demonstrated": "demonstrated",
    "not_yet": "not yet",
    "short": "short",
    "failed": "demonstration failed",
}
PLAN: dict[str, tuple[str, Tone]] = {
    "ahead": ("ahead of plan", "good"),
    "on_track": ("on track", "good"),
    "at_risk": ("at risk", "caution"),
    "behind": ("behind plan", "bad"),
}
REQUIREMENT: dict[str, tuple[str, Tone]] = {
    "met": ("above the requirement", "good"),
    "likely_met": ("not yet shown to meet the requirement", "neutral"),
    "likely_missed": ("estimated below the requirement", "caution"),
    "missed": ("below the requirement", "bad"),
    "unknown": ("not yet shown to meet the requirement", "neutral"),
}
AGAINST_REQUIREMENT = {
    "met": ("met", False),
    "likely_met": ("above", True),
    "likely_missed": ("below", True),
    "missed": ("missed", False),
    "unknown": ("cannot tell", False),
}
"""The same states in one word for a table, and whether the state could be chance."""
MODE_CLASSES = {"A": "No fix planned", "BD": "Fix to come", "BC": "Fix in"}


def verdict_words(verdict: str | None, confirmed: bool) -> str:
    """A verdict in lower case. An accept always says whether it is confirmed."""
    if verdict == "accept":
        return "accept, confirmed" if confirmed else "accept, not confirmed"
    return verdict or "no decision"


def verdict(given: str | None, confirmed: bool) -> tuple[str, Tone]:
    """A verdict's words and its tone."""
    tones: dict[str | None, Tone] = {"accept": "good" if confirmed else "caution", "reject": "bad"}
    return verdict_words(given, confirmed), tones.get(given, "neutral")


def outcome_words(outcome: tuple[str | None, bool]) -> str:
    """`Status.outcome` in a few words that stand by themselves, as in a subject line."""
    state, confirmed = outcome
    phrases: dict[str | None, str] = {
        "demonstrated": "requirement demonstrated",
        "not_yet": "requirement not yet shown",
        "short": "short of the requirement",
        "failed": ACCEPTANCE["failed"],
        "accept": "accept (confirmed)" if confirmed else "accept (not confirmed)",
    }
    return phrases.get(state) or verdict_words(state, confirmed)
