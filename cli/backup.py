"""`relgrowth backup`: a program as one verified file."""

import argparse
from pathlib import Path

from relgrowth.cli.text.terminal import say, warn
from relgrowth.schemas.folder import ProgramFolder

HELP = "save a program as one zip file, even while it is being served"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument(
        "to",
        nargs="?",
        type=Path,
        default=Path(),
        metavar="TO",
        help="a file, or a folder for a file with a dated name (default: the present folder)",
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.program.backup.save import save
    from relgrowth.wording.numbers import count

    saved = save(ProgramFolder.at(args.folder), args.to)
    for sentence in saved.left_out:
        warn(sentence)
    holds = f"{count(saved.files, 'file')}, with {count(saved.assessments, 'assessment')}"
    say(f"Saved and verified {holds}: {saved.path}")
    return int(bool(saved.left_out))
