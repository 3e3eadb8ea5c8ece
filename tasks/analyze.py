"""The assessment of loose files, in memory: nothing is stored, and Prefect is not started."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from relgrowth.schemas.config import load
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.assess.status import account
from relgrowth.tasks.ingest.batch import in_memory
from relgrowth.tasks.program import inbox
from relgrowth.tasks.program.inbox import LogFile

__all__ = ["analyze"]


@dataclass(frozen=True)
class Inputs:
    """Some files, and the configuration to read them under."""

    files: list[LogFile]
    config: ProgramConfig
    base: Path
    """What the configuration's own paths are relative to."""


def analyze(
    paths: Sequence[str | Path], config: str | Path | None = None, end: float | None = None
) -> Status:
    """The status of some log files or folders, or of a program's inbox.

    `config` is a TOML file; without it a program's own is used. `end` is the test time so far,
    through which the log is taken as complete.
    """
    return status_of(gather(paths, config), end)


def status_of(inputs: Inputs, end: float | None = None) -> Status:
    """The status of gathered files."""
    if end is not None and not (math.isfinite(end) and end > 0):
        raise RelgrowthError(f"--end is the test time so far, and must be above 0, not {end:g}.")
    return account(in_memory(inputs.files, inputs.config), inputs.config, end=end).status()


def gather(paths: Sequence[str | Path], config: str | Path | None = None) -> Inputs:
    """Find the files and the configuration that some paths stand for."""
    given = list({Path(path).resolve(): Path(path) for path in paths}.values())
    files, settings = [], set()
    for path in given:
        if not path.exists():
            raise RelgrowthError(f"{path}: there is no such file or folder.")
        if (own := ProgramFolder(path)).config.is_file():
            settings.add(own.config.resolve())
            path = own.inbox
        elif path.suffix.lower() == ".toml":
            settings.add(path.resolve())
            continue
        files += inbox.scan(path) if not path.is_file() else [inbox.log_file(path, path.name)]
    if config is None and len(settings) > 1:
        raise RelgrowthError("These are several programs. Give one, or choose with --config.")
    source = Path(config) if config else next(iter(settings), None)
    if source is None:
        name = given[0].resolve().stem if given else ""
        return Inputs(_told_apart(files), ProgramConfig(name=name or "Logs"), Path.cwd())
    base = source.resolve().parent
    return Inputs(_told_apart(files), load.load(source, ProgramConfig, name=base.name), base)


def _told_apart(files: list[LogFile]) -> list[LogFile]:
    """Each file once. Two of one name go by their paths."""
    files = list({file.path.resolve(): file for file in files}.values())
    names = Counter(file.name for file in files)
    return inbox.in_order(
        file if names[file.name] == 1 else inbox.log_file(file.path, file.path.as_posix())
        for file in files
    )
