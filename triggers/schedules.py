"""Runs that Prefect asks for: by schedule, by event, or from its UI.

Prefect's own runner would start a new process for each, at several seconds a time. This takes the
same flow runs from the server and executes them in the warm process.
"""

import logging
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import SetStateStatus
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Pending

from relgrowth.flows import deployments
from relgrowth.flows.program import send_digest, update_program
from relgrowth.flows.runtime import backend
from relgrowth.flows.runtime.server import Server
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import settings

_EVERY = 1.0
_FLOWS: dict[str | None, Flow[..., Any]] = {f.name: f for f in (update_program, send_digest)}
_log = logging.getLogger(__name__)


class Schedules:
    """Keeps the deployments registered and the server running, and executes their flow runs."""

    def __init__(
        self,
        folders: Sequence[ProgramFolder],
        settle: float,
        server: Server | None,
        after_run: Callable[[ProgramFolder], None],
    ) -> None:
        self.up = True
        """Whether Prefect's server answered when last asked."""
        self._folders, self._settle, self._server, self._after_run = (
            folders,
            settle,
            server,
            after_run,
        )
        self._stale = threading.Event()
        self._configs: dict[ProgramFolder, ProgramConfig] | None = None
        self._flows: dict[UUID, Flow[..., Any]] = {}
        self._running: dict[UUID, Future[None]] = {}

    def settings_changed(self) -> None:
        """Have the deployments brought up to date."""
        self._stale.set()

    def register(self) -> None:
        """Register the deployments, if a configuration has changed."""
        self._stale.clear()
        configs = {folder: _config(folder) for folder in self._folders}
        if configs != self._configs:
            self._configs = None
            described = deployments.describe(configs, self._settle)
            made = zip(deployments.register(described), described, strict=True)
            self._flows = {identifier: _FLOWS[each.flow_name] for identifier, each in made}
            self._configs = configs

    def run(self, stop: threading.Event) -> None:
        """Until `stop` is set."""
        with ThreadPoolExecutor(4, "scheduled") as pool:
            while not stop.is_set():
                try:
                    self._revive(stop)
                    self._poll(pool, stop)
                except Exception as error:
                    if self.up and not stop.is_set():
                        _log.warning(
                            "Prefect's server does not answer (%s). Logs are still assessed and "
                            "emailed; schedules and events wait for it.",
                            str(error).partition("\n")[0],
                        )
                    self.up, self._configs = False, None
                    stop.wait(_EVERY)

    def _revive(self, stop: threading.Event) -> None:
        if self._server and not self._server.alive:
            _log.warning("Prefect's server has stopped, and is being started again.")
            self._server.start()
            self._server.wait(stop)

    def _poll(self, pool: ThreadPoolExecutor, stop: threading.Event) -> None:
        if reason := backend.unreachable():
            raise RelgrowthError(reason)
        with get_client(sync_client=True) as client:
            while not stop.is_set():
                if self._stale.is_set() or self._configs is None:
                    self.register()
                if not self.up:
                    _log.info("Prefect's server answers again.")
                self.up = True
                self._start_due(client, pool)
                stop.wait(_EVERY)

    def _start_due(self, client: SyncPrefectClient, pool: ThreadPoolExecutor) -> None:
        self._running = {key: run for key, run in self._running.items() if not run.done()}
        free = [identifier for identifier in self._flows if identifier not in self._running]
        if not free:
            return
        due = client.get_scheduled_flow_runs_for_deployments(free, datetime.now(UTC))
        for identifier in {run.deployment_id for run in due if run.deployment_id}:
            first, *later = (run for run in due if run.deployment_id == identifier)
            # After a long stop, one run does for all that were missed: one digest, not ten.
            for run in (run for run in later if run.parameters == first.parameters):
                client.set_flow_run_state(run.id, Cancelled(message=f"Covered by {first.name}."))
            if client.set_flow_run_state(first.id, Pending()).status == SetStateStatus.ACCEPT:
                claimed = client.read_flow_run(first.id)
                self._running[identifier] = pool.submit(
                    self._execute, self._flows[identifier], claimed
                )

    def _execute(self, flow: Flow[..., Any], run: FlowRun) -> None:
        paths = run.parameters.get("folders") or [run.parameters.get("folder")]
        try:
            run_flow(flow, flow_run=run)
        except Exception as error:
            _log.warning("%s failed for %s: %s", flow.name, paths[0], error)
        for folder in self._folders:
            if str(folder.path) == paths[0]:
                self._after_run(folder)


def _config(folder: ProgramFolder) -> ProgramConfig:
    """A program that has never had a good configuration can still be run from the UI."""
    try:
        return settings.of_program(folder, unattended=True).config
    except TransientError:
        raise
    except RelgrowthError:
        return ProgramConfig(name=folder.name)
