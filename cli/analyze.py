"""`relgrowth analyze`: assess files in memory."""

import argparse
from pathlib import Path

from relgrowth.cli.text.terminal import say, say_json, warn
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "assess loose files or a program's inbox, and store nothing"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="log files, or a folder")
    parser.add_argument("--config", metavar="TOML", help="the program.toml to use")
    parser.add_argument(
        "--end", type=float, metavar="TIME", help="the test time through which the log is complete"
    )
    parser.add_argument("--json", action="store_true", help="print the status as JSON")
    parser.add_argument("--html", type=Path, metavar="FILE", help="write the report to this file")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks import analyze

    inputs = analyze.gather(args.paths, args.config)
    if args.html and args.html.resolve() in {file.path.resolve() for file in inputs.files}:
        raise RelgrowthError(f"--html would overwrite the log {args.html}. Name another file.")
    status = analyze.status_of(inputs, args.end)
    if args.html:
        from relgrowth.tasks.program.atomic_write import write_atomically
        from relgrowth.tasks.program.branding import Look
        from relgrowth.tasks.report import page

        report = page.render(status, Look.load(inputs.config.report, inputs.base))
        args.html.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(args.html, report.encode())
    if args.json:
        say_json(status.to_json())
    else:
        from relgrowth.tasks.report import text

        say(text.text(status))
    for folder in (ProgramFolder(Path(path)) for path in args.paths):
        if folder.warehouse.exists():
            warn(
                "This is the inbox as it is now. Withdrawals, and rows that have left the inbox, "
                f'are in: relgrowth status "{folder.path}"'
            )
    if args.html:
        (warn if args.json else say)(f"Report: {args.html}")
    return int(status.provisional)
