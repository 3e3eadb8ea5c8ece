"""A portfolio on Prefect's own work pools and workers. Each program is a deployment."""

import asyncio
from datetime import timedelta

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.client.schemas.objects import StateType
from prefect.events.actions import ChangeFlowRunState
from prefect.events.schemas.automations import AutomationCore, EventTrigger, Posture
from prefect.events.schemas.events import ResourceSpecification
from prefect.exceptions import ObjectAlreadyExists
from prefect.workers.process import ProcessWorker

from relgrowth.flows import deployments, registry
from relgrowth.schemas.errors import RelgrowthError

_SETTLE = 2.0
_UNDER_WAY = ("Pending", "Submitting", "InfrastructurePending", "Running", "heartbeat")


def deploy(
    configs: deployments.Configs, pool: str, lost_after: float, *, run_now: bool
) -> tuple[int, deployments.Faults]:
    """Register the programs on a pool, which is made if need be.

    Returns how many deployments they have, and why any program lacks one or its schedule.
    """
    with get_client(sync_client=True) as client:
        _ensure_pool(client, pool)
        _requeue_lost_runs(client, pool, lost_after)
        made, faults = registry.register(configs, _SETTLE, pool, {})
        for each, identifier in made.items():
            if run_now and not each.is_digest:
                client.create_flow_run_from_deployment(
                    identifier, name=f"{each.folders[0].name}: on request"
                )
    return len(made), faults


def work(pool: str, limit: int) -> None:
    """Be a process worker of the pool, until interrupted."""
    with get_client(sync_client=True) as client:
        _ensure_pool(client, pool)
    # A run that was fetched early would wait in silence, and be taken for lost.
    asyncio.run(ProcessWorker(pool, limit=limit, prefetch_seconds=1).start())


def _ensure_pool(client: SyncPrefectClient, pool: str) -> None:
    """Made here, since `prefect work-pool create` has the server fetch a template from outside."""
    try:
        template = ProcessWorker.get_default_base_job_template()
        client.create_work_pool(
            WorkPoolCreate(name=pool, type="process", base_job_template=template)
        )
    except ObjectAlreadyExists:
        pass
    except ValueError:
        raise RelgrowthError(
            f'"{pool}" cannot name a pool. Use letters, digits and dashes.'
        ) from None


def _requeue_lost_runs(client: SyncPrefectClient, pool: str, lost_after: float) -> None:
    """A run whose worker has died falls silent. If it was only slow, a second one finds no work."""
    automation = AutomationCore(
        name=f"relgrowth: requeue the lost runs of {pool}",
        trigger=EventTrigger(
            posture=Posture.Proactive,
            match=ResourceSpecification({"prefect.resource.id": "prefect.flow-run.*"}),
            match_related=ResourceSpecification(
                {"prefect.resource.id": f"prefect.tag.{deployments.tag(pool)}"}
            ),
            after={f"prefect.flow-run.{name}" for name in _UNDER_WAY},
            expect={"prefect.flow-run.*"},
            for_each={"prefect.resource.id"},
            within=timedelta(seconds=lost_after),
        ),
        actions=[
            ChangeFlowRunState(
                state=StateType.SCHEDULED, name=None, message="Its worker fell silent.", force=True
            )
        ],
    )
    if existing := client.read_automations_by_name(automation.name):
        client.update_automation(existing[0].id, automation)
    else:
        client.create_automation(automation)
