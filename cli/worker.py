"""`relgrowth worker`: Prefect's process worker, with its telemetry off."""

import argparse
import signal
from contextlib import suppress

from relgrowth.schemas.errors import RelgrowthError

HELP = "run the programs of a Prefect work pool"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pool", default="relgrowth", help="default: relgrowth")
    parser.add_argument(
        "--limit", type=int, default=1, metavar="N", help="programs at a time (default: 1)"
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.flows.runtime import backend

    if args.limit < 1:
        raise RelgrowthError("--limit must be 1 or more.")
    with backend.outside_any_program():
        backend.require_own_server()
        from relgrowth.flows.runtime import pool

        signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
        with suppress(KeyboardInterrupt):
            pool.work(args.pool, args.limit)
    return 0
