"""The sentences that go with the forecast's figures."""

from collections.abc import Iterator

from relgrowth.models.mode_model import ModeModel
from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.forecast import Forecast
from relgrowth.wording.numbers import chance, given, number
from relgrowth.wording.terms import Terms

_FAR = 3
"""Past this multiple of the test so far, the model's form matters more than its bounds."""
_FEW = 5


def method(model: ModeModel) -> str:
    if any(mode.fixes for mode in model.modes):
        growth = "the open fixes go in, and new modes are found and fixed, as they have been so far"
    else:
        growth = "the trend so far goes on"
    trials = (
        " Trials are taken as Poisson counts, which widens the bounds." if model.one_shot else ""
    )
    return (
        f"The mode-level model, averaged over three futures: {growth}; growth stalls; or "
        f"something sets the system back.{trials}"
    )


def summary(section: Forecast, snapshot: Snapshot) -> Iterator[str]:
    terms = Terms.of_program(snapshot.config, snapshot.one_shot)
    yield "This is an extrapolation, which allows for a stall or a setback."
    end, needed, at_end = section.planned_end, section.time_needed, section.mtbf_at_end
    if end and section.p_requirement is not None:
        yield (
            f"The chance of meeting the requirement at the planned end, {terms.time(end)}, is "
            f"{chance(section.p_requirement)}."
        )
    elif end and at_end:
        yield (
            f"At the planned end, {terms.time(end)}, the {terms.measure} would be about "
            f"{terms.amount(at_end.value)}."
        )
    if section.demonstration_stage:
        yield (
            f'The chance of passing "{section.demonstration_stage}", which has to show the '
            f"requirement and not just meet it, is {chance(section.p_demonstration)}."
        )
    if needed and needed.value is None:
        yield "More testing alone is unlikely to reach the requirement: it needs better fixes."
    elif needed and needed.value == section.time:
        now = chance(section.p_requirement_now)
        yield f"The chance that the requirement is met already is {now}."
    elif needed and needed.value:
        day = section.calendar.value if section.calendar else None
        when = f", which at the recent pace is {day.isoformat()}" if day else ""
        total = terms.duration(needed.value)
        yield f"The requirement is as likely as not to be met by {total} of test in all{when}."
    if stage := section.next_stage:
        where = f"the next {terms.time(stage.end - stage.start)}"
        if stage.stage:
            where = f'the rest of "{stage.stage}"' if stage.under_way else f'"{stage.stage}"'
        yield (
            f"Expect about {number(stage.failures.value, 2)} failures in {where} "
            f"({given(stage.failures.lower)} to {given(stage.failures.upper)})."
        )


def warnings(section: Forecast, snapshot: Snapshot, model: ModeModel) -> Iterator[str]:
    terms = Terms.of_program(snapshot.config, snapshot.one_shot)
    above = [past for past in section.track_record if past.failures > (past.expected.upper or 0)]
    if len(above) > 1:
        yield (
            f"It has been too hopeful on this program: {len(above)} of the last "
            f"{len(section.track_record)} stages had more failures than its bounds allowed."
        )
    if section.passes_growth_potential:
        yield (
            "The forecast passes the growth potential of "
            f"{terms.amount(section.growth_potential_mtbf)}. Do not count on it without more "
            "fixes, or better ones."
        )
    if model.failures < _FEW:
        yield "It rests on so few failures that it says more of the model than of the system."
    if (reach := (section.planned_end or 0) / section.time) > _FAR:
        yield f"It looks ahead to {given(reach, 2)} times the test so far."
    if snapshot.time > section.time:
        yield (
            f"The last {terms.time(snapshot.time - section.time)} are left out until the failure "
            "log is known to be complete."
        )
    if snapshot.provisional:
        yield "The data are provisional, and a missing failure flatters the forecast."
