"""`relgrowth restore`: put a backup in place."""

import argparse
from pathlib import Path

from relgrowth.cli.text.terminal import say

HELP = "put a backup in a program's folder or in a new one, even while it is being served"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("backup", type=Path, metavar="FILE", help="made by relgrowth backup")
    parser.add_argument("folder", type=Path, metavar="DIR", help="the program's folder")
    newer = parser.add_mutually_exclusive_group()
    newer.add_argument(
        "--keep-newer", action="store_true", help="leave whatever is newer, and restore the rest"
    )
    newer.add_argument(
        "--force",
        action="store_true",
        help="replace what is newer too; it is kept in DIR/.replaced",
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.program.backup.restore import IfNewer, restore
    from relgrowth.wording.numbers import count, listed

    if_newer: IfNewer = "replace" if args.force else "keep" if args.keep_newer else "refuse"
    done = restore(args.backup, args.folder, if_newer)
    say(f"Restored and verified {count(done.written, 'file')} in {args.folder}.")
    if done.kept_newer:
        say(f"Newer, and left in place: {listed(done.kept_newer)}.")
    if done.set_aside:
        say(f"What was there before is in {done.set_aside}.")
    say("Any log in the inbox that came after the backup is read by the next run.")
    return 0
