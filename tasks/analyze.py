"""The assessment of loose files and data frames: nothing is stored, and Prefect is not started."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from relgrowth.schemas.config import load
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.assess.status import account
from relgrowth.tasks.ingest.batch import in_memory
from relgrowth.tasks.ingest.given_frames import GivenFrame, with_frames
from relgrowth.tasks.notebook import sources
from relgrowth.tasks.notebook.shown_status import ShownStatus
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
    frames: Sequence[GivenFrame] = ()


def analyze(
    paths: object, config: str | Path | Mapping[str, Any] | None = None, end: float | None = None
) -> ShownStatus:
    """Run every analysis on some logs, and return the status that a report would show.

    Nothing is stored. A row that cannot be read raises no error: it is listed in the status's
    `quarantine`, and the status is then `provisional`.

    Parameters
    ----------
    paths
        A log file, a folder of logs, a program's folder, or a pandas or polars data frame; or a
        list of these; or a dict of frames by kind of log: "failures", "actions", "stages",
        "usage" or "life".
    config
        A TOML file, or a dict with the keys and tables of `program.toml`. It takes the place of
        a program's own settings, which are used by default.
    end
        The test time so far, through which the log is taken as complete, in the settings'
        `time_unit`: hours by default.

    Examples
    --------
    >>> import polars as pl
    >>> log = pl.DataFrame({"Hours": [10, 40, 90, 200, 400]})
    >>> status = analyze(log, {"name": "Pump"}, end=1000)
    >>> status.failures, round(status.crow_amsaa.mtbf.value, 1)
    (5, 510.3)
    >>> status.table("stages").select("end", "failures").rows()
    [(1000.0, 5)]
    """
    files, frames = sources.sort(paths)
    inputs = replace(gather(files, config), frames=frames)
    return ShownStatus.of(status_of(inputs, end), inputs.config.report, inputs.base)


def status_of(inputs: Inputs, end: float | None = None) -> Status:
    """The status of gathered files."""
    if end is not None and not (math.isfinite(end) and end > 0):
        raise RelgrowthError(f"--end is the test time so far, and must be above 0, not {end:g}.")
    ledger = with_frames(in_memory(inputs.files, inputs.config), inputs.frames, inputs.config)
    return account(ledger, inputs.config, end=end).status()


def gather(
    paths: Sequence[str | Path], config: str | Path | Mapping[str, Any] | None = None
) -> Inputs:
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
    name = (given[0].resolve().stem if given else "") or "Logs"
    if isinstance(config, Mapping):
        keys = load.of_mapping(config, ProgramConfig, "config", name=name)
        return Inputs(_told_apart(files), keys, Path.cwd())
    source = Path(config) if config else next(iter(settings), None)
    if source is None:
        return Inputs(_told_apart(files), ProgramConfig(name=name), Path.cwd())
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
