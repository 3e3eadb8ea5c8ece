"""`python -m benchmarks.first_screen`: the figures of docs/calibration/first-screen.md."""

import os

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("POLARS_MAX_THREADS", "1")

import argparse
import multiprocessing

import numpy as np

from benchmarks.first_screen import backtest, looks, programs, score

_HEADS = (
    "program", "headline: too high", "score", "out 3x", "Crow: too high", "score",
    "mode model: too high", "score", "Brier", "wrongly demonstrated", "stalled", "reversed",
    "fixes worked",
)  # fmt: skip


def row(name, results):
    shown, crow, modes = (score.intervals(results, n) for n in ("headline", "crow", "modes"))
    words = [np.mean([r.growth == word for r in results]) for word in ("stalled", "reversed")]
    words.append(np.mean([r.fixes_worked for r in results]))
    cells = [name, f"{shown[0]:.1%}", f"{shown[1]:.2f}", f"{shown[2]:.1%}"]
    cells += [text for each in (crow, modes) for text in (f"{each[0]:.1%}", f"{each[1]:.2f}")]
    cells += [f"{score.brier(results):.3f}", f"{score.wrongly_demonstrated(results):.1%}"]
    return f"| {' | '.join([*cells, *(f'{share:.0%}' for share in words)])} |"


def main():
    parser = argparse.ArgumentParser("python -m benchmarks.first_screen", description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(looks.KINDS))
    parser.add_argument("--programs", type=int, default=400, help="of each kind")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--logs", metavar="WORKBOOK", help="backtest on these real logs instead")
    arguments = parser.parse_args()
    if arguments.logs:
        made, held, hopeful, points = backtest.backtest(arguments.logs)
        print(f"{made} forecasts: {held:.0%} held, {hopeful:.0%} too hopeful; score {points:.2f}")
        return
    print(f"| {' | '.join(_HEADS)} |\n|{' --- |' * len(_HEADS)}")
    everything = []
    with multiprocessing.get_context("spawn").Pool(arguments.workers) as pool:
        for kind in arguments.kinds or looks.KINDS:
            jobs = [(kind, index, arguments.seed) for index in range(arguments.programs)]
            everything += (results := pool.map(score.look, jobs, 8))
            print(row(kind, results), flush=True)
    for name, kinds in (("first eight", programs.SCENARIOS), ("others", looks.FURTHER)):
        if results := [result for result in everything if result.kind in kinds]:
            print(row(f"**{name}**", results))


if __name__ == "__main__":
    main()
