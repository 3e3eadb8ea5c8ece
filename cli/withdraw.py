"""`relgrowth withdraw`: take a file or a record out of the count, or put it back."""

import argparse

from relgrowth.cli.run import bring_up_to_date
from relgrowth.cli.text.terminal import say
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder

HELP = "take a file or a record out of the count, with a reason"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument("file", nargs="?", metavar="FILE", help="a file, as the report names it")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--row", type=int, metavar="N", help="only this row of the file")
    what.add_argument("--id", help="only the record with this id")
    what.add_argument("--missing", action="store_true", help="the rows gone from their files")
    what.add_argument("--undo", type=int, metavar="N", help="undo withdrawal number N")
    what.add_argument("--list", action="store_true", help="list the withdrawals in force")
    parser.add_argument("--sheet", help="with --row or --id: the sheet")
    parser.add_argument("--unit", help="with --id: the unit")
    parser.add_argument("--keep", action="store_true", help="with --missing: they stay counted")
    parser.add_argument("--reason", help="why; the report shows it")
    parser.add_argument("--no-run", action="store_true", help="leave the assessing to the next run")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.records import withdraw
    from relgrowth.warehouse import files, withdrawals
    from relgrowth.warehouse.connection import reading

    folder = ProgramFolder.at(args.folder)
    with reading(folder) as db:
        standing = withdrawals.in_force(db, files.revision(db))
    if args.list:
        lines = [
            f"{d.revision}: {'kept ' if d.keeps else ''}{d.what} ({d.reason})" for d in standing
        ]
        say("\n".join(lines) or "Nothing is withdrawn.")
        return 0
    if args.undo is not None:
        say(f"Undid withdrawal {args.undo}: {withdraw.undo(folder, args.undo).what}.")
    else:
        _check(args)
        target = withdraw.Target(
            args.file, args.sheet, args.row, args.id, args.unit, args.missing, args.keep
        )
        made = withdraw.withdraw(folder, target, args.reason.strip())
        say(f"{'Kept' if made.keeps else 'Withdrew'} {made.what}. To undo: --undo {made.revision}")
    return 0 if args.no_run else bring_up_to_date([folder.path])


def _check(args: argparse.Namespace) -> None:
    faults = {
        "Say what to withdraw: a FILE, --id or --missing.": not (
            args.file or args.id or args.missing
        ),
        "--keep goes with --missing.": args.keep and not args.missing,
        "--sheet and --unit go with --row or --id. To leave a whole sheet out, set sheets under "
        "[logs].": (args.sheet or args.unit) and args.row is None and args.id is None,
        'Give the reason, which the report will show: --reason "...".': not (
            args.reason or ""
        ).strip(),
    }
    if message := next((message for message, holds in faults.items() if holds), None):
        raise RelgrowthError(message)
