"""`relgrowth what-if`: the forecast with further fixes, more test or another pace."""

import argparse

from relgrowth.cli.text.table import aligned
from relgrowth.cli.text.terminal import say, say_json
from relgrowth.schemas.folder import ProgramFolder

HELP = "ask what further fixes or test would give, and the least that gives a wanted chance"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument(
        "--fix",
        action="append",
        default=[],
        metavar="MODE[=FEF]",
        help="fix this mode at once; may be repeated",
    )
    parser.add_argument(
        "--add-time", type=float, default=0.0, metavar="T", help="test past the planned end"
    )
    pace = parser.add_mutually_exclusive_group()
    pace.add_argument("--units", type=int, metavar="N", help="the units on test from now on")
    pace.add_argument("--per-week", type=float, metavar="T", help="test time a week, of all units")
    parser.add_argument(
        "--chance", type=float, default=0.8, metavar="P", help="the one to aim at (default: 0.8)"
    )
    parser.add_argument("--json", action="store_true", help="print the answer as JSON")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.review.scenario import words
    from relgrowth.tasks.review.what_if import Outlook
    from relgrowth.wording.numbers import one_line, percent
    from relgrowth.wording.terms import Terms

    outlook = Outlook.of(ProgramFolder.at(args.folder))
    fixes = dict(_fix(text, set(outlook.claims)) for text in args.fix)
    answer = outlook.answer(
        fixes, args.add_time, units=args.units, per_week=args.per_week, chance=args.chance
    )
    if args.json:
        say_json(answer.model_dump_json(indent=1))
        return int(answer.provisional)
    terms = Terms.of(outlook.status)
    table = [["", "As it stands", "What if"]] + [
        [label, *(f"{figure} ({note})" if note else figure for figure, note in cells)]
        for label, *cells in words.rows(answer, terms)
    ]
    columns = 3 if words.is_asked(answer) else 2
    paragraphs = [
        [f"{answer.program}, assessment {answer.assessment}", words.lead(answer, terms)],
        aligned([row[:columns] for row in table]).splitlines(),
        [
            f"For a chance of {percent(answer.chance)}",
            *(f"  {s}" for s in words.backward(answer, terms)),
        ],
        [*(f"Caution. {warning}" for warning in answer.warnings), *words.notes(answer, terms)],
    ]
    say("\n\n".join("\n".join(map(one_line, lines)) for lines in paragraphs))
    return int(answer.provisional)


def _fix(text: str, modes: set[str]) -> tuple[str, float | None]:
    """A mode's own name may have an equals sign in it."""
    from relgrowth.schemas.names import name_key
    from relgrowth.tasks.review.scenario.typed import fraction

    mode, equals, claim = text.rpartition("=")
    if not equals or name_key(text) in map(name_key, modes):
        return text, None
    return mode, fraction(claim, f'The FEF of "{mode}"')
