"""What makes two rows one record, through the real warehouse."""

import pytest

from relgrowth.tasks.ingest import step as ingest_step
from relgrowth.warehouse import contents, files, versions
from relgrowth.warehouse.connection import reading
from support.programs import notices


def counted(program, columns="time"):
    program.assess()
    rows = program.sql(f"SELECT {columns} FROM failures WHERE relevant ORDER BY ALL")
    return [row[0] if len(row) == 1 else row for row in rows]


def test_tied_failures_are_two_and_a_re_export_adds_nothing(program):
    assert counted(program.logs(week1="time; 10; 10; 30")) == [10, 10, 30]
    assert counted(program.logs(week2="time; 30; 10; 10; 55")) == [10, 10, 30, 55]
    assert "3 rows that another file has too" in notices(program.status())
    assert not program.status().provisional


def test_filling_in_a_mode_revises_the_record(program):
    program.logs(first="time,mode; 10,; 30,").assess()
    assert counted(program.logs(second="time,mode; 10,Leak"), "time, mode") == [
        (10, "Leak"),
        (30, None),
    ]


def test_a_file_without_a_column_does_not_blank_it(program):
    program.logs(scored="id,time,mode,relevant; 1,10,Leak,yes; 2,30,Leak,no").assess()
    assert counted(program.logs(logger="id,time; 1,10; 2,30"), "time, mode") == [(10, "Leak")]


def test_an_id_holds_within_its_unit_and_stays_text(program):
    program.logs(failures="unit,id,time; A,007,10; B,007,20; A,7,30")
    assert counted(program, "unit, id") == [("A", "007"), ("A", "7"), ("B", "007")]


@pytest.mark.parametrize("ids", [True, False])
def test_a_row_changed_in_place_is_an_edit(program, ids):
    def log(middle):
        rows = zip("abc", (10, middle, 90), strict=True)
        return "id,time; " + "; ".join(f"{name * ids},{time}" for name, time in rows)

    program.logs(failures=log(40)).assess()
    assert counted(program.logs(failures=log(45))) == [10, 45, 90]
    assert not program.status().provisional
    assert "time changed from 40 to 45" in program.status().changes.rescored[0]
    assert len(program.sql("SELECT * FROM failures_versions")) == 4


def test_another_files_id_at_another_time_is_a_conflict(program):
    program.logs(rig1="id,time; 1,10; 2,30", rig2="id,time; 1,12; 3,50")
    assert counted(program) == [10, 30, 50]
    (fault,) = program.status().quarantine
    assert (fault.file, fault.row, "rig1.csv, row 2" in fault.reason) == ("rig2.csv", 2, True)
    assert counted(program.logs(rig2="id,time; 4,12; 3,50")) == [10, 12, 30, 50]


def test_one_id_twice_in_a_file_with_different_values(program):
    status = program.logs(failures="id,time; 1,10; 1,20").assess()
    assert ([q.row for q in status.quarantine], status.provisional) == ([3], True)


@pytest.mark.parametrize(
    ("answer", "times"), [("withdraw", [40, 90, 200]), ("keep", [10, 40, 90, 200])]
)
def test_a_row_that_has_gone_counts_until_that_is_settled(program, answer, times):
    program.logs(failures="time; 10; 40; 90").assess()
    assert counted(program.logs(failures="time; 40; 90; 200")) == [10, 40, 90, 200]
    assert program.status().provisional
    assert counted(program.configure(f'[logs]\nmissing_rows = "{answer}"')) == times
    assert not program.status().provisional
    assert counted(program.configure("")) == times


def test_a_rolling_export_with_no_row_in_common_is_not_an_edit(program):
    program.logs(failures="time; 10; 40").assess()
    assert counted(program.logs(failures="time; 90; 200")) == [10, 40, 90, 200]


def test_a_row_that_comes_back_settles_itself(program):
    program.logs(failures="time; 10; 40; 90").assess()
    assert program.logs(failures="time; 10; 90").assess().provisional
    status = program.logs(failures="time; 90; 40; 10").assess()
    assert (status.failures, status.provisional) == (3, False)


def test_a_row_that_is_spoiled_keeps_its_last_good_values(program):
    program.logs(failures="time; 10; 40; 90").assess()
    assert counted(program.logs(failures="time; 10; 4O; 90")) == [10, 40, 90]
    assert [q.value for q in program.status().quarantine] == ["4O"]
    assert counted(program.logs(failures="time; 10; 41; 90")) == [10, 41, 90]
    assert not program.status().provisional


@pytest.mark.parametrize("spoiled", [b"", b"PK\x03\x04 half a workbook"])
def test_a_file_that_is_spoiled_whole_loses_no_row(program, spoiled):
    program.logs(failures="time; 10; 40").assess()
    assert counted(program.save("failures.csv", spoiled)) == [10, 40]
    assert program.status().provisional


def test_deleting_a_file_withdraws_nothing(program):
    program.logs(failures="time; 10; 40").assess()
    (program.folder.inbox / "failures.csv").unlink()
    assert program.assess(force=True).failures == 2


def test_a_changed_setting_reads_the_stored_bytes_again(program):
    assert program.logs(failures="Stunden bis hier,mode; 10,Leak").assess().provisional
    (program.folder.inbox / "failures.csv").unlink()
    status = program.configure('[columns]\ntime = "Stunden bis hier"').assess()
    assert (status.failures, status.provisional) == (1, False)


def test_actions_go_by_mode_and_stages_by_name(program):
    program.logs(
        failures="time,mode; 10,Leak", a="mode,fef; Leak,0.5", s="stage,end; DT1,50"
    ).assess()
    status = program.logs(b="mode,fef; leak,0.8", t="stage,end; dt1,60").assess()
    assert (status.projection.modes[0].fef, status.time, len(status.stages.rows)) == (0.8, 50, 1)


def test_a_post_only_adds_and_revises_unless_it_replaces(program):
    program.save("posted/rig.csv/1.csv", "id,time\na,10\nb,40\n")
    assert counted(program.save("posted/rig.csv/2.csv", "id,time\nb,45\nc,90\n")) == [10, 45, 90]
    assert not program.status().provisional
    assert counted(program.save("posted/rig.csv/3.replace.csv", "id,time\nc,90\n")) == [90]


def test_a_posts_bad_row_clears_when_its_id_is_posted_again(program):
    assert program.save("posted/rig.csv/1.csv", "id,time\na,10\nb,4O\n").assess().provisional
    assert counted(program.save("posted/rig.csv/2.csv", "id,time\nb,40\n")) == [10, 40]
    assert not program.status().provisional


def test_editors_scratch_files_are_not_logs(program):
    for name in ("~$failures.xlsx", ".~lock.failures.csv#", "failures.csv.tmp", "failures.csv~"):
        program.save(name, "time\n5\n")
    status = program.logs(failures="time; 10").assess()
    assert (status.failures, status.provisional) == (1, False)


def test_the_bytes_of_every_version_stay(program):
    for text in ("time\n10\n", "time\n11\n"):
        program.save("failures.csv", text).assess()
    with reading(program.folder) as db:
        kept = [contents.read(db, digest) for _, _, digest in files.every_version(db)]
    assert kept == [b"time\n10\n", b"time\n11\n"]


def test_an_assessment_can_be_traced_to_the_versions_it_saw(program):
    first = program.logs(failures="id,time; a,10; b,40").assess()
    program.logs(failures="id,time; a,10; b,45; c,90").assess()
    with reading(program.folder) as db:
        seen = versions.ledger(db, first.revision).versions["failures"]
    assert sorted(seen["time"]) == [10, 40]


def test_an_ingest_that_fails_stores_none_of_its_files(program, monkeypatch):
    program.logs(first="time; 10").assess()
    program.logs(second="time; 20", third="time; 30")
    with monkeypatch.context() as patch:
        patch.setattr(ingest_step, "_settle_missing", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            program.assess()
    assert program.sql("SELECT file FROM files") == [("first.csv",)]
    assert counted(program) == [10, 20, 30]
