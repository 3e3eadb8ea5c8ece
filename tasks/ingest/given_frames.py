"""Data frames, which go through the same reader, questions and quarantine as files."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from relgrowth.schemas.config.logs import FileSettings
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.records import Ledger
from relgrowth.tasks.ingest.batch import Batch, after, last_revision
from relgrowth.tasks.ingest.formats import data_frames
from relgrowth.tasks.ingest.formats.grid import Refusal
from relgrowth.tasks.ingest.read import FileRows, read_file, refused
from relgrowth.tasks.program.inbox import LogFile


@dataclass(frozen=True, eq=False)
class GivenFrame:
    """A pandas or polars frame, under the name that messages and `[[logs.file]]` call it by."""

    name: str
    frame: object
    kind: Kind | None = None
    """Without one, its columns tell."""


def with_frames(ledger: Ledger, frames: Sequence[GivenFrame], config: ProgramConfig) -> Ledger:
    """The ledger with each frame in it as a new log."""
    if not frames:
        return ledger
    batch, entries = Batch(config, revision=last_revision(ledger)), []
    for given in frames:
        as_file = LogFile(given.name, Path(given.name), size=0, modified_ns=0, touched=0)
        entries.append(batch.read(as_file, f"frame:{given.name}", _read(given, config)))
    return after(ledger, entries)


def _read(given: GivenFrame, config: ProgramConfig) -> FileRows:
    if given.kind:
        tables = (*config.logs.file, FileSettings(match=given.name, kind=given.kind))
        config = config.model_copy(update={"logs": config.logs.model_copy(update={"file": tables})})
    try:
        return read_file(given.name, data_frames.read(given.frame), config)
    except Refusal as refusal:
        return refused(given.name, str(refusal))
