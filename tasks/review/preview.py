"""What a log would do to a program if it were posted. Nothing is stored."""

from dataclasses import dataclass
from pathlib import Path

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.kinds import KINDS
from relgrowth.schemas.ledger import POSTED, FileReading, source_of
from relgrowth.schemas.records import Ledger
from relgrowth.schemas.status.data import Quarantined
from relgrowth.schemas.status.questions import Question
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.assess.history import changes
from relgrowth.tasks.assess.history.record_difference import Moment, between
from relgrowth.tasks.assess.status import Account, account
from relgrowth.tasks.ingest import batch
from relgrowth.tasks.program import inbox
from relgrowth.tasks.records.in_force import in_force
from relgrowth.tasks.report.headline.changed import change_lists
from relgrowth.tasks.report.headline.lead import Headline
from relgrowth.warehouse import files, versions
from relgrowth.warehouse.connection import reading
from relgrowth.wording.terms import Terms

_POST = "this upload"
"""Posts are in the order of their names, which begin with a date. This one comes after them all."""


@dataclass(frozen=True)
class Outcome:
    """One way to take a file in, and what would come of it."""

    replaces: bool
    status: Status
    lost: int
    """How many records count now, and then would not."""
    faults: tuple[Quarantined, ...]
    """Those that are not in quarantine now."""
    notices: tuple[str, ...]
    questions: tuple[Question, ...]

    @property
    def headline(self) -> Headline:
        """The first screen that the report would have."""
        return Headline.of(self.status)

    @property
    def edits(self) -> list[tuple[str, tuple[str, ...]]]:
        """(kind, sentences) for each kind of change, new failures aside."""
        return change_lists(self.status.changes)


@dataclass(frozen=True)
class Preview:
    """How a file would be read, and what it would change."""

    name: str
    reading: FileReading
    now: Status
    outcomes: tuple[Outcome, ...]
    """Two where the name has been posted before. The one to advise is first."""
    also_in_inbox: bool
    """A file of that name was saved in the inbox. A post does not replace it."""

    @property
    def terms(self) -> Terms:
        """Of the program as it would be."""
        return Terms.of(self.outcomes[0].status)


def of(folder: ProgramFolder, config: ProgramConfig, name: str, path: Path) -> Preview:
    """Try the file at `path` as a post under `name`."""
    ledger = _ledger(folder, config)
    books = account(ledger, config)
    now = books.status()
    sources = {source_of(each.file) for each in in_force(ledger).deliveries}
    outcomes = []
    for replaces in (False, True) if f"{POSTED}/{name}" in sources else (False,):
        post = f"{POSTED}/{name}/{_POST}{'.replace' if replaces else ''}{Path(name).suffix.lower()}"
        after = batch.with_new_file(ledger, inbox.log_file(path, post), config)
        outcomes.append(_outcome(books, now, account(after, config), replaces))
        how_read = after.deliveries[-1].reading
        if how_read.refused:  # What cannot be read replaces nothing.
            break
    # A corrected file should replace the earlier one, but never by advice where rows would go.
    outcomes.sort(key=lambda each: (each.lost, not each.replaces))
    return Preview(name, how_read, now, tuple(outcomes), name in sources)


def _ledger(folder: ProgramFolder, config: ProgramConfig) -> Ledger:
    if not folder.warehouse.exists():
        return batch.in_memory([], config)
    with reading(folder) as db:
        return versions.ledger(db, files.revision(db))


def _outcome(before: Account, now: Status, after: Account, replaces: bool) -> Outcome:
    changed = changes.since(now, between(Moment(before), Moment(after)), "", "")
    old, new = before.records.rows, after.records.rows
    known_faults, known_notices = set(before.quarantine), set(before.data.notices)
    return Outcome(
        replaces=replaces,
        status=after.status().model_copy(update={"changes": changed}),
        lost=sum(old[kind].join(new[kind], on="record", how="anti").height for kind in KINDS),
        faults=tuple(fault for fault in after.quarantine if fault not in known_faults),
        notices=tuple(each.message for each in after.data.notices if each not in known_notices),
        questions=tuple(each for each in after.data.questions if each not in before.data.questions),
    )
