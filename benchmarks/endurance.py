"""`serve` over 1,000 successive events: each saves one more failure, and waits for its report."""

import re
from pathlib import Path

import numpy as np
import psutil

from benchmarks.latency import Lab
from relgrowth.flows.runtime import backend
from support.processes import serving

EVENTS, WINDOW, KEEP = 1000, 100, 20


def rows(scratch):
    lab = Lab(scratch / "pump")
    folder = lab.program.folder
    folder.config.write_text(f"{folder.config.read_text()}[report]\nkeep = {KEEP}\n")
    with serving(lab.program, flags=["--settle", "0.05"]) as service:
        service.http.post("/programs/pump/run").raise_for_status()
        processes = [psutil.Process(service.process.pid), *service.children()]
        places = {"Warehouse": folder.warehouse, "Prefect's database": backend.home() / "prefect"}
        before = {name: size_of(path) for name, path in places.items()}
        samples = np.array([[lab.timed(lab.save), *map(_peak, processes)] for _ in range(EVENTS)])
    windows = np.median(samples.reshape(-1, WINDOW, 3), axis=1)[[1, 4, -1]]
    figures = {
        "Latency": "{:.2f} s",
        "Peak memory of `serve`": "{:.0f} MiB",
        "Of Prefect's server": "{:.0f} MiB",
    }
    for (name, form), medians in zip(figures.items(), windows.T, strict=True):
        yield (
            name,
            ", ".join(map(form.format, medians)),
            f"medians of the 2nd, 5th and last {WINDOW}",
        )
    for name, path in places.items():
        yield (
            name,
            f"{(size_of(path) - before[name]) / EVENTS / 1024:.0f} KiB more for each event",
            "",
        )
    pair = sum(size_of(folder.report(None, suffix)) for suffix in (".html", ".json"))
    yield (
        "Reports",
        f"{pair / 1024:.0f} KiB a pair",
        f"{size_of(folder.reports) / 2**20:.1f} MiB at keep = {KEEP}",
    )


def _peak(process):
    """MiB. Linux keeps the most since it was last asked, which shows what a commit takes."""
    own = Path(f"/proc/{process.pid}")
    if not own.exists():
        return process.memory_info().rss / 2**20
    most = int(re.search(r"VmHWM:\s*(\d+)", (own / "status").read_text())[1])
    (own / "clear_refs").write_text("5")
    return most / 1024


def size_of(path):
    return sum(each.stat().st_size for each in (path, *path.rglob("*")) if each.is_file())
