"""A stage's own assessment is compared with that of the stage before."""

from collections.abc import Sequence

from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.changes import Changes
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.assess.history import changes
from relgrowth.tasks.assess.history.recall import recall
from relgrowth.tasks.assess.history.record_difference import Moment, between
from relgrowth.tasks.assess.status import Account
from relgrowth.warehouse import assessments
from relgrowth.warehouse.connection import reading


def compared(
    folder: ProgramFolder, drafts: Sequence[Status], books: Account, toml: str
) -> list[Status]:
    """The numbered drafts of one run. Each that ends a stage, but the first, has its `changes`."""
    if not any(draft.stage for draft in drafts):
        return list(drafts)
    with reading(folder) as db:
        ends = [(s.time, s.assessment) for s in assessments.history(db) if s.stage]
    fresh = {draft.assessment or 0: draft for draft in drafts if draft.stage}
    ends += [(draft.time, number) for number, draft in fresh.items()]

    def moment(status: Status) -> Moment:
        return Moment(books, status.time if status.back_dated else None)

    def since_stage_before(draft: Status) -> Changes | None:
        earlier = [(time, number) for time, number in ends if time < draft.time]
        if not (draft.stage and earlier):
            return None
        if (number := max(earlier)[1]) in fresh:
            before, then, old_toml = fresh[number], moment(fresh[number]), toml
        else:
            try:
                stored = recall(folder, number)
            except TransientError:
                raise
            except RelgrowthError:  # Settings that no longer load must not stop every later run.
                return None
            before, then, old_toml = stored.status, Moment(stored.books, stored.cut), stored.toml
        found = changes.since(before, between(then, moment(draft)), old_toml, toml)
        return found.model_copy(update={"since_stage": before.stage})

    return [draft.model_copy(update={"changes": since_stage_before(draft)}) for draft in drafts]
