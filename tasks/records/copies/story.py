"""Whose word stands on one fact of one record, such as its mode, given all that was ever said.

Each file's versions of the row are heard in the order in which they came. An edit supersedes the
value that it replaces, in every file that holds that value. What is left is one value, or rivals.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from relgrowth.tasks.records.copies.voices import Voices

BLANK = 0
"""The value of an empty cell, or of a failure that is still to be scored."""


class Statement(NamedTuple):
    """One version of a row, as far as one fact goes."""

    arrival: int
    voice: int
    value: int
    """Equal values have equal numbers."""
    silent_since: int
    """The revision at which the row left its file, or the file the inbox; or 0."""


class Speaker(NamedTuple):
    """A voice whose present value stands."""

    voice: int
    edited: bool
    """It once gave another value."""


def speakers(story: Sequence[Statement], voices: Voices, *, strict: bool = False) -> list[Speaker]:
    """The voices whose values stand, the latest to speak last. If they differ, they are rivals.

    With `strict`, a difference may mean that the rows are two records, so that only a copy can
    overrule a file that has gone.
    """
    heard = _Hearing(voices)
    for statement in story:
        heard.hear(statement)
    last = sorted(heard.says.values(), key=lambda said: said.value not in heard.doubtful)
    rivals = [said for said in last if said.value in heard.standing]
    rivals = [said for said in rivals if said.value != BLANK] or rivals
    # What a later export has changed is superseded too, in every other file that it continues.
    changed = {
        (one, said.value) for one in rivals for said in rivals if _follows(one, said, voices)
    }
    rivals = [
        said
        for said in rivals
        if not any(
            _outlasts(one, said, voices, strict)
            or ((one, said.value) in changed and voices.continues(one.voice, said.voice))
            for one in rivals
            if one.value != said.value
        )
    ] or rivals
    if not any(voices.is_present(said.voice) for said in rivals):
        # The file that made an edit has gone, and those in the inbox never took the edit over.
        rivals += [said for said in last if not said.silent_since and said.value != BLANK]
    return [Speaker(said.voice, said.voice in heard.edited) for said in last if said in rivals]


@dataclass
class _Hearing:
    """The state of a fact, as its statements are heard one by one."""

    voices: Voices
    says: dict[int, Statement] = field(default_factory=dict)
    """By voice, in the order in which each last changed its word."""
    edited: set[int] = field(default_factory=set)
    standing: set[int] = field(default_factory=set)
    """The values that no edit has replaced."""
    replaced_by: dict[int, int] = field(default_factory=dict)
    doubtful: set[int] = field(default_factory=set)
    """Superseded values that a copy has gone back to. They are rivals, and never preferred."""

    def hear(self, said: Statement) -> None:
        before = self.says.get(said.voice)
        if before and before.value == said.value:
            return
        self.says.pop(said.voice, None)
        self.says[said.voice] = said
        is_standing = said.value in self.standing - self.doubtful
        replacer = None if is_standing else self.replaced_by.get(said.value)
        if before is None:
            # A superseded value does not come back by arriving in another file.
            if replacer is None:
                self.standing.add(said.value)
            return
        self.edited.add(said.voice)
        if replacer is None or _may_change_back(said.voice, replacer, self.voices):
            # An edit of a value that is out of date replaces nothing, and so makes a rival.
            if before.value in self.standing - self.doubtful:
                self.replaced_by[before.value] = said.voice
            self.standing = self.standing - {before.value} | {said.value}
            self.doubtful -= {before.value, said.value}
        elif before.value in self.standing:
            self.standing.add(said.value)
            self.doubtful.add(said.value)


def _may_change_back(voice: int, replacer: int, voices: Voices) -> bool:
    """In the live log that is an edit. A copy may only have been overwritten by an older one."""
    return voice == replacer or voices.leads(voice, replacer) or not voices.is_present(replacer)


def _outlasts(one: Statement, other: Statement, voices: Voices, strict: bool) -> bool:
    """Whether the first was still in the inbox when the second had gone."""
    is_later = (one.silent_since or math.inf) > (other.silent_since or math.inf)
    return is_later and (not strict or voices.are_copies(one.voice, other.voice))


def _follows(one: Statement, other: Statement, voices: Voices) -> bool:
    """Whether the first came after the second's last save, in a file that continues it."""
    came_later = one.value != other.value and one.arrival > voices[other.voice].saved_in
    return came_later and not one.silent_since and voices.continues(one.voice, other.voice)
