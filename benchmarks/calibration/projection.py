"""Coverage of the projection's, the audit's and the discovery rate's intervals, and false alarms.

python -m benchmarks.calibration.projection
"""

import math
from contextlib import suppress
from functools import partial

import numpy as np
import polars as pl
from scipy.special import ndtri

from benchmarks.calibration import mode_programs, table
from benchmarks.calibration.table import place
from relgrowth.models import ampm, discovery, fix_audit, projection
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.modes import Mode
from relgrowth.schemas import snapshot as records
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.tasks.assess.projection import section as projection_step
from relgrowth.tasks.assess.tracking import section as tracking_step

PROGRAMS = 5000
FAILURES = 5, 20, 100
CONFIDENCE, SIGNIFICANCE = 0.80, 0.05
CLAIMED = 0.70
AUDITED_RATES = 1 / np.arange(1.0, 9) / (1 / np.arange(1.0, 9)).sum()
SCHEDULES = {
    "planned": "Audit: every mode seen is fixed at half time",
    "prompted": "Audit: a repeat prompts the fix, and decided_at is not logged",
    "decided": "Audit: a repeat prompts the fix, and decided_at is logged",
}


def projected(rng, pool, design, failures):
    program = mode_programs.simulate(rng, pool, design, failures)
    modes, truth = program.modes, 1 / program.projected
    with suppress(CannotEstimate):
        yield (
            "Time to a new mode",
            place(discovery.fit(modes, 1).time_to_next(), 1 / program.unseen),
        )
    staged = design == "staged" and any(mode.changed for mode in modes)
    try:
        result = projection.project(modes, 1, multi_stage=staged)
    except CannotEstimate:
        return
    yield from _intervals(result, program, bool(result.delayed))
    if result.delayed and (mtbf := result.projected_mtbf.value):
        yield "Crow's score interval", place(_score_interval(mtbf), truth)
        yield "Projection above the truth", bool(mtbf > truth)
        if staged:
            rate = 1 / result.demonstrated_mtbf.value
            removed = sum(mode.fef * mode.failures for mode in result.delayed)
            every_mode = rate - removed + result.mean_fef * result.new_mode_rate
            yield "Projection below the demonstrated value", bool(1 / mtbf > rate)
            yield "The same, were K to count BC modes", bool(every_mode > rate)
    with suppress(CannotEstimate):
        yield "AMPM above the truth", bool(ampm.project(modes, 1).projected_mtbf > truth)


def assessed(rng, design, failures, estimator):
    """Through the pipeline's steps, which may start from a piecewise or constant-rate figure."""
    program = mode_programs.simulate(rng, "0.7", design, failures)
    snapshot = _snapshot(
        program.modes, mode_programs.STAGES if design == "staged" else 1, estimator
    )
    with suppress(CannotEstimate):
        section = projection_step.assess(snapshot, tracking_step.assess(snapshot))
        yield from _intervals(section, program, bool(section.delayed_modes))


def _intervals(result, program, delayed):
    yield "Projected MTBF", place(result.projected_mtbf, 1 / program.projected)
    if delayed:
        yield "Growth potential", place(result.growth_potential_mtbf, 1 / program.potential)


def _score_interval(mtbf):
    rate, c = 1 / mtbf, float(ndtri((1 + CONFIDENCE) / 2))
    middle, half = rate + c**2 / 2, math.sqrt(rate * c**2 + c**4 / 4)
    return Estimate(mtbf, 1 / (middle + half), 1 / (middle - half))


def _snapshot(modes, stages, estimator):
    times = np.concatenate([[], *(mode.times for mode in modes)])
    known = {"time": times, "age": times, "mode": [m.name for m in modes for _ in m.times]}
    columns = {name: known.get(name, [None] * len(times)) for name in records.FAILURES}
    ends = np.arange(stages + 1) / stages
    counts = np.histogram(times, ends)[0].tolist()
    return records.Snapshot(
        config=ProgramConfig(name="Simulated", estimator=estimator),
        time=1.0,
        complete_through=1.0,
        failures=pl.DataFrame(columns, schema=records.FAILURES).sort("time"),
        stages=tuple(records.Stage(str(i), *ends[i : i + 2], counts[i]) for i in range(stages)),
        fixes=tuple(records.Fix(m.name, m.fef, m.fixed_at) for m in modes if m.fef is not None),
    )


def audited(rng, schedule, failures):
    """Once with fixes as good as is claimed, and once with useless ones."""
    sound = _evidence(rng, schedule, failures, CLAIMED)
    if sound:
        chosen = sound[rng.integers(len(sound))]
        pooled = fix_audit.pool(sound)
        yield "One mode's FEF", place(chosen.achieved_fef(), CLAIMED)
        yield "Pooled FEF", place(pooled.achieved_fef, CLAIMED)
        yield "Sound fix: came back", chosen.finding() == "fell_short"
        yield "Sound fixes: any came back", any(r.p_value <= SIGNIFICANCE for r in sound)
        yield "Sound fixes: pooled fell short", pooled.finding == "fell_short"
    useless = _evidence(rng, schedule, failures, 0.0)
    if useless:
        chosen = useless[rng.integers(len(useless))]
        pooled = fix_audit.pool(useless)
        yield "Useless fixes: pooled FEF", place(pooled.achieved_fef, 0.0)
        yield "Useless fix: worked", chosen.finding() == "worked"
        yield "Useless fixes: pooled worked", pooled.finding == "worked"
        yield "Useless fixes: any came back", any(r.p_value <= SIGNIFICANCE for r in useless)
        yield "Useless fixes: pooled fell short", pooled.finding == "fell_short"


def _evidence(rng, schedule, failures, achieved):
    """A prompted fix is decided at the mode's second failure, and goes in 0.15 later."""
    found = []
    for count in rng.poisson(failures * AUDITED_RATES):
        times = np.sort(1 - rng.random(count))
        if schedule == "planned":
            decided_at, fixed_at = 0.0, 0.5 if count and times[0] < 0.5 else 1
        else:
            decided_at = float(times[1]) if count > 1 else 1
            fixed_at = decided_at + 0.15
        if fixed_at < 1:
            kept = times[(times <= fixed_at) | (rng.random(count) >= achieved)]
            mode = Mode("mode", kept, "BC", CLAIMED, fixed_at)
            logged = None if schedule == "prompted" else decided_at
            found.append(fix_audit.evidence(mode, 1, decided_at=logged))
    return found


def discovered(rng, beta, expected):
    """First occurrences that follow a power law exactly, so that its β is defined."""
    first = (1 - rng.random(rng.poisson(expected))) ** (1 / beta)
    with suppress(CannotEstimate):
        found = discovery.fit([Mode("mode", [time]) for time in first], 1)
        yield "β of discovery", place(found.power_law.parameters().beta, beta)
        yield "Time to a new mode", place(found.time_to_next(), 1 / (expected * beta))
        yield "Trend found", found.p_value <= SIGNIFICANCE


CELLS = [
    *(
        table.Cell(title, f"{pool}, {n}", partial(projected, pool=pool, design=design, failures=n))
        for design, title in mode_programs.DESIGNS.items()
        for pool in mode_programs.POOLS
        for n in FAILURES
    ),
    *(
        table.Cell(
            f"Through the assessment, β = 0.7, {estimator}",
            f"{design}, {n}",
            partial(assessed, design=design, failures=n, estimator=estimator),
        )
        for estimator, one_stage in (("ml", "mixed"), ("unbiased", "delayed"))
        for design in (one_stage, "staged")
        for n in FAILURES
    ),
    *(
        table.Cell(title, str(n), partial(audited, schedule=schedule, failures=n))
        for schedule, title in SCHEDULES.items()
        for n in FAILURES
    ),
    *(
        table.Cell("Discovery by a power law", f"{b}, {n}", partial(discovered, beta=b, expected=n))
        for b in (0.4, 0.7, 1)
        for n in FAILURES
    ),
]


def measure(programs, seed, mapper=map):
    return table.run(CELLS, programs, seed, mapper)


if __name__ == "__main__":
    table.main(measure, PROGRAMS, __doc__)
