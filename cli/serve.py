"""`relgrowth serve`: run programs by themselves."""

import argparse

from relgrowth.cli.text import terminal
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "watch folders, take posts over HTTP, run schedules, and start Prefect with its UI"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folders", nargs="+", metavar="DIR", help="a program's folder")
    parser.add_argument("--port", type=int, default=8420, metavar="N", help="default: 8420")
    parser.add_argument(
        "--host", default="127.0.0.1", help="default: 127.0.0.1; any other needs RELGROWTH_TOKEN"
    )
    parser.add_argument(
        "--prefect-port",
        type=int,
        metavar="N",
        help="of Prefect's UI (default: 4200, if it is free)",
    )
    parser.add_argument(
        "--poll", action="store_true", help="poll the folders, as network shares need"
    )
    parser.add_argument(
        "--settle",
        type=float,
        metavar="SECONDS",
        help="how long a file must rest before it is read (default: 0.4, or 2 with --poll)",
    )
    parser.add_argument(
        "--max-body", type=float, default=100, metavar="MB", help="the largest post (default: 100)"
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.schemas.file_limits import FILE_BYTES, MEGABYTE
    from relgrowth.triggers import service

    settle = args.settle if args.settle is not None else 2.0 if args.poll else 0.4
    if not 0 <= settle <= 3600:
        raise RelgrowthError("--settle takes seconds, from 0 to 3600.")
    if not 0 < args.max_body * MEGABYTE <= FILE_BYTES:
        raise RelgrowthError(f"--max-body takes megabytes, up to {FILE_BYTES // MEGABYTE}.")
    if not 0 <= (args.prefect_port or 0) < 1 << 16:
        raise RelgrowthError("--prefect-port takes a number from 1 to 65535.")
    folders = list(dict.fromkeys(ProgramFolder.at(path) for path in args.folders))
    terminal.set_up_logging(verbose=getattr(args, "verbose", False), timed=True)
    limit = int(args.max_body * MEGABYTE)
    options = service.Options(args.host, args.port, args.prefect_port, args.poll, settle, limit)
    service.serve(folders, options)
    return 0
