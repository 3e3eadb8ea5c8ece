"""`relgrowth export`: the records, the assessments and the quarantine as files."""

import argparse
from pathlib import Path

from relgrowth.cli.text.terminal import say
from relgrowth.schemas.folder import ProgramFolder

HELP = "write records, assessments and quarantine as CSV, Parquet or xlsx"

_FORMS = ("csv", "parquet", "xlsx")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument(
        "to", nargs="?", type=Path, metavar="TO", help="a folder or a file (default: DIR/export)"
    )
    parser.add_argument("--format", choices=_FORMS, help="default: TO's ending, or csv")
    parser.add_argument(
        "--view",
        action="append",
        default=[],
        metavar="NAME",
        help="only this view; may be repeated",
    )
    parser.add_argument(
        "--originals", action="store_true", help="instead, every version of every file that arrived"
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.records import export

    folder = ProgramFolder.at(args.folder)
    to = args.to or folder.path / "export"
    if args.originals:
        written = export.originals(folder, to)
    else:
        ending = to.suffix.lower().removeprefix(".")
        form = args.format or (ending if ending in _FORMS else "csv")
        written = export.export(folder, to, form, args.view)  # type: ignore[arg-type]
    for path in written:
        say(str(path))
    return 0
