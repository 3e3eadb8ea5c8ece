"""Each `[[measure]]`, assessed by the program's own analyses on the failures that it counts."""

from contextlib import suppress
from dataclasses import replace

from relgrowth.models.demonstration import most_failures
from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.config.planning import DemonstrationSettings, Requirement
from relgrowth.schemas.config.program import StageSettings
from relgrowth.schemas.snapshot import Snapshot, measure_column
from relgrowth.schemas.status.headline import HeadlineFigures
from relgrowth.schemas.status.measures import Measure
from relgrowth.schemas.status.requirement import Required
from relgrowth.tasks.assess.demonstration import design
from relgrowth.tasks.assess.demonstration import section as demonstration
from relgrowth.tasks.assess.headline import section as headline
from relgrowth.tasks.assess.mode_model.fitted import Fits
from relgrowth.tasks.assess.tracking import section as tracking

__all__ = ["assess", "with_all_required"]


def assess(snapshot: Snapshot) -> tuple[Measure, ...]:
    """The measures, in the order of `program.toml`."""
    return tuple(_measure(snapshot, place) for place in range(len(snapshot.config.measure)))


def with_all_required(
    main: HeadlineFigures | None, measures: tuple[Measure, ...] | None
) -> HeadlineFigures | None:
    """A program is demonstrated only when all its requirements are. None is a failed analysis."""
    if main is None or main.acceptance in (None, "failed"):
        return main
    if any(each.acceptance == "failed" for each in measures or ()):
        update = {"acceptance": "failed", "obstacle": "measure", "time_to_demonstrate": None}
        return main.model_copy(update=update)
    if main.acceptance != "demonstrated":
        return main
    if measures is not None and not any(each.is_outstanding for each in measures):
        return main
    return main.model_copy(update={"acceptance": "not_yet", "obstacle": "measure"})


def _measure(whole: Snapshot, place: int) -> Measure:
    settings = whole.config.measure[place]
    required = settings.requirement(whole.config.requirement)
    marks = whole.failures[measure_column(place)]
    stages = tuple(_for_a_measure(stage, required, whole) for stage in whole.config.stage)
    config = whole.config.model_copy(
        update={"requirement": required, "plan": None, "stage": stages}
    )
    own = replace(whole.only(marks.fill_null(True)), config=config)
    tracked = test = None
    with suppress(CannotEstimate):
        tracked = tracking.assess(own)
    with suppress(CannotEstimate):
        test = demonstration.assess(own)
    found = headline.assess(Fits(own), tracked, test)
    has_a_limit = required.lower_mtbf or required.lower_reliability
    return Measure(
        name=settings.name,
        failures=own.failure_count,
        mtbf=found.mtbf,
        acceptance=found.acceptance,
        requirement=Required(**dict(required)) if has_a_limit else None,
        counts=settings.counts,
        unscored=marks.null_count() + whole.failure_count - len(marks),
        headline=found,
        crow_amsaa=tracked,
        demonstration=test,
    )


def _for_a_measure(stage: StageSettings, required: Requirement, whole: Snapshot) -> StageSettings:
    """A fixed-length demonstration decides a measure too, if it is long enough to at its risk.

    The failures that it allows are then the measure's own. Otherwise the whole record decides.
    """
    one_shot, test = whole.counts_trials, None
    minimum = required.minimum(one_shot)
    if stage.demonstration and stage.demonstration.test == "fixed" and minimum:
        with suppress(CannotEstimate):
            length = design.design(whole.config, stage.demonstration, one_shot).length
            if (
                most_failures(length, minimum, required.consumer_risk, one_shot=one_shot)
                is not None
            ):
                test = DemonstrationSettings(length=length)
    return stage.model_copy(update={"demonstration": test})
