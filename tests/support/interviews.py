"""An owner who knows what the logs mean, and answers a program's questions from that."""

import tomllib

from relgrowth.tasks.setup import Interview


def agrees(given, truth):
    """Whether some settings say nothing that the true ones do not."""
    if isinstance(given, dict):
        return isinstance(truth, dict) and all(
            k in truth and agrees(v, truth[k]) for k, v in given.items()
        )
    if isinstance(given, list):
        return isinstance(truth, list) and all(item in truth for item in given)
    return given == truth


def right_answer(question, truths):
    """The fullest of the offered answers that is true.

    `truths` has the settings of each table, by its sheet or else its file; and under "" those of
    the whole program.
    """

    def is_true(answer):
        settings = tomllib.loads(answer.toml)
        tables = settings.get("logs", {}).pop("file", [])
        scoped = all(
            agrees(
                {key: value for key, value in table.items() if key not in ("match", "sheet")},
                truths.get(table.get("sheet") or table["match"], {}),
            )
            for table in tables
        )
        return scoped and agrees({k: v for k, v in settings.items() if v}, truths.get("", {}))

    return max(filter(is_true, question.answers), key=lambda a: len(a.toml), default=None)


def figures(interview):
    snapshot = interview.account.snapshot
    return snapshot.failure_count, round(snapshot.time, 6)


def settle(path, truths, each_time=lambda interview: None):
    """Give a right answer to the first question that has one, for as long as there is one."""
    interview = Interview(path)
    for _ in range(30):
        each_time(interview)
        answers = (right_answer(q, truths) for q in interview.account.data.questions)
        if not (answer := next(filter(None, answers), None)):
            break
        interview.answer(answer)
    return interview
