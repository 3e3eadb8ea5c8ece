"""Real Dask workers and a real Prefect server on loopback, each run in a process of its own."""

import json
import os
import socket
import subprocess
import sys

import pytest

from relgrowth.cli.main import main
from relgrowth.flows.runtime import dask
from relgrowth.models import life_study
from relgrowth.schemas.errors import RelgrowthError

distributed = pytest.importorskip("distributed")

STUDY = [
    "study",
    "--modes",
    "5",
    "--units",
    "8",
    "--quality",
    "high",
    "--iterations",
    "2",
    "--json",
]
ON_TWO_WORKERS = """
import json, os, psutil
from functools import partial
from relgrowth.flows.runtime.dask import on_dask
from relgrowth.models import life_study

def watched(function, job):
    parent = psutil.Process().parent()
    sockets = [s for p in (parent, *parent.children(recursive=True)) for s in p.net_connections()]
    return function(job), os.getpid(), [s.laddr.ip for s in sockets if s.status == "LISTEN"]

def mapper(function, jobs):
    for tally, process, addresses in on_dask("2")(partial(watched, function), jobs):
        processes.append(process)
        listening.extend(addresses)
        yield tally

processes, listening = [], []
chosen = life_study.scenarios([5, 10], [5, 8], ["high"])
outcomes = life_study.run(chosen, iterations=30, seed=7, mapper=mapper)
print(json.dumps([list(map(repr, outcomes)), processes, listening]))
"""
COMMAND = "import sys; from relgrowth.cli.main import main; sys.exit(main(sys.argv[1:]))"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    kept = {key: value for key, value in os.environ.items() if not key.startswith("PREFECT_")}
    environment = kept | {"RELGROWTH_HOME": str(tmp_path_factory.mktemp("home"))}

    def run(code, *arguments):
        command = [sys.executable, "-c", code, *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        assert "Traceback" not in done.stderr
        return json.loads(done.stdout)

    return run


def cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers, threads_per_worker=1, **dask.LOOPBACK_CLUSTER
    )


def test_a_seeded_study_gives_the_same_numbers_on_two_loopback_workers(python):
    outcomes, processes, listening = python(ON_TWO_WORKERS)
    local = life_study.run(life_study.scenarios([5, 10], [5, 8], ["high"]), iterations=30, seed=7)
    assert outcomes == list(map(repr, local))
    assert len(set(processes)) == 2
    assert set(listening) == {"127.0.0.1"}


def test_a_running_cluster_is_used_by_its_address(python, capsys):
    assert main(STUDY) == 0
    with cluster(1) as running:
        found = python(COMMAND, *STUDY, "--dask", running.scheduler_address)
    assert found == json.loads(capsys.readouterr().out)


def test_a_scheduler_with_no_workers_is_reported():
    with cluster(0) as empty, pytest.raises(RelgrowthError, match="has no workers"):
        next(dask.on_dask(empty.scheduler_address)(abs, [1]))


def test_a_scheduler_that_does_not_answer_is_reported(monkeypatch):
    monkeypatch.setattr(dask, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(RelgrowthError, match="Could not connect"):
            next(dask.on_dask(f"tcp://127.0.0.1:{ours.getsockname()[1]}")(abs, [1]))
