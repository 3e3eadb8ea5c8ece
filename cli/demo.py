"""`relgrowth demo`: a simulated program, fed stage by stage through the real flows."""

import argparse
import itertools
import shutil
from pathlib import Path

from relgrowth import examples
from relgrowth.cli.run import Runner
from relgrowth.cli.text.terminal import say, warn
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "set up a simulated program, run it stage by stage, and print its report's path"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", nargs="?", type=Path, metavar="DIR", help="a new folder (default: relgrowth-demo)"
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.examples import simulation
    from relgrowth.tasks.program import stored_status
    from relgrowth.tasks.report import text as summary
    from relgrowth.wording.numbers import number

    folder = ProgramFolder((args.folder or _unused_name()).resolve())
    config, stages = examples.path("demo") / "program.toml", list(simulation.STAGES)
    if folder.config.is_file() and folder.config.read_bytes() == config.read_bytes():
        stages.clear()  # It is a demo already, and whatever has been added to it stays.
    elif folder.path.exists() and any(folder.path.iterdir()):
        raise RelgrowthError(f"{folder.path} is not empty. Give the demo a new folder.")
    else:
        folder.inbox.mkdir(parents=True)
        shutil.copyfile(config, folder.config)
    warn(f"The demo's data are simulated, from seed {simulation.SEED}.")
    with Runner() as runner:
        for stage in stages:
            for name, text in simulation.logs(stage).items():
                (folder.inbox / name).write_text(text, "utf-8", newline="\n")
            runner.update(folder)
            warn(f"{stage}: {summary.line(stored_status.status(folder))}")
            warn(f"{stage}: the true MTBF was {number(simulation.true_mtbf(stage))} hours.")
        runner.update(folder)
    say(summary.text(stored_status.status(folder)))
    say(f"Report: {folder.report(None, '.html')}")
    return 0


def _unused_name() -> Path:
    names = (Path(f"relgrowth-demo-{n}" if n > 1 else "relgrowth-demo") for n in itertools.count(1))
    return next(name for name in names if not name.exists())
