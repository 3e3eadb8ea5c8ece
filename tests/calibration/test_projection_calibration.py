import numpy as np
import pytest
from benchmarks.calibration import mode_programs, projection, table

PROGRAMS = 150


@pytest.mark.parametrize("design", mode_programs.DESIGNS)
def test_the_simulated_programs_have_the_failures_expected(design):
    rng = np.random.default_rng(0)
    programs = [mode_programs.simulate(rng, "0.4", design, 20) for _ in range(400)]
    failures = [sum(mode.failures for mode in program.modes) for program in programs]
    assert np.mean(failures) == pytest.approx(20, abs=1)


@pytest.mark.parametrize(
    "cell",
    [cell for cell in projection.CELLS if cell.case in ("0.7, 20", "staged, 20", "20")],
    ids=lambda cell: cell.scenario,
)
def test_intervals_cover_and_alarms_are_rare(cell):
    rows = table.run_cell(cell, PROGRAMS, table.SEED)
    covering = [r for r in rows if r.kind == "coverage" and r.figure != "Crow's score interval"]
    assert covering
    for row in covering:
        assert row.value > 0.77 - 2.5 * (0.16 / row.programs) ** 0.5, row.figure
    for row in rows:
        if row.figure.startswith("Sound") or row.figure.endswith("worked"):
            assert row.value < 0.05 + 2.5 * (0.0475 / row.programs) ** 0.5, row.figure
