"""The sentences that go beside the tracking figures."""

from collections.abc import Iterator

from relgrowth.schemas.snapshot import Snapshot
from relgrowth.schemas.status.tracking import CrowAmsaa
from relgrowth.tasks.assess.tracking.model import Tracked
from relgrowth.wording.numbers import count, given, number

_FEW = 5
_BOUNDS = {
    "crow": "Crow's exact bounds",
    "fisher": "approximate Fisher-matrix bounds",
    "likelihood": "approximate likelihood bounds",
    "chi_square": "exact chi-square bounds",
    "binomial": "exact binomial bounds",
}


def method(section: CrowAmsaa) -> str:
    if section.model == "constant_rate":
        return f"A constant failure rate, with {_BOUNDS[section.bounds]}."
    if section.fleet_units:
        data = "the pooled ages of a fleet"
    elif section.mixed:
        data = "failure times and counts together"
    else:
        kinds = {"exact": "failure times", "grouped": "counts", "one_shot": "one-shot trials"}
        data = kinds[section.data]
    estimator = "maximum likelihood" if section.estimator == "ml" else "unbiased estimates"
    return f"Crow-AMSAA on {data} ({estimator}), with {_BOUNDS[section.bounds]}."


def warnings(section: CrowAmsaa, tracked: Tracked, snapshot: Snapshot) -> Iterator[str]:
    """The gravest first."""
    unit, mtbf = _unit(snapshot), section.mtbf.value
    if section.poor_fit:
        yield "One growth curve does not fit the whole test, so its own bounds are too narrow."
    if not section.failures:
        yield (
            "No failure has been counted, so only a lower bound can be given. It assumes a "
            "constant failure rate."
        )
    elif tracked.why_constant:
        yield tracked.why_constant
    elif section.failures < _FEW:
        yield f"The trend rests on only {section.failures} failures: go by the bounds."
    if mtbf and mtbf > section.exposure:
        yield (
            f"The MTBF is longer than the whole test ({given(section.exposure)} {unit}), so it "
            "comes from the model's trend and has not been observed."
        )
    if section.bounds == "fisher":
        yield "Fisher-matrix bounds are too narrow when failures are few; the default bounds hold."
    if section.model == "power_law" and section.estimator != snapshot.config.estimator:
        yield "These data have no unbiased estimator, so the figures are by maximum likelihood."
    if section.excluded:
        yield from _excluded(section, tracked, snapshot)
    data = tracked.exposure
    if section.fleet_units and data.total_time < 0.8 * section.fleet_units * data.end:
        yield (
            f"The MTBF is that of a unit as old as the oldest ({given(data.end)} {unit}); the "
            f"average unit has run {number(data.total_time / section.fleet_units)}."
        )


def _unit(snapshot: Snapshot) -> str:
    return "trials" if snapshot.one_shot else snapshot.config.time_unit


def _excluded(section: CrowAmsaa, tracked: Tracked, snapshot: Snapshot) -> Iterator[str]:
    unit, failures = _unit(snapshot), snapshot.failure_count - section.failures
    time = snapshot.time - section.exposure
    if time > 1e-9 * snapshot.time:
        whole = section.mtbf_with_excluded.value if section.mtbf_with_excluded else None
        yield (
            f"{given(time)} {unit} and {count(failures, 'failure')} are "
            "excluded from tracking."
            + (f" With them the MTBF would be {number(whole)} {unit}." if whole else "")
        )
    if tracked.exposure.end < snapshot.time:
        reached = given(tracked.exposure.end)
        yield f"The latest test time is excluded: the figure is as of {reached} {unit}."
