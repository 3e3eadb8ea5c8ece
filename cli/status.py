"""`relgrowth status`: a stored assessment."""

import argparse

from relgrowth.cli.text.terminal import say, say_json, warn
from relgrowth.schemas.folder import ProgramFolder

HELP = "show the latest assessment, or an earlier one"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument("--json", action="store_true", help="print the status as JSON")
    parser.add_argument("--as-of", metavar="N", help="an assessment's number, baseline or stage")


def run(args: argparse.Namespace) -> int:
    from relgrowth.schemas.status.status import Status
    from relgrowth.tasks.program import stored_status
    from relgrowth.tasks.report import text as summary

    folder = ProgramFolder.at(args.folder)
    number = None if args.as_of is None else stored_status.number_of(folder, args.as_of)
    text = stored_status.status_json(folder, number)
    status = Status.model_validate_json(text)
    if args.json:
        say_json(text)
    else:
        say(summary.text(status))
        if (report := folder.report(number, ".html")).exists():
            say(f"Report: {report}")
    unsent = stored_status.unsent(folder) if args.as_of is None else []
    for fault in unsent:
        warn(fault)
    return int(status.provisional or bool(unsent))
