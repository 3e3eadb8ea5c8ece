"""`relgrowth compare`: what changed between two assessments, and why."""

import argparse

from relgrowth.cli.text.terminal import say, say_json
from relgrowth.schemas.folder import ProgramFolder

HELP = "say how much of a change in MTBF came from new test, re-scoring and settings"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a program's folder")
    parser.add_argument("first", metavar="A", help="an assessment's number, baseline or stage")
    parser.add_argument("second", nargs="?", metavar="B", help="another (default: the latest)")
    parser.add_argument("--json", action="store_true", help="print the comparison as JSON")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.program import stored_status
    from relgrowth.tasks.review import comparison_words as words
    from relgrowth.tasks.review.compare import compare
    from relgrowth.wording.numbers import one_line
    from relgrowth.wording.terms import Terms

    found = compare(args.folder, args.first, args.second)
    if args.json:
        say_json(found.model_dump_json(indent=1))
    else:
        terms = Terms.of(
            stored_status.status(ProgramFolder.at(args.folder), found.after.assessment)
        )
        lines = [
            f"{found.program}, from {words.title(found.before)} to {words.title(found.after)}",
            words.lead(found, terms),
            *words.cautions(found),
        ]
        for cause in words.causes(found, terms):
            lines += [
                "",
                f"{cause.title}: {cause.change}. {cause.meaning}",
                *(f"  {d}" for d in cause.details),
            ]
        say("\n".join(map(one_line, [*lines, "", words.NOTE])))
    return int(found.before.provisional or found.after.provisional)
