from benchmarks.calibration import table

from relgrowth.models.estimate import Estimate


def fixed(rng):
    yield "interval", table.place(Estimate(3, 2, 4), 1)
    yield "event", True
    yield "mean", 2.5
    yield "absent", table.place(Estimate(3), 1)


def drawn(rng):
    yield "draw", rng.random()


def test_each_kind_of_outcome_has_its_entry():
    rows = table.run([table.Cell("Title", "case", fixed)], 4, seed=0)
    assert table.markdown(rows).splitlines() == [
        *("### Title", "", "|  | case |", "| --- | --- |"),
        *("| interval | 0.0 (100) |", "| event | 100.0 |", "| mean | 2.5 |"),
    ]


def test_a_cell_has_its_own_stream_whatever_runs_beside_it():
    cells = [table.Cell("Title", case, drawn) for case in "ab"]
    first, second = table.run(cells, 3, seed=0)
    assert first.value != second.value
    assert table.run(cells[1:], 3, seed=0) == [second]
    assert table.run(cells[1:], 3, seed=1) != [second]
