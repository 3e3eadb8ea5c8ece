"""Putting deployments on a Prefect server, which may hold those of other programs too."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowFilter, FlowFilterName
from prefect.client.schemas.responses import DeploymentResponse
from prefect.client.schemas.schedules import CronSchedule
from prefect.client.schemas.sorting import DeploymentSort

from relgrowth.flows.cron import Timing
from relgrowth.flows.deployments import Configs, Deployment, Faults, describe
from relgrowth.flows.program import send_digest, update_program
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import locks, settings


@dataclass(frozen=True)
class Changes:
    """What registering some programs comes to."""

    own: list[Deployment]
    left_to_others: list[Deployment]
    """What remains of the digests that these programs have ceased to share."""
    dropped: list[UUID]
    faults: Faults


def register(
    configs: Configs, settle: float, pool: str | None, applied: Mapping[Deployment, UUID]
) -> tuple[dict[Deployment, UUID], Faults]:
    """Bring the programs' deployments up to date. Returns their ids, and each program's fault.

    Those in `applied`, the result of an earlier call, are left alone: applying one again would
    drop the runs that are waiting for it.
    """
    with get_client(sync_client=True) as client:
        found = dict(existing(client))
        wanted = changes(configs, pool, found)
        for each in wanted.left_to_others:
            each.for_prefect(settle).apply()
        made = {
            each: applied[each]
            if applied.get(each) in found
            else cast(UUID, each.for_prefect(settle).apply())
            for each in wanted.own
        }
        for identifier in wanted.dropped:
            client.delete_deployment(identifier)
    return made, wanted.faults


def changes(configs: Configs, pool: str | None, found: Mapping[UUID, Deployment]) -> Changes:
    """What to apply and what to delete, given what the server holds. It changes nothing."""
    clashes = dict(_clashes(configs, pool, found))
    ours = {folder: config for folder, config in configs.items() if folder not in clashes}
    touched = {
        identifier: old
        for identifier, old in found.items()
        if old.is_digest and ours.keys() & old.folders
    }
    # On a pool, any worker runs any digest, so the programs that were not named can go on sharing.
    sharing = {}
    for old in touched.values():
        for folder in old.folders if pool and old.pool == pool else ():
            with suppress(RelgrowthError, OSError):
                sharing[folder] = ours.get(folder) or settings.of_program(folder).config
    described, faults = describe(sharing | ours, pool)
    own = [each for each in described if ours.keys() & each.folders]
    placed = ours.keys() | {folder for each in own for folder in each.folders}
    left = [
        replace(old, folders=rest)
        for old in touched.values()
        if (rest := tuple(folder for folder in old.folders if folder not in placed))
    ]
    names = {each.name for each in (*own, *left) if each.is_digest}
    dropped = [identifier for identifier, old in touched.items() if old.name not in names]
    return Changes(own, left, dropped, {f: faults[f] for f in faults if f in ours} | clashes)


def existing(client: SyncPrefectClient) -> Iterator[tuple[UUID, Deployment]]:
    """The deployments on the server that are of relgrowth's making."""
    for flow in (update_program, send_digest):
        of_flow, offset = FlowFilter(name=FlowFilterName(any_=[flow.name])), 0
        while page := client.read_deployments(
            flow_filter=of_flow, sort=DeploymentSort.NAME_ASC, offset=offset
        ):
            offset += len(page)
            for answer in page:
                each = _as_ours(answer, flow is send_digest)
                if each.name == answer.name:
                    yield answer.id, each


def _as_ours(answer: DeploymentResponse, is_digest: bool) -> Deployment:
    paths = answer.parameters.get("folders") or [answer.parameters.get("folder")]
    timings = (
        Timing(when.cron, when.timezone or "UTC", when.day_or)
        for each in answer.schedules
        if isinstance(when := each.schedule, CronSchedule)
    )
    folders = tuple(ProgramFolder(Path(str(path))) for path in paths)
    return Deployment(folders, is_digest, next(timings, None), answer.work_pool_name)


def _clashes(
    configs: Configs, pool: str | None, found: Mapping[UUID, Deployment]
) -> Iterator[tuple[ProgramFolder, str]]:
    """Prefect knows a deployment by its name, so a second of that name would replace the first."""
    taken = {
        old.name: old.folders[0]
        for old in found.values()
        if not old.is_digest and _is_in_use(old, pool)
    }
    for folder in configs:
        name = Deployment((folder,), False, None, pool).name
        if (other := taken.setdefault(name, folder)) != folder:
            yield (
                folder,
                f'{folder.path} has no schedules or events: Prefect\'s deployment "{name}" belongs '
                f"to {other.path}. Rename one folder, or delete that deployment in Prefect's UI.",
            )


def _is_in_use(old: Deployment, pool: str | None) -> bool:
    """A folder that was moved, or that is no longer served, gives up its name."""
    if old.pool is None:
        return locks.is_served(old.folders[0])
    return old.pool != pool or old.folders[0].path.exists()
