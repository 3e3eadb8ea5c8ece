"""Seeded programs of every shape give the same tracking and posteriors in any unit of time."""

import numpy as np
import pytest

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.bayes import section as bayes
from relgrowth.tasks.assess.stages import section as stages
from relgrowth.tasks.assess.subsystems import section as subsystems
from relgrowth.tasks.assess.tracking import section as tracking
from support.snapshots import snapshot

IN_TIME = {"time", "start", "end", "exposure", "duration", "mission_time"}
POWERS_OF_TIME = {"lambda", "b", "duane", "warnings"}


def program(seed, unit):
    rng = np.random.default_rng(seed)
    size = rng.choice([0, 1, 2, 4, 12, 40])
    times = 100 * rng.random(size) ** rng.choice([0.3, 1, 3])
    if seed % 3 == 0:
        times = np.ceil(times / 10) * 10
    first = (40 * unit, int((times <= 40).sum())) if seed % 4 == 0 else 40 * unit
    toml = (
        f"[requirement]\nlower_mtbf = {10 * unit}\n"
        f"[bayes]\nordered = true\nmission_time = {5 * unit}\n"
    )
    if seed % 5 == 0:
        toml += f"[tracking]\nexclude = [{{ start = {55 * unit}, end = {65 * unit} }}]"
    return snapshot(
        times * unit,
        end=100 * unit if seed % 2 else None,
        stages={"One": first},
        columns={name: rng.choice(["a", "b"], size).tolist() for name in ("mode", "subsystem")},
        fixes=(Fix("a", 0.7, 40 * unit),),
        toml=toml,
    )


def leaves(part, unit, path=()):
    if isinstance(part, dict | tuple):
        for key, value in part.items() if isinstance(part, dict) else enumerate(part):
            if key not in POWERS_OF_TIME:
                yield from leaves(value, unit, (*path, key))
    else:
        timed = any(key in IN_TIME or "mtbf" in str(key) for key in path)
        yield path, part / unit if timed and part else part


def figures(step, seed, unit):
    try:
        return dict(leaves(step.assess(program(seed, unit)).model_dump(), unit))
    except CannotEstimate as reason:
        return {"skipped": str(reason)}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("step", [tracking, stages, subsystems, bayes])
@pytest.mark.parametrize("seed", range(24))
def test_the_unit_does_not_matter(step, seed):
    unit = 3600.0 if seed % 2 else 0.001
    assert figures(step, seed, unit) == {
        path: pytest.approx(value, rel=1e-5, abs=1e-9) if isinstance(value, float) else value
        for path, value in figures(step, seed, 1.0).items()
    }
