"""What makes two rows one record. The logs are kept in memory."""

import pytest

from support.memory_program import MemoryProgram


@pytest.fixture
def lab(tmp_path):
    return MemoryProgram(tmp_path)


def test_tied_failures_are_two_and_a_re_export_adds_nothing(lab):
    assert lab.logs(week1="time; 10; 10; 30").run().rows() == [10, 10, 30]
    outcome = lab.logs(week2="time; 30; 10; 10; 55").run()
    assert (outcome.rows(), outcome.provisional) == ([10, 10, 30, 55], False)
    assert "3 rows that another file has too" in outcome.told


def test_one_time_with_two_descriptions_and_no_id_is_asked_about(lab):
    lab.logs(rig1="time,description; 10,Leak; 30,Noise; 60,Jam").run()
    outcome = lab.delete("rig1.csv").logs(rig2="time,description; 10,Crack; 55,Jam; 70,Jam").run()
    assert "different descriptions" in outcome.asked[0]


def test_filling_in_a_mode_revises_the_record(lab):
    outcome = lab.logs(first="time,mode; 10,; 30,", second="time,mode; 10,Leak").run()
    assert outcome.rows("time", "mode") == [(10, "Leak"), (30, None)]


def test_a_file_without_a_column_does_not_blank_it(lab):
    lab.logs(scored="id,time,mode,relevant; 1,10,Leak,yes; 2,30,Leak,no")
    outcome = lab.logs(logger="id,time; 1,10; 2,30").run()
    assert (outcome.rows("time", "mode"), outcome.provisional) == ([(10, "Leak")], False)


def test_an_id_holds_within_its_unit_and_stays_text(lab):
    outcome = lab.logs(failures="unit,id,time; A,007,10; B,007,20; A,7,30").run()
    assert outcome.rows("unit", "id") == [("A", "007"), ("A", "7"), ("B", "007")]


@pytest.mark.parametrize("is_deleted", [False, True])
def test_another_files_id_at_another_time_is_a_conflict(lab, is_deleted):
    lab.logs(rig1="id,time; 1,10; 2,30").run()
    if is_deleted:
        lab.delete("rig1.csv")
    outcome = lab.logs(rig2="id,time; 1,12; 3,50").run()
    (fault,) = outcome.quarantine
    assert outcome.rows() == [10, 30, 50]
    assert fault.startswith('rig2.csv, row 2, column "id": "1" has another time in rig1.csv, row 2')
    outcome = lab.logs(rig2="id,time; 4,12; 3,50").run()
    assert (outcome.rows(), outcome.provisional) == ([10, 12, 30, 50], False)


def test_giving_two_rigs_their_units_ends_the_conflict(lab):
    assert lab.logs(rig1="id,time; 1,10; 2,30", rig2="id,time; 1,12; 2,50").run().provisional
    outcome = lab.logs(rig2="id,unit,time; 1,B,12; 2,B,50").run()
    assert (outcome.rows(), outcome.provisional) == ([10, 12, 30, 50], False)


def test_one_id_twice_in_a_file_with_different_values(lab):
    (fault,) = lab.logs(failures="id,time; 1,10; 1,20").run().quarantine
    assert fault.startswith("failures.csv, row 3")


def test_a_row_that_comes_back_settles_itself(lab):
    lab.logs(failures="time; 10; 40; 90").run()
    assert lab.logs(failures="time; 10; 90").run().provisional
    outcome = lab.logs(failures="time; 90; 40; 10").run()
    assert (outcome.rows(), outcome.provisional) == ([10, 40, 90], False)


def test_a_row_that_is_spoiled_keeps_its_last_good_values(lab):
    lab.logs(failures="time; 10; 40; 90").run()
    for text in ("time; 10; 4O; 90", "time; 5; 10; 4O; 90"):
        outcome = lab.logs(failures=text).run()
        assert (40 in outcome.rows(), len(outcome.asked)) == (True, 1)
    outcome = lab.logs(failures="time; 5; 10; 41; 90").run()
    assert (outcome.rows(), outcome.provisional) == ([5, 10, 41, 90], False)


def test_a_bad_row_that_moves_up_does_not_hide_a_deletion(lab):
    lab.logs(failures="id,time; a,10; b,40; c,9O").run()
    assert (
        "1 failure (b) that the file no longer has"
        in lab.logs(failures="id,time; a,10; c,9O").run().told
    )


@pytest.mark.parametrize("spoiled", [b"", b"PK\x03\x04 half a workbook"])
def test_a_file_that_is_spoiled_whole_loses_no_row(lab, spoiled):
    lab.logs(failures="time; 10; 40").run()
    outcome = lab.save("failures.csv", spoiled).run()
    assert (outcome.rows(), outcome.provisional) == ([10, 40], True)


def test_actions_go_by_mode_and_a_file_that_is_no_copy_corrects_them(lab):
    outcome = lab.logs(a="mode,fef; Leak,0.5", b="mode,fef; leak,0.8").run()
    assert (outcome.rows("fef", kind="actions"), outcome.provisional) == ([0.8], False)


def test_between_copies_the_lower_fef_is_used(lab):
    outcome = lab.logs(a="mode,fef; Leak,0.5", **{"old/a": "mode,fef; Leak,0.8"}).run()
    assert (outcome.rows("fef", kind="actions"), outcome.provisional) == ([0.5], True)


@pytest.mark.parametrize(
    ("first", "second", "used", "asks"),
    [
        ("stage,end; DT1,50", "stage,end; dt1,60", (50, None), True),
        ("stage,end,failures; DT1,50,4", "stage,end,failures; DT1,50,2", (50, 4), True),
        (
            "stage,end,failures,status; DT1,50,2,open",
            "stage,end,failures; DT1,90,4",
            (90, 4),
            False,
        ),
        ("stage,end,status; DT1,50,open", "stage,end,status; DT1,90,open", (90, None), False),
        ("stage,end; DT1,90", "stage,end,status; DT1,50,open", (50, None), True),
    ],
)
def test_stages_go_by_name(lab, first, second, used, asks):
    outcome = lab.logs(s=first, t=second).run()
    assert (outcome.rows("end", "failures", kind="stages"), outcome.provisional) == ([used], asks)


def test_a_post_only_adds_and_revises_unless_it_replaces(lab):
    lab.write("posted/rig.csv/1.csv", "id,time; a,10; b,40")
    for number, time in enumerate((45, 40), 2):
        outcome = lab.write(f"posted/rig.csv/{number}.csv", f"id,time; b,{time}; c,90").run()
        assert (outcome.rows(), outcome.told) == ([10, time, 90], "")
    assert lab.write("posted/rig.csv/4.replace.csv", "id,time; c,90").run().rows() == [90]


def test_a_posts_bad_row_clears_when_its_id_is_posted_again(lab):
    assert lab.write("posted/rig.csv/1.csv", "id,time; a,10; b,4O").run().provisional
    outcome = lab.write("posted/rig.csv/2.csv", "id,time; b,40").run()
    assert (outcome.rows(), outcome.provisional) == ([10, 40], False)


def test_editors_scratch_files_are_not_logs(lab):
    for name in ("~$failures.xlsx", ".~lock.failures.csv#", "failures.csv.tmp", "failures.csv~"):
        lab.write(name, "time; 5")
    outcome = lab.logs(failures="time; 10").run()
    assert (outcome.rows(), outcome.provisional) == ([10], False)
