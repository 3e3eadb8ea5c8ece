"""A comparison in words, the same in the terminal, on its page and on a slide."""

from dataclasses import dataclass

from relgrowth.schemas.comparison import Comparison, Share, Side
from relgrowth.wording.numbers import MISSING, listed, number
from relgrowth.wording.terms import Terms

NOTE = (
    "The settings are changed first, then the scores, and the new test is added last. Each share "
    "is what its step does, so they add up."
)
_RELEASE = "This release of relgrowth computes another figure than the one that was published."


@dataclass(frozen=True)
class Cause:
    """A row of the table of causes."""

    title: str
    meaning: str
    change: str
    details: tuple[str, ...]


def title(side: Side) -> str:
    """As in "assessment 4 (CDR and end of DT2)"."""
    names = [*side.baselines, *([f"end of {side.stage}"] if side.stage else [])]
    return f"assessment {side.assessment}" + (f" ({listed(names, 3)})" if names else "")


def lead(comparison: Comparison, terms: Terms) -> str:
    """The change as a whole."""
    sides = comparison.before, comparison.after
    before, after = (side.mtbf.value if side.mtbf else None for side in sides)
    if before is None or after is None:
        without = [title(s) for s, mtbf in zip(sides, (before, after), strict=True) if mtbf is None]
        return f"There is no {terms.measure} to compare in {listed(list(dict.fromkeys(without)))}."
    if terms.figure(before) == terms.figure(after):
        return f"{terms.title} is unchanged, at {terms.amount(after)}."
    verb = "rose" if after > before else "fell"
    return f"{terms.title} {verb} from {terms.figure(before)} to {terms.amount(after)}."


def cautions(comparison: Comparison) -> list[str]:
    """What must be read with the figures."""
    sides = dict.fromkeys((comparison.before, comparison.after))
    return [
        f"The data of {title(s)} were provisional, so it may flatter."
        for s in sides
        if s.provisional
    ]


def causes(comparison: Comparison, terms: Terms) -> list[Cause]:
    """The three causes, and the release of relgrowth where that made a difference."""
    shares = {
        ("New test", "Further test time, with its failures and fixes."): comparison.new_test,
        (
            "Re-scoring",
            "Earlier records that were edited, withdrawn or late.",
        ): comparison.rescoring,
        ("Settings", "Changes to program.toml."): comparison.settings,
    }
    found = [Cause(*words, _signed(share, terms), share.details) for words, share in shares.items()]
    if comparison.release.change != 0:
        found.append(Cause("Release", _RELEASE, _signed(comparison.release, terms), ()))
    return found


def _signed(share: Share, terms: Terms) -> str:
    change = share.reliability_change if terms.one_shot else share.change
    if change is None:
        return MISSING
    return f"+{number(change)}" if change > 0 else number(change)
