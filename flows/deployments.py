"""The Prefect deployments that some programs need. `registry.py` puts them on the server."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from prefect import Flow
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from relgrowth.flows import NO_TELEMETRY, cron
from relgrowth.flows.cron import Timing
from relgrowth.flows.program import send_digest, update_program
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.deliver import digest
from relgrowth.tasks.deliver.announce import resource

RUN_REQUESTED = "relgrowth.run.requested"
_WORKER_ENVIRONMENT = NO_TELEMETRY | {"PREFECT_FLOWS_HEARTBEAT_FREQUENCY": "30"}

Configs = Mapping[ProgramFolder, ProgramConfig]
Faults = dict[ProgramFolder, str]


@dataclass(frozen=True)
class Deployment:
    """The update of one program, or the digest of one or more."""

    folders: tuple[ProgramFolder, ...]
    is_digest: bool
    timing: Timing | None
    pool: str | None
    """None where `serve` runs it."""

    @property
    def name(self) -> str:
        """Its first program's name, less the characters that Prefect forbids."""
        return re.sub(r"[/%&><]", "_", self.folders[0].name)

    @property
    def flow(self) -> Flow[..., Any]:
        return send_digest if self.is_digest else update_program

    def for_prefect(self, settle: float) -> RunnerDeployment:
        paths, when = [str(folder.path) for folder in self.folders], self.timing
        event = DeploymentEventTrigger(expect={RUN_REQUESTED}, match=resource(self.folders[0]))
        update = {"folder": paths[0], "settle": settle}
        return RunnerDeployment.from_flow(
            self.flow,
            name=self.name,
            schedules=[Cron(when.cron, when.timezone, when.day_or)] if when else [],
            parameters={"folders": paths} if self.is_digest else update,
            triggers=[] if self.is_digest else [event],
            tags=[tag(self.pool)],
            work_pool_name=self.pool,
            job_variables={"env": _WORKER_ENVIRONMENT} if self.pool else None,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )


def tag(pool: str | None) -> str:
    """The tag of the deployments on a pool, or of those that `serve` runs."""
    return f"relgrowth-{pool}" if pool else "relgrowth"


def describe(configs: Configs, pool: str | None = None) -> tuple[list[Deployment], Faults]:
    """One deployment that updates each program and one for each digest, and what was wrong.

    Programs whose digests go out at the same times, by the same route, share one. A line that
    Prefect cannot run costs its program that one schedule.
    """
    updates: list[Deployment] = []
    digests: dict[tuple[Timing, object], list[ProgramFolder]] = {}
    faults: Faults = {}

    def timing(folder: ProgramFolder, key: str, line: str | None) -> Timing | None:
        try:
            return cron.timing(line, configs[folder].schedule.timezone) if line else None
        except RelgrowthError as error:
            faults.setdefault(folder, f"program.toml: {key} is not in force. {error}")
            return None

    for folder, config in configs.items():
        when = timing(folder, "schedule.cron", config.schedule.cron)
        updates.append(Deployment((folder,), False, when, pool))
        if when := timing(folder, "email.digest", config.email.digest if config.email else None):
            digests.setdefault((when, digest.route(folder, config)), []).append(folder)
    shared = [Deployment(tuple(each), True, when, pool) for (when, _), each in digests.items()]
    return updates + shared, faults
