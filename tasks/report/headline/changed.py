"""What has changed since the assessment before, in words."""

from collections.abc import Iterator

from relgrowth.schemas.status.changes import Changes
from relgrowth.schemas.status.status import Status
from relgrowth.wording import states
from relgrowth.wording.numbers import count, given, listed, shortened
from relgrowth.wording.terms import Terms

_COUNTED = 20


def change_lists(changes: Changes | None) -> list[tuple[str, tuple[str, ...]]]:
    """(kind, sentences) for each kind of change that there has been, new failures aside."""
    if changes is None:
        return []
    kinds = {
        "re-scored failures": changes.rescored,
        "fixes": changes.fixes,
        "configuration": changes.configuration,
        "stages and readings": changes.other_records,
    }
    return [(kind, sentences) for kind, sentences in kinds.items() if sentences]


def previous_outcome(status: Status) -> tuple[str | None, bool]:
    """What `Status.outcome` was in the assessment before."""
    changes = status.changes
    if changes is None:
        return None, False
    if status.in_time_leads:
        return changes.previous_verdict, changes.previous_confirmed
    return changes.previous_acceptance, False


def what_changed(status: Status, terms: Terms) -> Iterator[str]:
    changes = status.changes
    if changes is None:
        yield "There is no earlier report to compare with."
        return
    added = status.time - changes.previous_time
    failures = count(changes.new_failures, "new failure") if changes.new_failures else ""
    news = failures or "no new failure"
    if abs(added) > 1e-9 * status.time:
        amount = given(abs(added), digits=3)
        news += f" in {amount} more {terms.unit}" if added > 0 else f", {amount} fewer {terms.unit}"
    edits = (
        (changes.rescored, "re-scored row", "re-scored rows"),
        (changes.fixes, "new or changed fix", "new or changed fixes"),
        (changes.configuration, "changed setting", "changed settings"),
    )
    # A long list may have been cut, so its length is no count.
    tallies = [
        f"many {several}" if len(sentences) > _COUNTED else count(len(sentences), one, several)
        for sentences, one, several in edits
        if sentences
    ]
    since = f"assessment {changes.since}"
    if changes.since_stage:
        since = f"the end of {shortened(changes.since_stage, 40)}"
    yield f"Since {since}: {listed([news, *tallies])}."
    before = changes.previous_mtbf.value if changes.previous_mtbf else None
    now = status.mtbf.value if status.mtbf else None
    if before and now and terms.figure(before) != terms.figure(now):
        verb = "rose" if now > before else "fell"
        yield f"{terms.title} {verb} from {terms.figure(before)} to {terms.figure(now)}."
    elif before and now:
        yield f"{terms.title} is unchanged."
    were = []
    if changes.previous_standing and changes.previous_standing != status.standing:
        were.append(f"the program was {states.PLAN[changes.previous_standing][0]}")
    if (earlier := previous_outcome(status))[0] and earlier != status.outcome:
        were.append(f"the decision was “{states.outcome_words(earlier)}”")
    if changes.previous_provisional and not status.provisional:
        were.append("the data were provisional")
    if were:
        yield f"Before, {listed(were)}."
