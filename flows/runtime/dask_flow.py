"""The flow behind `dask.DaskMapper`. Import it only inside `backend.connected()`."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE


@task(name="job", cache_policy=NO_CACHE, persist_result=False)
def run_job(call: Callable[[], Any]) -> Any:
    return call()


@flow(name="spread", validate_parameters=False, persist_result=False)
def spread(function: Callable[[Any], Any], jobs: Sequence[Any]) -> Iterator[Any]:
    """One task run for each job."""
    # Prefect and Dask both take containers apart in search of futures; a partial they leave whole.
    futures = [run_job.submit(partial(function, job)) for job in jobs]
    for future in futures:
        yield future.result()
