"""A file saved twice, matched row by row in memory."""

import pytest

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.records import no_versions
from relgrowth.tasks.ingest.batch import outcome
from relgrowth.tasks.records.revise import revise


def gone(first, second):
    """The times of the failures that the second save is taken to have lost, not edited."""
    live = no_versions()["failures"]
    for revision, text in enumerate((first, second), 1):
        found = outcome("log.csv", text.replace("; ", "\n").encode(), ProgramConfig(name="Pump"))
        live = revise("failures", live, found.rows["failures"], found.bad_rows, revision).added
    return sorted(live.filter("missing")["time"])


@pytest.mark.parametrize(
    ("first", "second", "lost"),
    [
        pytest.param("id,time; a,10; b,40", "id,time; a,10; c,40", [40], id="another id, one time"),
        pytest.param("id,time; a,10; b,40", "id,time; a,10; b,45", [], id="one id, another time"),
        pytest.param("time; 10; 40; 90", "time; 10; 45; 90", [], id="edited between neighbors"),
        pytest.param(
            "time,mode; 10,Leak; 40,Wear; 50,Jam; 90,Leak",
            "time,mode; 10,Leak; 45,Crack; 90,Leak",
            [40, 50],
            id="two rows give way to one unlike them",
        ),
        pytest.param(
            "time,mode; 10,Leak; 40,Wear; 90,Leak",
            "time,mode; 10,Leak; 35,Crack; 45,Jam; 90,Leak",
            [40],
            id="one row gives way to two unlike it",
        ),
    ],
)
def test_a_row_is_an_edit_only_where_nothing_says_otherwise(first, second, lost):
    assert gone(first, second) == lost
