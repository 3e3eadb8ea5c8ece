"""What `analyze` takes. A frame must give what the same rows give in a file."""

from datetime import date, datetime, timedelta

import pandas as pd
import polars as pl
import pytest

from relgrowth import examples
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.analyze import analyze
from relgrowth.tasks.ingest.formats import data_frames
from relgrowth.tasks.ingest.read import read_file
from relgrowth.tasks.notebook import sources
from support.programs import results

LIBRARIES = pytest.mark.parametrize("frame", [pl.DataFrame, pd.DataFrame])


def read(frame, **config):
    return read_file("frame", data_frames.read(frame), ProgramConfig(name="Pump", **config))


def test_text_is_one_path_and_not_its_letters(tmp_path):
    log = tmp_path / "failures.csv"
    assert sources.sort(str(log)) == sources.sort(log) == sources.sort(iter([log])) == ([log], [])


@pytest.mark.parametrize("load", [pl.read_csv, pd.read_csv])
def test_frames_by_kind_give_what_the_files_give(load):
    folder = examples.path("crow_extended")
    frames = {file.stem: load(file) for file in (folder / "inbox").glob("*.csv")}
    status = analyze(frames, folder / "program.toml")
    assert status.projected_mtbf == pytest.approx(10.835, abs=5e-4)
    assert results(status) == results(analyze(str(folder)))


def test_a_frame_beside_a_file_with_settings_as_a_dict(tmp_path):
    (tmp_path / "failures.csv").write_text("Odo\n10\n40\n90\n200\n400\n")
    stages = pl.DataFrame({"stage": ["One"], "end": [1000]}).lazy()
    config = {"time_unit": "miles", "columns": {"time": "Odo"}}
    status = analyze([tmp_path / "failures.csv", stages], config)
    assert (status.time, status.failures, status.time_unit) == (1000, 5, "miles")


def test_a_bad_cell_goes_to_quarantine_with_its_row_counted_from_one():
    status = analyze(pd.DataFrame({"Hours": [10, "4O", 90.125, None], "Mode": list("abcd")}))
    assert (status.failures, status.time, status.provisional) == (2, 90.125, True)
    assert [(q.file, q.row) for q in status.quarantine] == [("frame", 2), ("frame", 4)]


@LIBRARIES
def test_unknown_columns_raise_a_question(frame):
    found = read(frame({"Zq": [1.5, 7.0, 9.0], "Wx": [3, 1, 2]}))
    assert found.reading.questions
    assert not found.rows


@LIBRARIES
def test_a_number_is_never_read_as_thousands_and_a_whole_one_names_as_it_would_in_a_file(frame):
    log = frame({"time": [1.125, 2.375, float("inf")], "id": [7.0, float("nan"), 9.0]})
    found = read(log, logs={"decimal": ","})
    assert found.rows["failures"].select("time", "id").rows() == [(1.125, "7"), (2.375, None)]
    assert found.bad_rows["row"].to_list() == [3]


@LIBRARIES
def test_dates_durations_and_flags(frame):
    log = {
        "time": [timedelta(minutes=90), timedelta(days=2)],
        "date": [datetime(2026, 3, 4, 8), datetime(2026, 3, 6)],
        "relevant": [True, False],
    }
    rows = read(frame(log)).rows["failures"]
    assert rows.select("time", "relevant").rows() == [(1.5, True), (48, False)]
    assert rows["date"].cast(pl.Date).to_list() == [date(2026, 3, 4), date(2026, 3, 6)]


def test_a_named_index_and_the_nullable_types_of_pandas():
    log = pd.DataFrame({"time": [5, 9], "id": [3, None], "mode": ["Leak", None]})
    rows = read(log.convert_dtypes().set_index("time")).rows["failures"]
    assert rows.select("time", "id", "mode").rows() == [(5, "3", "Leak"), (9, None, None)]


@pytest.mark.parametrize(
    ("given", "config", "said"),
    [
        ([10, 40], None, "Put failure times in a frame"),
        ({"Hours": [10, 40]}, None, '"Hours" is not a kind of log'),
        ({"failures": [10, 40]}, None, "must be a pandas or polars data frame"),
        ("", None, "A path is empty"),
        ([], {"confidense": 0.9}, 'Did you mean "confidence"'),
    ],
)
def test_what_cannot_be_taken_is_refused_with_the_cure(given, config, said):
    with pytest.raises(RelgrowthError, match=said):
        analyze(given, config)
