"""Whole commands, each in a new process, taken in turn with what they are compared to."""

import os
import statistics
import subprocess
import sys
import time

from relgrowth import examples
from relgrowth.flows.runtime import backend
from support.programs import COMMAND

ONE_FIT = """
import csv, sys
from surpyval.recurrent import CrowAMSAA
print(CrowAMSAA.fit([float(row["time"]) for row in csv.DictReader(open(sys.argv[1]))]).params)
"""
EMPTY_FLOW = """
from prefect import flow, task
step = task(lambda: None, name="step")
flow(lambda: [step() for _ in range(6)], name="empty")()
"""


def medians(rounds, *commands):
    """The median seconds of each. The first round fills caches, and is not counted."""
    taken = [[] for _ in commands]
    for _ in range(rounds + 1):
        for command, seconds in zip(commands, taken, strict=True):
            arguments = list(map(str, command() if callable(command) else command))
            start = time.perf_counter()
            subprocess.run(arguments, check=True, capture_output=True, env=os.environ)
            seconds.append(time.perf_counter() - start)
    return [statistics.median(seconds[1:]) for seconds in taken]


def rows(scratch):
    backend.prepare()  # The empty flow gets the same settings, and no telemetry.
    example, folder = examples.path("crow_extended"), scratch / "pump"
    subprocess.run(
        [*COMMAND, "init", folder, "--example", "crow_extended"], check=True, capture_output=True
    )

    def with_new_data():
        with (folder / "inbox/failures.csv").open("a") as log:
            log.write(f"{400 + len(list(folder.glob('reports/*')))},A,\n")
        return [*COMMAND, "run", folder]

    peer = [sys.executable, "-c", ONE_FIT, example / "inbox/failures.csv"]
    ours, theirs = medians(9, [*COMMAND, "analyze", example, "--json"], peer)
    yield (
        "`analyze --json`, 56 failures",
        f"{ours:.2f} s",
        f"importing surpyval for one fit: {theirs:.2f} s; ratio {ours / theirs:.2f}",
    )
    ours, theirs = medians(5, with_new_data, [sys.executable, "-c", EMPTY_FLOW])
    yield (
        "`run` with new data and no server",
        f"{ours:.1f} s",
        f"an empty six-task flow: {theirs:.1f} s; ratio {ours / theirs:.2f}",
    )
    quick = {
        "`run` with nothing new": ["run", folder],
        "`status`": ["status", folder],
        "`--help`": ["--help"],
    }
    for name, seconds in zip(
        quick, medians(9, *(COMMAND + words for words in quick.values())), strict=True
    ):
        yield name, f"{seconds:.2f} s", ""
