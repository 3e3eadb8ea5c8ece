"""`relgrowth setup`: the questions that a program's logs raise, asked and answered."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from relgrowth.cli.text.terminal import harmless, say

if TYPE_CHECKING:
    from relgrowth.schemas.status.questions import Answer, Question

HELP = "ask what the logs in the inbox mean, and write the answers into program.toml"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument(
        "--yes",
        action="store_true",
        help="ask nothing, and take only the answers that cannot flatter the system",
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.cli.text import readings
    from relgrowth.tasks.setup import Interview

    interview = Interview(args.folder)
    if not interview.deliveries:
        say(f"There are no logs in {interview.folder.inbox} yet. Save some, and run setup again.")
        return 0
    say("\n".join(line for each in interview.deliveries for line in readings.of_file(each)))
    listening, written = True, 0
    while question := interview.next_question():
        answer = None
        if args.yes:
            answer = next((answer for answer in question.answers if answer.safe), None)
            if answer:
                say("\n".join(["", *readings.of_question(question, answers=False), answer.label]))
        elif listening and question.answers:
            say("\n".join(["", *readings.of_question(question)]))
            try:
                answer = _ask(question)
            except EOFError:
                listening = False
        if answer:
            interview.answer(answer)
            written += 1
    say("\n".join(readings.of_outcome(interview.account, written, interview.folder.config)))
    return int(interview.account.snapshot.provisional)


def _ask(question: "Question") -> "Answer | None":
    numbered = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    while True:
        reply = input("Its number, or Enter to leave it open: ").strip().rstrip(".")
        if not reply or reply in numbered:
            return numbered.get(reply)
        say(f'"{harmless(reply[:20])}" is not one of the numbers.')
