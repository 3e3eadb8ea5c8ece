"""Runs that Prefect asks for: by schedule, by event, or from its UI.

Prefect's own runner would start a new process for each, at several seconds a time. This takes the
same flow runs from the server and executes them in the warm process.
"""

import logging
import threading
import time
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import SetStateStatus
from prefect.flow_engine import run_flow
from prefect.states import Cancelled, Failed, Pending

from relgrowth.flows import registry, run_record
from relgrowth.flows.deployments import Deployment
from relgrowth.flows.runtime import backend
from relgrowth.flows.runtime.server import Server
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import settings
from relgrowth.triggers.dispatch import Dispatcher

_EVERY = 1.0
_LOOK_AHEAD_EVERY = 20.0
_log = logging.getLogger(__name__)


class Schedules:
    """Keeps the deployments registered and the server running, and executes their flow runs."""

    def __init__(
        self,
        folders: Sequence[ProgramFolder],
        settle: float,
        server: Server | None,
        dispatcher: Dispatcher,
    ) -> None:
        self.up = True
        """Whether Prefect's server answered when last asked."""
        self._folders, self._settle, self._server = folders, settle, server
        self._dispatcher = dispatcher
        self._stale = threading.Event()
        self._stale.set()
        self._configs = {folder: ProgramConfig(name=folder.name) for folder in folders}
        self._deployed: dict[Deployment, UUID] = {}
        self._running: dict[UUID, Future[None]] = {}
        self._looked_ahead = 0.0

    def settings_changed(self) -> None:
        """Have the deployments brought up to date."""
        self._stale.set()

    def register(self) -> None:
        """Register the deployments that have changed."""
        self._stale.clear()
        try:
            self._register()
        except BaseException:
            self._stale.set()
            raise

    def _register(self) -> None:
        for folder in self._folders:
            try:
                self._configs[folder] = settings.of_program(folder, unattended=True).config
            except TransientError:
                pass  # Its schedules stay as they are, until its next update finds its settings.
            except Exception:
                # The update reports why. The program can still be run from Prefect's UI.
                self._configs[folder] = ProgramConfig(name=folder.name)
        self._deployed, faults = registry.register(
            self._configs, self._settle, None, self._deployed
        )
        for folder in self._folders:
            self._dispatcher.report(folder, "schedule", faults.get(folder))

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
                            "Prefect's server cannot be used (%s). Logs are still assessed and "
                            "emailed; schedules and events wait for it.",
                            str(error).partition("\n")[0],
                        )
                    self.up = False
                    self._stale.set()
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
                if self._stale.is_set():
                    self.register()
                if not self.up:
                    _log.info("Prefect's server answers again.")
                self.up = True
                self._start_due(client, pool)
                self._name_coming_runs(client)
                stop.wait(_EVERY)

    def _start_due(self, client: SyncPrefectClient, pool: ThreadPoolExecutor) -> None:
        self._running = {key: run for key, run in self._running.items() if not run.done()}
        free = {key: each.flow for each, key in self._deployed.items() if key not in self._running}
        if not free:
            return
        due = client.get_scheduled_flow_runs_for_deployments(list(free), datetime.now(UTC))
        for identifier in {run.deployment_id for run in due if run.deployment_id}:
            first, *later = (run for run in due if run.deployment_id == identifier)
            # After a long stop, one run does for all that were missed.
            for run in (run for run in later if run.parameters == first.parameters):
                client.set_flow_run_state(run.id, Cancelled(message="An earlier run covers it."))
            if client.set_flow_run_state(first.id, Pending()).status != SetStateStatus.ACCEPT:
                continue
            claimed = client.read_flow_run(first.id)
            if folders := served(claimed.parameters, self._folders):
                work = pool.submit(self._execute, free[identifier], claimed, folders)
                self._running[identifier] = work
            else:
                refusal = "It names a folder that is not served. Give it to relgrowth serve."
                client.set_flow_run_state(first.id, Failed(message=refusal), force=True)

    def _name_coming_runs(self, client: SyncPrefectClient) -> None:
        """The scheduler makes runs ahead of time, under names of its own invention."""
        if time.monotonic() - self._looked_ahead < _LOOK_AHEAD_EVERY:
            return
        self._looked_ahead = time.monotonic()
        timed = [identifier for each, identifier in self._deployed.items() if each.timing]
        for run in client.get_scheduled_flow_runs_for_deployments(timed) if timed else ():
            if run.name != (name := run_record.name_of(run)):
                client.set_flow_run_name(run.id, name)

    def _execute(self, flow: Flow[..., Any], run: FlowRun, folders: list[ProgramFolder]) -> None:
        try:
            run_flow(flow, flow_run=run)
        except Exception as error:
            _log.warning("%s failed for %s: %s", flow.name, folders[0].name, error)
        for folder in folders:
            self._dispatcher.mail.ask(folder)


def served(parameters: dict[str, Any], folders: Sequence[ProgramFolder]) -> list[ProgramFolder]:
    """The programs that a run's parameters name; none, unless every one of them is served.

    Whoever can reach Prefect can set the parameters, and must not thereby run any folder at all.
    """
    named = parameters.get("folders", [])
    if not isinstance(named, list):
        return []
    paths = [*named, *(value for key, value in parameters.items() if key == "folder")]
    found = [ProgramFolder(Path(str(path))) for path in paths]
    return found if set(found) <= set(folders) else []
