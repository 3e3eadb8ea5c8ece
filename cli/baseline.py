"""`relgrowth baseline`: name an assessment."""

import argparse
import getpass

from relgrowth.cli.text.terminal import say
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "name an assessment for good, and keep its report"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument("name", metavar="NAME", help="it then serves wherever a number does")
    parser.add_argument("--as-of", metavar="N", help="the assessment (default: the latest)")
    parser.add_argument("--by", metavar="TEXT", help="who names it (default: your login)")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.program import stored_status
    from relgrowth.tasks.review import baselines

    folder = ProgramFolder.at(args.folder)
    made = baselines.name(folder, args.name, args.as_of, _login() if args.by is None else args.by)
    say(
        f'Assessment {made.assessment} is the baseline "{made.name}", named by {made.named_by} on '
        f"{made.named_at:%Y-%m-%d at %H:%M} UTC.\nReport: {folder.report(made.assessment, '.html')}"
    )
    if provisional := stored_status.status(folder, made.assessment).provisional:
        say("Its data were provisional, so its figures may flatter.")
    return int(provisional)


def _login() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        raise RelgrowthError('Say who names the baseline: --by "...".') from None
