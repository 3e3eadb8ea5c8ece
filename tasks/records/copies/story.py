"""Whose word stands on one fact of one record, such as its mode, given all that was ever said.

Each file's versions of the row are heard in the order in which they came. An edit supersedes the
value that it replaces, in every file that holds that value. What is left is one value, or rivals.
"""

import math
from collections.abc import Sequence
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
    last, edited, standing = _hear(story, voices)
    rivals = [said for said in last if said.value in standing]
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
    return [Speaker(said.voice, said.voice in edited) for said in last if said in rivals]


def _hear(story: Sequence[Statement], voices: Voices) -> tuple[list[Statement], set[int], set[int]]:
    """What each voice says now, which voices have edited, and the values that nothing replaced."""
    says: dict[int, Statement] = {}
    edited: set[int] = set()
    standing: set[int] = set()
    replaced_by: dict[int, int] = {}
    for said in story:
        before = says.get(said.voice)
        if before and before.value == said.value:
            continue
        says.pop(said.voice, None)
        says[said.voice] = said
        replacer = None if said.value in standing else replaced_by.get(said.value)
        if before is None:
            # A superseded value does not come back by arriving in another file.
            if replacer is None:
                standing.add(said.value)
            continue
        edited.add(said.voice)
        may_restore = replacer is None or _may_change_back(said.voice, replacer, voices)
        if before.value in standing and may_restore:
            standing.remove(before.value)
            replaced_by[before.value] = said.voice
            standing.add(said.value)
        elif before.value in standing or may_restore:
            standing.add(said.value)  # It is a rival, and replaces nothing.
    return list(says.values()), edited, standing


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
