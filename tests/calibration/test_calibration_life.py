from benchmarks.calibration import life, table


def test_bounds_from_four_complete_lives_cover_four_times_in_five():
    cell = next(cell for cell in life.CELLS if cell.case == "complete-4")
    rows = {row.figure: row for row in table.run([cell], 100, seed=1)}
    for figure in ("median", "projected median", "shape", "slope"):
        assert 0.68 <= rows[figure].value <= 0.92


def test_every_cell_runs():
    assert len({(row.scenario, row.case) for row in life.measure(1, seed=1)}) == len(life.CELLS)
