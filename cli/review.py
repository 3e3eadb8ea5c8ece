"""`relgrowth review`: slides for a stage review."""

import argparse
from pathlib import Path

from relgrowth.cli.text.terminal import say, warn
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "write slides for a stage review"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument("file", type=Path, metavar="FILE.pptx", help="where to write them")
    parser.add_argument(
        "--as-of",
        metavar="N",
        help="an assessment's number, baseline or stage (default: the latest)",
    )
    parser.add_argument("--since", metavar="N", help="add a slide on what changed since that one")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.program import stored_status
    from relgrowth.tasks.program.atomic_write import write_atomically
    from relgrowth.tasks.review.slides.stored import slides

    folder = ProgramFolder.at(args.folder)
    if args.file.suffix.lower() != ".pptx":
        raise RelgrowthError(f"{args.file}: the name of the slides must end in .pptx.")
    status = stored_status.status(folder, stored_status.number_of(folder, args.as_of))
    content = slides(folder, status, args.since)
    args.file.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(args.file, content)
    say(str(args.file))
    if status.provisional:
        warn("The data are provisional, and every slide says so.")
    return int(status.provisional)
