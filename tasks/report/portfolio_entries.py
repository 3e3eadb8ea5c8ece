"""The portfolio page of several programs, from what each has stored."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import settings, stored_status
from relgrowth.tasks.program.atomic_write import write_atomically
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.program.pending import pending
from relgrowth.tasks.report import portfolio
from relgrowth.tasks.report.portfolio import Entry

Link = Callable[[ProgramFolder], str | None]
Faults = Mapping[ProgramFolder, str]

_LATE = 3600


def entries(folders: Sequence[ProgramFolder], faults: Faults, link: Link) -> list[Entry]:
    """The latest status of each program, or why there is none."""
    found = []
    for folder in folders:
        try:
            found.append(
                Entry(folder.name, stored_status.status(folder), link(folder), faults.get(folder))
            )
        except Exception as error:  # Whatever is wrong with one program, the others are listed.
            found.append(Entry(folder.name, None, None, faults.get(folder, str(error))))
    return found


def faults_of(folders: Sequence[ProgramFolder]) -> Faults:
    """What can be seen to be wrong with some programs without running them."""
    faults = {}
    for folder in folders:
        try:
            given = settings.of_program(folder, unattended=True)
            late = [f.name for f in pending(folder, given).files if time.time() - f.touched > _LATE]
        except Exception as error:
            faults[folder] = str(error)
            continue
        if late:
            faults[folder] = f"{late[0]} has waited for over an hour, and is not in these figures."
        elif given.fault:
            faults[folder] = f"{given.fault} The last good one stays in force."
    return faults


def looks_of(folders: Sequence[ProgramFolder]) -> list[Look]:
    """The look of each program; the plain one where its settings cannot be had."""
    looks = [Look()] * len(folders)
    for place, folder in enumerate(folders):
        with suppress(Exception):
            looks[place] = settings.of_program(folder, unattended=True).look
    return looks


def look_of_all(folders: Sequence[ProgramFolder]) -> Look:
    """The first program's look, under the markings of them all."""
    looks = looks_of(folders) or [Look()]
    markings = " · ".join(dict.fromkeys(look.marking for look in looks if look.marking))
    return replace(looks[0].shared_with(looks[1:]), marking=markings or None)


def page(folders: Sequence[ProgramFolder], faults: Faults, link: Link) -> str:
    """The page of some programs."""
    return portfolio.render(entries(folders, faults, link), look_of_all(folders))


def write(folders: Sequence[ProgramFolder], faults: Faults, path: Path) -> None:
    """Write the page with links to the reports on disk, unless it is already as it should be."""
    home = path.resolve().parent

    def link(folder: ProgramFolder) -> str:
        report = folder.report(None, ".html")
        if report.anchor != home.anchor:
            return report.as_uri()
        return quote(Path(os.path.relpath(report, home)).as_posix())

    data = page(folders, faults, link).encode()
    if not path.exists() or path.read_bytes() != data:
        home.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
