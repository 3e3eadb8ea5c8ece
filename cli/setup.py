"""`relgrowth setup`: the questions that a program's logs raise, asked and answered."""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from relgrowth.cli.text.terminal import say

if TYPE_CHECKING:
    from relgrowth.schemas.status.questions import Answer, Question
    from relgrowth.tasks.setup import Interview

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
    written = 0
    with suppress(EOFError):
        while question := interview.next_question():
            if args.yes:
                answers = [answer for answer in question.answers if answer.safe][:1]
                for answer in answers:
                    say("\n".join(["", *readings.of_question(question), f"{answer.label}."]))
            else:
                say("\n".join(["", *readings.of_question(question), *readings.of_choice(question)]))
                answers = _ask(interview, question) if question.answers else []
            if answers:
                interview.answer(*answers)
                written += 1
    say("\n".join(readings.of_outcome(interview.account, written, interview.folder.config)))
    return int(interview.account.snapshot.provisional)


def _ask(interview: "Interview", question: "Question") -> list["Answer"]:
    """The answer that the owner picks, and the same for the other files that it holds for."""
    from relgrowth.wording.numbers import listed

    numbered = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    while (reply := input("Its number, or Enter to leave it open: ").strip()) not in numbered:
        if not reply:
            return []
        say(f'"{reply[:20]}" is not one of the numbers.')
    answers = [numbered[reply]]
    if others := interview.elsewhere(question, numbered[reply]):
        say(f"The same question stands for {listed(list(others), 4)}.")
        with suppress(EOFError):
            if not input("Is the answer the same? [Y/n] ").strip().lower().startswith("n"):
                answers += others.values()
    return answers
