"""Independent jobs on Dask workers, as a Prefect flow that stands in for `map`."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any, TypeVar
from urllib.parse import urlsplit

from relgrowth.schemas.errors import RelgrowthError

__all__ = ["DaskMapper", "on_dask"]

Job = TypeVar("Job")
Result = TypeVar("Result")

LOOPBACK_CLUSTER: dict[str, Any] = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    # With no dashboard the scheduler still serves a status page, by default on every interface.
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    "silence_logs": logging.ERROR,
}
_MOST_WORKERS = 256
_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class DaskMapper:
    """Gives results in the order of the jobs, each as soon as it and those before it are done."""

    target: int | str
    """A number of worker processes to start here, or the address of a scheduler."""

    def __call__(self, function: Callable[[Job], Result], jobs: Iterable[Job]) -> Iterator[Result]:
        from relgrowth.flows.runtime.backend import connected, require_server

        options = self._runner_options()
        # Prefect reads its settings on import, so that waits for `connected`.
        with connected() as own_server:
            if own_server is None:
                require_server()
            from prefect_dask.task_runners import DaskTaskRunner

            from relgrowth.flows.runtime.dask_flow import spread

            runner = DaskTaskRunner(**options)
            yield from spread.with_options(task_runner=runner)(function, list(jobs))

    def _runner_options(self) -> dict[str, Any]:
        if isinstance(self.target, str):
            _require_workers(self.target)
            return {"address": self.target}
        size = {"n_workers": self.target, "threads_per_worker": 1}
        return {"cluster_kwargs": size | LOOPBACK_CLUSTER}


def on_dask(target: str) -> DaskMapper:
    """The mapper for `--dask N` or `--dask tcp://host:port`."""
    mapper = DaskMapper(_parsed(target))
    if find_spec("prefect_dask") is None:
        raise RelgrowthError(
            "--dask needs the dask extra, which is not installed. Install it with "
            "`pip install prefect-dask`, or leave out --dask to run in this process."
        )
    return mapper


def _parsed(target: str) -> int | str:
    try:
        if target.isdecimal() and 1 <= int(target) <= _MOST_WORKERS:
            return int(target)
        parts = urlsplit(target)
        if parts.scheme in ("tcp", "tls") and parts.hostname and parts.port:
            return target
    except ValueError:
        pass
    raise RelgrowthError(
        f"--dask takes a number of workers from 1 to {_MOST_WORKERS}, or a scheduler's address "
        f'such as tcp://127.0.0.1:8786, not "{target}".'
    )


def _require_workers(address: str) -> None:
    """Dask would wait for ever on a scheduler with no workers, and say nothing."""
    from distributed import Client

    connect: Any = Client  # Dask leaves its constructor untyped.
    try:
        with connect(address, timeout=_CONNECT_SECONDS, set_as_default=False) as client:
            workers = client.nthreads()
    except (OSError, TypeError) as error:  # The second is Dask's answer to tls:// with no keys.
        raise RelgrowthError(
            f"Could not connect to a Dask scheduler at {address} ({error}). Check the address, or "
            "give --dask a number of local workers."
        ) from error
    if not workers:
        raise RelgrowthError(
            f"The Dask scheduler at {address} has no workers. Start some with "
            f"`dask worker {address}`."
        )
