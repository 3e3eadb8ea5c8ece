"""What Prefect's UI shows of a run: a name that says whose it is and why, and its log lines."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import FlowRunResponse
from prefect.context import FlowRunContext
from prefect.logging import get_run_logger

from relgrowth.wording.numbers import listed, one_line, shortened

_cause: ContextVar[str] = ContextVar("cause", default="called from Python")


@contextmanager
def because(cause: str) -> Iterator[None]:
    """Give the reason for the flows that are called in a block."""
    before = _cause.set(cause)
    try:
        yield
    finally:
        _cause.reset(before)


def name_of(run: FlowRun | FlowRunResponse) -> str:
    """As in "pump: on schedule", or "pump: rig2.csv arrived"."""
    folders = run.parameters.get("folders") or [run.parameters.get("folder")]
    programs = listed([Path(str(folder)).name for folder in folders], 3)
    if run.deployment_id is None:
        cause = _cause.get()
    elif run.auto_scheduled:
        cause = "on schedule"
    else:
        by_event = run.created_by and run.created_by.type == "AUTOMATION"
        cause = "on an event" if by_event else "on request"
    what = "digest " if "folders" in run.parameters else ""
    return shortened(one_line(f"{programs}: {what}{cause}"), 200)


def current_name() -> str:
    """A flow's `flow_run_name`."""
    context = FlowRunContext.get()
    assert context is not None
    assert context.flow_run is not None
    return name_of(context.flow_run)


def tell(line: str) -> None:
    """Add a line to the present run's log, and not to the terminal's."""
    if FlowRunContext.get():
        get_run_logger().info(line)


class _ToTheRun(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if FlowRunContext.get():
            get_run_logger().log(record.levelno, self.format(record))


def copy_the_steps_log() -> None:
    """From now on, whatever a step logs during a run also goes to that run's log."""
    logging.getLogger("relgrowth.tasks").addHandler(_ToTheRun(logging.INFO))
    if not (product := logging.getLogger("relgrowth")).level:
        product.setLevel(logging.INFO)  # A worker's process has set up no logging of ours.
