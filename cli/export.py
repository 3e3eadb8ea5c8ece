"""`relgrowth export`: the records, the assessments, the quarantine or the charts as files."""

import argparse
from pathlib import Path

from relgrowth.cli.text.terminal import say
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "write records, assessments and quarantine as CSV, Parquet or xlsx, or charts as PNG or SVG"

_CHARTS = ("png", "svg")
_FORMS = ("csv", "parquet", "xlsx", *_CHARTS)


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
        help="only this view, or this chart; may be repeated",
    )
    parser.add_argument(
        "--originals", action="store_true", help="instead, every version of every file that arrived"
    )
    parser.add_argument("--as-of", metavar="N", help="the charts of this assessment or baseline")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.records import export

    folder = ProgramFolder.at(args.folder)
    to = args.to or folder.path / "export"
    ending = to.suffix.lower().removeprefix(".")
    form = args.format or (ending if ending in _FORMS else "csv")
    if args.as_of is not None and (args.originals or form not in _CHARTS):
        raise RelgrowthError("--as-of goes with the charts: give --format png or --format svg.")
    if args.originals:
        written = export.originals(folder, to)
    elif form in _CHARTS:
        from relgrowth.tasks.review import chart_files

        written = chart_files.export(folder, to, form, args.view, args.as_of)  # type: ignore[arg-type]
    else:
        written = export.export(folder, to, form, args.view)  # type: ignore[arg-type]
    for path in written:
        say(str(path))
    return 0
