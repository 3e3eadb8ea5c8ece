"""The Prefect server that the flows report to: the user's own, or one started for the purpose."""

import importlib
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from relgrowth.flows.runtime.server import Server
from relgrowth.schemas.errors import RelgrowthError

_DEFAULTS = {
    # Without these two, a server that stops soon after a flow loses its task records.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "200",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_BATCH_SIZE": "500",
    "PREFECT_SERVER_DEPLOYMENTS_CONCURRENCY_SLOT_WAIT_SECONDS": "1",
    "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_CLIENT_MAX_RETRIES": "3",
}
_QUIET = {
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL": "CRITICAL",
}


def home() -> Path:
    """The product's own state folder, which holds Prefect's records unless the user has a home."""
    from platformdirs import user_state_path

    path = Path(os.environ.get("RELGROWTH_HOME") or user_state_path("relgrowth")).resolve()
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise RelgrowthError(
            f"{path} cannot be made ({error.strerror}). Set RELGROWTH_HOME to a folder that can."
        ) from None
    return path


def prepare() -> None:
    """Default Prefect's settings. Call it before Prefect is imported."""
    verbose = logging.getLogger("relgrowth").isEnabledFor(logging.DEBUG)
    folders = {
        "PREFECT_HOME": str(home() / "prefect"),
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home() / "prefect-ui"),
    }
    for key, value in (_DEFAULTS | folders | ({} if verbose else _QUIET)).items():
        os.environ.setdefault(key, value)


@contextmanager
def connected(
    *, lasting: bool = False, port: int | None = None, meanwhile: Callable[[], object] = object
) -> Iterator[Server | None]:
    """Provide a server, which is None where `PREFECT_API_URL` names the user's own.

    Import Prefect inside the block. `meanwhile` is called while a server is starting.
    """
    prepare()
    if os.environ.get("PREFECT_API_URL"):
        meanwhile()
        try:
            yield None
        finally:
            _flush()
        return
    server = Server(home(), lasting=lasting, port=port)
    with ExitStack() as stack:
        stack.callback(server.stop)
        server.start()
        stack.enter_context(_pointed_at(server))
        meanwhile()
        server.wait()
        stack.callback(_flush)
        yield server


def load_flows() -> None:
    """Import now what a first run would wait for. It suits `meanwhile`."""
    importlib.import_module("relgrowth.flows.program")


def unreachable() -> str | None:
    """Why the server does not answer, or None if it does."""
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, temporary_settings

    try:
        with (
            temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}),
            get_client({"timeout": 5}, sync_client=True) as client,
        ):
            client.hello().raise_for_status()
    except Exception as error:
        return str(error).partition("\n")[0] or type(error).__name__
    return None


def require_own_server() -> None:
    """Workers and their pool need a server that outlasts any one command."""
    if not os.environ.get("PREFECT_API_URL"):
        raise RelgrowthError(
            "Set PREFECT_API_URL to the Prefect server that the workers share, such as "
            "http://127.0.0.1:4200/api."
        )
    prepare()
    require_server()


def require_server() -> None:
    """Stop with a plain message if the server does not answer."""
    if reason := unreachable():
        raise RelgrowthError(
            f"The Prefect server that PREFECT_API_URL names does not answer ({reason}). Start it, "
            "or unset that variable and relgrowth starts its own."
        )


@contextmanager
def _pointed_at(server: Server) -> Iterator[None]:
    """Through the environment for new threads and processes, and through Prefect for this one."""
    before = dict(os.environ)
    bypass = ",".join(filter(None, [before.get("no_proxy") or before.get("NO_PROXY"), "127.0.0.1"]))
    changes = {"PREFECT_API_URL": server.api_url, "no_proxy": bypass}
    os.environ.update(changes)
    try:
        from prefect.settings import PREFECT_API_URL, temporary_settings

        with temporary_settings({PREFECT_API_URL: server.api_url}):
            yield
    finally:
        for key in changes:
            del os.environ[key]
        os.environ.update({key: before[key] for key in changes if key in before})


def _flush() -> None:
    """Prefect sends logs and events from threads of its own, which need the server to the end."""
    if "prefect" in sys.modules:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        APILogWorker.drain_all(timeout=5)
        EventsWorker.drain_all(timeout=5)
