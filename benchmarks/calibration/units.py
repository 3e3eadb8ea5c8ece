"""The by-unit section: false alarms, how often a bad unit is named, and the bounds' coverage."""

from functools import partial

import numpy as np
import polars as pl

from benchmarks.calibration import table
from benchmarks.calibration.table import Cell
from relgrowth.models import by_unit
from relgrowth.models.estimate import Estimate
from relgrowth.models.shared_time import Clocks
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.snapshot import Snapshot, Stage, Unit
from relgrowth.tasks.assess.units import section

PROGRAMS = 1000
CONFIG = ProgramConfig(name="Units")
BETA = 0.5
"""Of the growth of the design, which all the units share."""


def growing(rng, units, failures, *, staggered=False, dated=True, bad=1.0):
    """A snapshot of units that run at their own paces. The first fails `bad` times as often."""
    first = np.linspace(0, 60, units) if staggered else np.zeros(units)
    last = first + rng.uniform(30, 60, units)
    ends = (last - first) * rng.uniform(5, 15, units)
    clocks = Clocks(
        np.repeat(np.arange(units), 2),
        np.column_stack([first, last]).ravel(),
        np.column_stack([np.zeros(units), ends]).ravel(),
    )
    days = np.unique([first, last])
    shared = np.sort(ends.sum() * rng.random(rng.poisson(failures * bad)) ** (1 / BETA))
    when = np.interp(shared, clocks.total(days), days)
    paces = ends / (last - first)
    running = np.cumsum(paces * ((first < when[:, None]) & (when[:, None] <= last)), axis=1)
    owners = (running < rng.random(len(when))[:, None] * running[:, -1:]).sum(axis=1)
    kept = (owners == 0) | (rng.random(len(owners)) < 1 / bad)
    ages = (when - first[owners]) * paces[owners]
    rows = pl.DataFrame({"time": shared, "age": ages, "unit": owners}).cast({"unit": pl.String})
    time = float(ends.sum())
    return Snapshot(
        CONFIG,
        time,
        time,
        failures=rows.filter(kept),
        stages=(Stage("Test", 0, time, int(kept.sum())),),
        units=tuple(Unit(str(place), end) for place, end in enumerate(ends.tolist())),
        clocks=clocks if dated else None,
    )


def alike(rng, **design):
    result = section.assess(growing(rng, **design))
    yield "a unit is named", result.odd is not None
    yield "Pearson's test rejects", result.p_value is not None and result.p_value <= 0.05
    yield "either", result.alike is False


def one_bad(rng, **design):
    odd = section.assess(growing(rng, **design)).odd
    yield "it is named", bool(odd and odd.unit == "0" and odd.direction == "worse")
    yield "another is named", bool(odd and odd.unit != "0")


def no_readings(rng, units, each):
    """Alike units with no meter readings, so that each clock stops at its last failure."""
    counts = rng.poisson(each, units)
    counts = counts[counts > 0]
    if len(counts) > 1:
        ages = [rng.random(count) for count in counts]
        expected = by_unit.expected_at_equal_age(np.concatenate(ages), [own.max() for own in ages])
        comparison = by_unit.compare(counts, expected)
        yield "a unit is named", comparison.odd() is not None
        yield "Pearson's test rejects", comparison.p_value <= 0.05


def coverage(rng, units, spread):
    """Five failures a unit by age 1, with a gamma factor of this variance on each unit's rate."""
    ends = np.append(1.0, rng.uniform(0.5, 1, units - 1))
    factors = rng.gamma(1 / spread, spread, units) if spread else np.ones(units)
    owners = np.repeat(np.arange(units), rng.poisson(5 * factors * ends**0.7))
    if not len(owners):
        return
    mcf = by_unit.mean_cumulative(owners, ends[owners] * rng.random(len(owners)) ** (1 / 0.7), ends)
    for age in 0.5, 0.9:
        if (place := np.searchsorted(mcf.age, age, side="right") - 1) >= 0:
            bounds = Estimate(mcf.value[place], mcf.lower[place], mcf.upper[place])
            # Turned over, so that "wholly above" is the flattering side, as it is for an MTBF.
            turned = Estimate(-bounds.value, -bounds.upper, -bounds.lower)
            yield f"at age {age}", table.place(turned, -5 * age**0.7)


ALIKE = [
    Cell("Alike units of a growing design, by units and failures", case, partial(alike, **design))
    for case, design in {
        "2, 10": {"units": 2, "failures": 10},
        "5, 60": {"units": 5, "failures": 60},
        "5, 600": {"units": 5, "failures": 600},
        "5, 60, no dates": {"units": 5, "failures": 60, "dated": False},
        "5, 60, one after another": {"units": 5, "failures": 60, "staggered": True},
        "the same, no dates": {"units": 5, "failures": 60, "staggered": True, "dated": False},
        "30, 300, one after another": {"units": 30, "failures": 300, "staggered": True},
        "300, 100": {"units": 300, "failures": 100},
    }.items()
]
NO_READINGS = [
    Cell(
        "Alike units whose clocks stop at their last failures, by units and failures",
        f"{units}, {units * each}",
        partial(no_readings, units=units, each=each),
    )
    for units, each in ((5, 12), (20, 3))
]
ONE_BAD = [
    Cell("One unit fails three times as often", case, partial(one_bad, bad=3, **design))
    for case, design in {
        "3, 15": {"units": 3, "failures": 15},
        "5, 60": {"units": 5, "failures": 60},
        "30, 300": {"units": 30, "failures": 300},
    }.items()
]
COVERAGE = [
    Cell(
        f"Mean cumulative function, {kind}, by units",
        str(units),
        partial(coverage, units=units, spread=spread),
    )
    for kind, spread, sizes in (
        ("alike units", 0, (1, 2, 3, 10, 20, 30, 100)),
        ("rates that differ by 70%", 0.5, (2, 3, 10, 20, 30, 100)),
    )
    for units in sizes
]


def measure(programs, seed, mapper=map):
    return table.run([*ALIKE, *NO_READINGS, *ONE_BAD, *COVERAGE], programs, seed, mapper)


if __name__ == "__main__":
    table.main(measure, PROGRAMS, __doc__)
