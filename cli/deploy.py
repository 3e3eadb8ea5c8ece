"""`relgrowth deploy`: register programs on a Prefect work pool."""

import argparse

from relgrowth.cli.text.terminal import say, warn
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder, require_distinct_names

HELP = "register programs on a Prefect work pool, for workers on several machines"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="a program's folder")
    parser.add_argument("--pool", default="relgrowth", help="default: relgrowth")
    parser.add_argument("--run", action="store_true", help="also queue one run of each now")
    parser.add_argument(
        "--lost-after",
        type=int,
        default=120,
        metavar="SECONDS",
        help="requeue a run that has been silent for this long (default: 120)",
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.flows.runtime import backend
    from relgrowth.tasks.program import settings

    if not 10 <= args.lost_after <= 86_400:
        raise RelgrowthError("--lost-after takes 10 to 86400 seconds. A live run speaks every 30.")
    configs, faults = {}, 0
    for path in args.folders:
        try:
            folder = ProgramFolder.at(path)
            configs[folder] = settings.of_program(folder).config
        except RelgrowthError as error:
            warn(str(error))
            faults += 1
    require_distinct_names(list(configs))
    backend.require_own_server()
    from relgrowth.flows.runtime import pool

    count, refused = pool.deploy(configs, args.pool, args.lost_after, run_now=args.run)
    for folder, fault in refused.items():
        warn(f"{folder.name}: {fault}")
    say(f"Deployments registered: {count:,}. Start a worker: relgrowth worker --pool {args.pool}")
    return 2 if faults or refused else 0
