"""A what-if in words, the same in the terminal and on its page."""

from collections.abc import Iterator
from datetime import date

from relgrowth.schemas.what_if import FewestHours, Prospect, WhatIf
from relgrowth.wording.numbers import chance, count, fef, given, listed, number, percent, shortened
from relgrowth.wording.terms import Terms

Cell = tuple[str, str]
"""A figure, and what goes with it in small type."""

_LONGEST_NAME = 60


def is_asked(answer: WhatIf) -> bool:
    """Whether anything differs from the forecast."""
    return bool(answer.fixes or answer.add_time or answer.after.per_week != answer.before.per_week)


def lead(answer: WhatIf, terms: Terms) -> str:
    """The answer in one sentence."""
    before, after = answer.before, answer.after
    if after.p_requirement is None:
        subject = f"The {terms.measure} at the end of testing"
        was, now = terms.amount(before.mtbf.value), terms.amount(after.mtbf.value)
    else:
        subject = "The chance of making the requirement"
        was, now = chance(before.p_requirement), chance(after.p_requirement)
    if not is_asked(answer):
        return f"{subject} is {was} as things stand."
    return (
        f"{subject} would stay at {was}."
        if was == now
        else f"{subject} would go from {was} to {now}."
    )


def rows(answer: WhatIf, terms: Terms) -> list[tuple[str, Cell, Cell]]:
    """(label, before, after) for each figure."""
    before, after = (dict(_figures(each, answer, terms)) for each in (answer.before, answer.after))
    return [(label, before[label], cell) for label, cell in after.items()]


def backward(answer: WhatIf, terms: Terms) -> list[str]:
    """What it would take to reach the chance wanted."""
    fixes, hours = answer.fewest_fixes, answer.fewest_hours
    if fixes is None or hours is None:
        return ["The program has no requirement, so there is no chance to aim at."]
    if fixes.outcome == "already":
        return [f"Nothing more is needed for a chance of {percent(answer.chance)}."]
    names = listed([shortened(mode, _LONGEST_NAME) for mode in fixes.modes])
    if fixes.outcome == "reachable":
        by_fixes = (
            f"By fixes alone: {count(len(fixes.modes), 'more fix', 'more fixes')}, for {names}, "
            f"would give {chance(fixes.p_requirement)}."
        )
    elif fixes.modes:
        by_fixes = (
            f"Fixes alone do not reach it: fixing {count(len(fixes.modes), 'open mode')} at once "
            f"would give {chance(fixes.p_requirement)}."
        )
    else:
        by_fixes = "Fixes alone do not reach it: no further mode is open."
    opening = "By test alone" if hours.outcome == "reachable" else "Test alone does not reach it"
    said = [by_fixes, f"{opening}: {_further_test(hours, terms)}"]
    if together := answer.with_every_fix:
        said.append(f"With all those fixes, {_further_test(together, terms)}")
    if all(each.outcome == "out_of_reach" for each in (fixes, together or hours)):
        said.insert(0, "Nothing within reach gives that chance.")
    return said


def _further_test(hours: FewestHours, terms: Terms) -> str:
    further, then = terms.duration(hours.add_time), chance(hours.p_requirement)
    if hours.outcome == "out_of_reach":
        return f"up to a further {further} would give {then} at best."
    when = f", to {_day(hours.end_date)}," if hours.end_date else ""
    return f"a further {further}{when} would give {then}."


def notes(answer: WhatIf, terms: Terms) -> Iterator[str]:
    """What the answer takes for granted."""
    if answer.planned_end is None:
        yield "No planned end lies ahead, so testing is taken to end now, but for any added time."
    for fix in answer.fixes:
        counted_on = " The forecast mostly counts on this fix already." if fix.planned else ""
        yield (
            f"{shortened(fix.mode, _LONGEST_NAME)} is fixed at once, with a claimed FEF of "
            f"{fef(fix.fef)}, of which {fef(fix.expected_fef)} is expected.{counted_on}"
        )
    if answer.add_time and (answer.after.p_requirement or 0) < (answer.before.p_requirement or 0):
        yield "The chance falls because a later end is less certain, and leaves room for a setback."
    if answer.after.per_week is None:
        yield f"The logs have no recent dates. Give the {terms.unit} a week to get dates."
    yield (
        "This is an extrapolation by the forecast's model, with approximate "
        f"{terms.bounds_name}. Further test brings failures, and helps only as far as they get "
        f"fixed. The chance is that of the true {terms.measure}, not of passing a demonstration."
    )


def _figures(case: Prospect, answer: WhatIf, terms: Terms) -> Iterator[tuple[str, Cell]]:
    yield f"{terms.heading} at the end", (terms.figure(case.mtbf.value), terms.bounds(case.mtbf))
    if case.p_requirement is not None:
        yield "Chance of the requirement", (chance(case.p_requirement), "")
    yield f"Testing ends at ({terms.unit})", (given(case.end), _day(case.end_date))
    spread = f"{given(case.failures.lower)} to {given(case.failures.upper)}"
    yield (
        "Further failures",
        (number(case.failures.value, 2), spread if case.failures.upper else ""),
    )
    if case.p_requirement is not None:
        needed = "not by test alone" if case.time_needed is None else number(case.time_needed)
        cell = ("already", "") if case.met_already else (needed, _day(case.date_needed))
        yield f"As likely as not met at ({terms.unit})", cell
    if answer.after.per_week:
        yield f"Pace ({terms.unit} a week)", (number(case.per_week), "")


def _day(day: date | None) -> str:
    return f"{day.day} {day:%b %Y}" if day else ""
