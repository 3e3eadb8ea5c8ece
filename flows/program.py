"""The flows of a program. Folders are absolute paths, since a worker runs somewhere else."""

import time
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from prefect import Task, flow
from prefect.context import FlowRunContext
from prefect.utilities.annotations import quote

from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks import steps
from relgrowth.tasks.program import locks, settings

__all__ = ["deliver_email", "send_digest", "update_program"]

Given = ParamSpec("Given")
Result = TypeVar("Result")


@flow(name="update-program", persist_result=False)
def update_program(
    folder: str, force: bool = False, settle: float = 0.0, send_email: bool = True
) -> int | None:
    """Ingest the inbox, assess, render and email. Returns the new assessment's number, if any.

    `force` assesses even if nothing has changed. A file touched in the last `settle` seconds is
    given that long again, and is then left for the next run.
    """
    program = ProgramFolder.at(folder)
    with locks.held(program, "run"):
        given = settings.of_program(program, unattended=True)
        if _task(steps.ingest)(program, given, settle).waiting:
            time.sleep(settle)
            _task(steps.ingest)(program, given, settle)
        assessed = _task(steps.assess)(program, given, force=force)
        _task(steps.render)(program, given)
    if send_email:
        _task(steps.deliver)(program, given, early=True)
    if assessed and FlowRunContext.get():
        _task(steps.tell_prefect)(program, assessed)
    return assessed.statuses[-1].assessment if assessed else None


@flow(name="deliver-email", persist_result=False)
def deliver_email(folder: str, early: bool = False) -> None:
    """Send the email that is due or, if `early`, all that is queued."""
    program = ProgramFolder.at(folder)
    _task(steps.deliver)(program, settings.of_program(program, unattended=True), early=early)


@flow(name="send-digest", persist_result=False)
def send_digest(folders: list[str]) -> None:
    """Email the latest status of some programs as one message, under the first's `[email]`."""
    programs = [ProgramFolder.at(folder) for folder in folders]
    given = settings.of_program(programs[0], unattended=True)
    _task(steps.queue_digest)(programs, given)
    _task(steps.deliver)(programs[0], given)


def _task(step: Task[Given, Result]) -> Callable[Given, Result]:
    """The task; or its plain function, where a flow's body is called because Prefect is down."""
    if not FlowRunContext.get():
        return step.fn

    def call(*args: Given.args, **kwargs: Given.kwargs) -> Result:
        # Quoted, or Prefect would walk through every figure of a status in search of futures.
        return step(*map(quote, args), **kwargs)  # type: ignore[arg-type]

    return call
