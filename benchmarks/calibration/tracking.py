"""Coverage of the tracking and Bayesian intervals, and false alarms of the tracking tests.

Programs go through the same choice of model as in a report, so those with too few failures for a
trend count too, with their constant-rate bounds.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from benchmarks.calibration import table
from benchmarks.calibration.table import place
from relgrowth.models import bayes, bayes_ordering
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.exposure import Exposure
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.snapshot import Snapshot, Stage
from relgrowth.tasks.assess.tracking.checks import check, trend
from relgrowth.tasks.assess.tracking.model import average, track

PROGRAMS = 5000
EXPECTED = (5, 20, 100)
BETAS = (0.4, 0.7, 1.0)
END = 1000.0
MISSION = 100.0
FIFTHS = np.arange(1, 6) / 5
CONFIG = ProgramConfig(name="Calibration")


@dataclass(frozen=True)
class Law:
    """A power law that expects so many failures by `end`."""

    expected: float
    beta: float
    end: float = END

    @property
    def scale(self):
        return self.expected / self.end**self.beta

    def mtbf(self, time=END):
        return time ** (1 - self.beta) / (self.scale * self.beta)

    def reliability(self):
        return np.exp(-self.scale * MISSION**self.beta)

    def time_of(self, share):
        """When that share of the failures is expected."""
        return self.end * share ** (1 / self.beta)

    def times(self, rng, end=END):
        count = rng.poisson(self.scale * end**self.beta)
        return end * rng.random(count) ** (1 / self.beta)


def checked(tracked, stage_ends=(END,), trials=False):
    spans = zip((0, *stage_ends), stage_ends, strict=False)
    stages = tuple(Stage("Stage", start, end, 0) for start, end in spans)
    return check(tracked, Snapshot(CONFIG, END, END, stages=stages, one_shot=trials))


def parameters(both, law, prefix=""):
    yield f"{prefix}β", place(both.beta, law.beta)
    yield f"{prefix}λ", place(both.lambda_, law.scale)


def tracking(law, data, mtbf, *, trials=False, fisher=False):
    tracked = track(data, CONFIG, trials=trials)
    yield "reliability" if trials else "MTBF", place(tracked.mtbf, mtbf)
    if tracked.fit is None:
        return
    yield from parameters(tracked.parameters(CONFIG.confidence), law)
    if fisher:
        yield "Fisher MTBF", place(tracked.fit.mtbf(bounds="fisher"), mtbf)
        yield from parameters(tracked.fit.parameters(bounds="fisher"), law, "Fisher ")
    checks = checked(tracked, trials=trials)
    if checks.fit:
        name = "χ²" if checks.fit.test == "chi_square" else "Cramér-von Mises"
        yield f"false alarm: {name}", checks.fit.rejected
    if checks.change_point:
        yield "false alarm: change point", checks.change_point.found
        yield "false alarm: either", checks.poor_fit
    if law.beta == 1 and (found := trend(tracked, CONFIG.tracking.significance)):
        yield "false alarm: trend", found.direction != "none"


def time_terminated(law, rng):
    data = Exposure.timed(law.times(rng), END)
    yield "average MTBF", place(average(data, CONFIG.confidence).mtbf, END / law.expected)
    yield from tracking(law, data, law.mtbf(), fisher=True)


def failure_terminated(law, rng):
    times = law.time_of(np.cumsum(rng.exponential(size=law.expected)) / law.expected)
    data, mtbf = Exposure.timed(times, times[-1]), law.mtbf(times[-1])
    yield from tracking(law, data, mtbf, fisher=True)
    yield "Bayesian MTBF", place(bayes.update(data).mtbf(), mtbf)


def grouped(law, rng):
    counts = rng.poisson(np.diff(law.expected * FIFTHS**law.beta, prepend=0))
    return _grouped(law, tuple(counts.tolist()))


@lru_cache(maxsize=PROGRAMS)
def _grouped(law, counts):
    """Small counts come up again and again, so their outcomes are kept."""
    return list(tracking(law, Exposure.counted(END * FIFTHS, counts), law.mtbf(), fisher=True))


def one_shot(law, rng):
    size = 2 * law.expected
    chances = np.diff(law.expected * FIFTHS**law.beta, prepend=0) / size
    counts = tuple(rng.binomial(size, chances).tolist())
    return _one_shot(replace(law, end=5 * size), counts, chances[-1])


@lru_cache(maxsize=PROGRAMS)
def _one_shot(law, counts, chance):
    data = Exposure.counted(np.rint(law.end * FIFTHS), counts)
    pooled = average(data, CONFIG.confidence, trials=True).reliability
    return [
        ("average reliability", place(pooled, 1 - law.expected / law.end)),
        *tracking(law, data, 1 / chance, trials=True),
    ]


def mixed(law, rng):
    times, ends = law.times(rng), law.time_of(FIFTHS[:2])
    counts = [*np.histogram(times, [0, *ends])[0], None]
    return tracking(law, Exposure.mixed([*ends, END], counts, times), law.mtbf())


def excluded(law, rng):
    data = Exposure.timed(law.times(rng), END).without([(law.time_of(0.5), law.time_of(0.7))])
    return tracking(law, data, law.mtbf())


def fleet(law, rng):
    unit, ends = replace(law, expected=law.expected / FIFTHS.sum()), law.time_of(FIFTHS)
    ages = np.concatenate([unit.times(rng, end) for end in ends])
    return tracking(unit, Exposure.fleet(ages, ends), unit.mtbf())


def later_stage(law, rng):
    """The second half of one long power law, fitted as if its clock had restarted."""
    whole = replace(law, expected=law.expected / (1 - 0.5**law.beta))
    times = whole.times(rng)
    data = Exposure.timed(times[times > END / 2] - END / 2, END / 2)
    yield "MTBF", place(track(data, CONFIG).mtbf, whole.mtbf())
    yield "Bayesian MTBF", place(bayes.update(data).mtbf(), whole.mtbf())


def jump(factor, law, rng):
    """The intensity is multiplied by `factor` once 60% of the failures are expected."""
    before, after = law.times(rng), replace(law, expected=law.expected * factor).times(rng)
    times = np.concatenate([before[before <= law.time_of(0.6)], after[after > law.time_of(0.6)]])
    tracked, truth = track(Exposure.timed(times, END), CONFIG), law.mtbf() / factor
    checks = checked(tracked)
    yield "poor fit found", checks.poor_fit
    yield "single power law MTBF", place(tracked.mtbf, truth)
    if checks.piecewise:
        yield "piecewise MTBF, where shown", place(checks.piecewise.mtbf, truth)


def counted_jump(law, rng):
    """The intensity triples in the last of five counted stages."""
    means = np.diff(law.expected * FIFTHS**law.beta, prepend=0) * [1, 1, 1, 1, 3]
    return _counted_jump(law, tuple(rng.poisson(means).tolist()))


@lru_cache(maxsize=PROGRAMS)
def _counted_jump(law, counts):
    ends, truth = END * FIFTHS, law.mtbf() / 3
    tracked = track(Exposure.counted(ends, counts), CONFIG)
    checks = checked(tracked, ends)
    return [
        ("poor fit found", checks.poor_fit),
        ("single power law MTBF", place(tracked.mtbf, truth)),
        ("piecewise MTBF, where shown", checks.piecewise and place(checks.piecewise.mtbf, truth)),
    ]


def posterior(belief, law):
    yield "MTBF", place(belief.mtbf(), law.mtbf())
    yield "mission reliability", place(belief.mission_reliability(MISSION), law.reliability())
    if not belief.beta_fixed:
        yield from parameters(belief.parameters(), law)


def default_prior(law, rng):
    times = law.times(rng)
    yield from posterior(bayes.update(Exposure.timed(times, END)), law)
    counted = _from_a_count(len(times))
    yield "from a count: as the average MTBF", place(counted, END / law.expected)
    yield "from a count: as the end MTBF", place(counted, law.mtbf())


@lru_cache
def _from_a_count(failures):
    return bayes.update(Exposure.counted([END], [failures])).mtbf()


def explicit_prior(law, rng):
    """The truth is drawn from the prior, which is therefore right."""
    prior = bayes.Prior((law.beta - 0.05, law.beta + 0.05), 10, law.scale / 10)
    beta = rng.uniform(*prior.beta)
    drawn = Law(rng.gamma(10, prior.lambda_scale) * END**beta, beta)
    data = Exposure.timed(drawn.times(rng), END)
    belief = bayes.update(data, prior)
    yield from posterior(belief, drawn)
    yield "false alarm: conflict", belief.conflicts_with(bayes.update(data))


def carried(law, rng):
    """Fixes are claimed to halve the intensity; the second stage's clock restarts."""
    prior = bayes.update(Exposure.timed(law.times(rng), END)).carried(0.5)
    for name, achieved in ("fixes as claimed", 0.5), ("useless fixes", 1):
        second = replace(law, expected=law.expected * law.beta * achieved)
        belief = bayes.update(Exposure.timed(second.times(rng), END), prior)
        yield f"MTBF, {name}", place(belief.mtbf(), second.mtbf())


def ordered(law, rng):
    """Two stages that are in truth alike: the least that the ordering allows."""
    beliefs = [bayes.update(Exposure.timed(law.times(rng), END)) for _ in range(2)]
    with suppress(CannotEstimate):
        yield "MTBF", place(bayes_ordering.impose(beliefs).stages[1].mtbf(), law.mtbf())


def ordered_mission(law, rng):
    """The same, ordered by the reliability of a mission."""
    beliefs = [bayes.update(Exposure.timed(law.times(rng), END)) for _ in range(2)]
    with suppress(CannotEstimate):
        last = bayes_ordering.impose(beliefs, MISSION).stages[1]
        yield "mission reliability", place(last.mission_reliability(), law.reliability())


SCENARIOS = {
    "Exact times, time-terminated": time_terminated,
    "Exact times, failure-terminated": failure_terminated,
    "Counts in five equal intervals": grouped,
    "One-shot trials in five stages": one_shot,
    "Counts, then exact times": mixed,
    "An excluded window": excluded,
    "A fleet of five": fleet,
    "A later stage on its own clock": later_stage,
    "The rate triples": partial(jump, 3),
    "The rate falls to a third": partial(jump, 1 / 3),
    "The rate triples in the last counted stage": counted_jump,
    "Bayes, default prior": default_prior,
    "Bayes, a correct explicit prior": explicit_prior,
    "Bayes, carried": carried,
    "Bayes, ordered by MTBF": ordered,
    "Bayes, ordered by mission": ordered_mission,
}


def cells():
    return [
        table.Cell(name, f"{expected}, β {beta:g}", partial(simulate, Law(expected, beta)))
        for name, simulate in SCENARIOS.items()
        for expected in EXPECTED
        for beta in BETAS
    ]


def measure(programs, seed, mapper=map):
    return table.run(cells(), programs, seed, mapper)


if __name__ == "__main__":
    table.main(measure, PROGRAMS, __doc__)
