"""The folder watcher. It only says where to look: a run decides from the bytes what is new."""

import logging
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

import watchfiles

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.ledger import POSTED
from relgrowth.tasks.program.inbox import is_scratch

SWEEP = 30.0
"""Seconds between looks at every program, which catch whatever no notification told of."""

_log = logging.getLogger(__name__)


def watch(
    folders: Sequence[ProgramFolder],
    on_change: Callable[[ProgramFolder], None],
    stop: threading.Event,
    *,
    poll: bool = False,
) -> None:
    """Call back until `stop` is set. Network shares send no notifications, and need `poll`."""
    while not stop.is_set():
        # An inbox may be a link to a share, and a folder may have been replaced since last time.
        inboxes = {inbox: folder for folder in folders if (inbox := _real_inbox(folder))}
        configs = {folder.path / "program.toml": folder for folder in folders}
        roots = {folder.path for folder in folders}
        roots |= {inbox for inbox in inboxes if inbox.parent not in roots}
        try:
            changes = watchfiles.watch(
                *(root for root in roots if root.exists()),
                watch_filter=None,
                debounce=200,
                step=20,
                stop_event=stop,
                rust_timeout=500,
                yield_on_timeout=True,
                force_polling=poll or None,
                poll_delay_ms=500,
                ignore_permission_denied=True,
            )
            for turn, batch in enumerate(changes):
                owners = {_owner(Path(path), configs, inboxes) for _, path in batch}
                # The first turn shows that the watch is set: only now can nothing be missed.
                for folder in folders if turn == 0 else filter(None, owners):
                    on_change(folder)
        except (OSError, RuntimeError) as error:
            _log.warning("The folders cannot be watched (%s), so they are polled.", error)
            poll = True
            stop.wait(1)


def sweep(
    folders: Sequence[ProgramFolder],
    on_change: Callable[[ProgramFolder], None],
    stop: threading.Event,
) -> None:
    """Call back for every program now, and every `SWEEP` seconds until `stop` is set."""
    while True:
        for folder in folders:
            on_change(folder)
        if stop.wait(SWEEP):
            return


def _real_inbox(folder: ProgramFolder) -> Path | None:
    """None for one that cannot be used. The program's update says why."""
    try:
        return folder.inbox.resolve()
    except (RelgrowthError, OSError, RuntimeError):
        return None


def _owner(
    path: Path, configs: dict[Path, ProgramFolder], inboxes: dict[Path, ProgramFolder]
) -> ProgramFolder | None:
    if path in configs or is_scratch(path.name):
        return configs.get(path)
    inbox = next((parent for parent in (path, *path.parents) if parent in inboxes), None)
    # The intake announces its own files.
    return inboxes[inbox] if inbox and not path.is_relative_to(inbox / POSTED) else None
