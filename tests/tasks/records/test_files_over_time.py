"""One workbook saved over and over: renames, copies, re-scoring, deletions and failed reads."""

import pytest

from support.memory_program import MemoryProgram, StoredProgram, unopenable

TIMES = (20, 70, 150, 260, 400, 520, 570)
FILTER = '[logs]\nunused = ["Chargeability"]\ndrop = { Chargeability = ["Operator"] }'
VALUES = '[values.Chargeability]\nfailure = ["Hardware", "Software"]\nscored_out = ["Operator"]'
WORDS = {"H": "Hardware", "S": "Software", "O": "Operator"}


def log(scores):
    """One letter for each incident: Hardware, Software, Operator, or - for no such row."""
    rows = [f"F{i + 1},{TIMES[i]},{WORDS[s]}" for i, s in enumerate(scores) if s != "-"]
    return "; ".join(["id,time,Chargeability", *rows])


def tally(outcome):
    return len(outcome.rows()), "asks" if outcome.provisional else "final"


@pytest.fixture(params=[MemoryProgram, pytest.param(StoredProgram, marks=pytest.mark.system)])
def lab(request, tmp_path):
    return request.param(tmp_path).configure(FILTER).logs(stages="stage,end; DT1,600")


@pytest.fixture
def quick(tmp_path):
    return MemoryProgram(tmp_path).configure(FILTER)


@pytest.mark.parametrize("scoring", [FILTER, VALUES], ids=["filter", "values"])
def test_an_old_copy_does_not_undo_the_review_board(lab, scoring):
    assert tally(lab.configure(scoring).write("log.csv", log("HOHOH")).run()) == (3, "final")
    assert tally(lab.write("log.csv", log("HHHHH")).run()) == (5, "final")
    filed = lab.write("Archive/log.csv", log("HOHOH")).run()
    assert tally(filed) == (5, "final")
    assert "Archive/log.csv, rows 3 and 5: 2 rows that another file has in a later" in filed.told
    deleted = lab.delete("Archive/log.csv").run()
    assert (tally(deleted), "Archive" in deleted.told) == ((5, "final"), False)
    assert tally(lab.write("log.csv", log("HHHHHH")).run()) == (6, "final")


def test_a_renamed_file_is_the_same_log(lab):
    lab.write("log.csv", log("HHHHH")).run()
    assert set(lab.rename("log.csv", "log_v2.csv").run().rows("file")) == {"log_v2.csv"}
    assert tally(lab.write("log_v2.csv", log("HHOHH")).run()) == (4, "final")
    lost = lab.write("log_v2.csv", log("H-OHH")).run()
    assert tally(lost) == (4, "asks")
    assert "log_v2.csv, row 3: 1 failure (F2) that the file no longer has" in lost.told
    assert tally(lab.withdraw("log_v2.csv", missing=True).run()) == (3, "final")
    assert tally(lab.rename("log_v2.csv", "log_v3.csv").run()) == (3, "final")


def test_a_row_that_a_filter_now_drops_was_re_scored(lab):
    lab.write("log.csv", log("HHHHH")).run()
    assert tally(lab.write("log.csv", log("HHHOH")).run()) == (4, "final")


def test_a_reading_in_quarantine_that_is_deleted_leaves_no_ghost(lab):
    readings = ["2026-01-05,100", "2026-01-19,300", "2026-01-26,40", "2026-02-09,600"]
    lab.write("log.csv", log("HHHHH"))
    assert (
        lab.write("usage.csv", "; ".join(["date,reading", *readings])).run(placed=True).provisional
    )
    del readings[2]
    after = lab.write("usage.csv", "; ".join(["date,reading", *readings])).run(placed=True)
    assert (after.quarantine, after.provisional, after.time) == ([], False, 600)


@pytest.mark.parametrize("touched", [False, True])
def test_a_failed_read_does_not_undo_a_withdrawal(lab, touched):
    lab.write("log.csv", log("HHHHH")).write("other.csv", "id,time; X1,33").run()
    lab.withdraw("other.csv")
    if touched:
        lab.write("other.csv", "id,time; X1,33")
    with unopenable(lab.folder.inbox / "other.csv"):
        assert tally(lab.run()) == (5, "final")
    assert tally(lab.run()) == (5, "final")


def test_a_save_that_cannot_be_opened_is_told_of_while_that_lasts(lab):
    lab.write("log.csv", log("HHH")).run()
    with unopenable(lab.folder.inbox / "log.csv"):
        assert tally(lab.run()) == (3, "final")
        outcome = lab.write("log.csv", log("HHHH")).run()
    assert (tally(outcome), "log.csv: It cannot be opened" in outcome.told) == ((3, "asks"), True)
    assert tally(lab.run()) == (4, "final")


def test_an_old_copy_does_not_bring_back_a_bad_row(lab):
    slip = log("HHHHH").replace("150", "15O")
    lab.write("log.csv", slip).run()
    lab.write("log.csv", log("HHHHH")).run()
    assert tally(lab.write("Archive/log.csv", slip).run()) == (5, "final")


# Each step saves files (None deletes one), runs, and gives the count and whether it is final.
STORIES = {
    "changing back in the live log is an edit": [
        ({"a": "HHHH"}, 4, "final"),
        ({"a": "HOHH"}, 3, "final"),
        ({"old": "HOHH"}, 3, "final"),
        ({"a": "HHHH"}, 4, "final"),
        ({"a": "HOHH"}, 3, "final"),
    ],
    "a copy speaks for what it changed and no more": [
        ({"a": "HHHH", "board": "HHHH"}, 4, "final"),
        ({"a": "OHHHH"}, 4, "final"),
        ({"board": "HHOH"}, 3, "final"),
    ],
    "a backup that catches up changes nothing": [
        ({"a": "HHHH", "backup": "HHHH"}, 4, "final"),
        ({"a": "HOHHH"}, 4, "final"),
        ({"backup": "HOHHH"}, 4, "final"),
        ({"a": "HHHHH"}, 5, "final"),
    ],
    "a backup that is overwritten by an older one": [
        ({"a": "HOHH"}, 3, "final"),
        ({"a": "HHHH", "backup": "HHHH"}, 4, "final"),
        ({"backup": "HOHH"}, 4, "asks"),
        ({"backup": None}, 4, "final"),
    ],
    "a copy that scores a row out as it arrives": [
        ({"a": "HHHH"}, 4, "final"),
        ({"b": "HOHH"}, 4, "asks"),
        ({"a": "HHHHH"}, 5, "asks"),
        ({"a": "HOHHH"}, 4, "final"),
    ],
    "a copy that charges a row as it arrives": [
        ({"a": "HOHH"}, 3, "final"),
        ({"b": "HHHH"}, 4, "asks"),
        ({"b": None}, 3, "final"),
    ],
    "both files re-score one row": [
        ({"a": "HHHH", "b": "HHHH"}, 4, "final"),
        ({"a": "HSHH"}, 4, "final"),
        ({"b": "HOHH"}, 4, "asks"),
        ({"b": "HSHH"}, 4, "final"),
    ],
    "each month's export has more of the test": [
        ({"jan": "HHH"}, 3, "final"),
        ({"feb": "HOHH"}, 3, "final"),
        ({"jan again": "HHH"}, 3, "final"),
        ({"mar": "HHHHH"}, 5, "final"),
        ({"jan": None, "feb": None}, 5, "final"),
    ],
    "renamed and re-scored at once": [
        ({"a": "HHHH"}, 4, "final"),
        ({"a": None, "v2": "HOHH"}, 3, "final"),
        ({"v2": None, "v3": "HO-HH"}, 4, "asks"),
    ],
    "gone for a while, and back under another name": [
        ({"a": "HHHH", "old": "HHH"}, 4, "final"),
        ({"a": None}, 4, "final"),
        ({"v2": "HOHH"}, 3, "final"),
    ],
    "saved as a new name less a row, and the old name deleted later": [
        ({"a": "HHHHH"}, 5, "final"),
        ({"v2": "H-HHH"}, 5, "final"),
        ({"a": None}, 5, "asks"),
    ],
    "an old copy does not take over from a log that has gone": [
        ({"a": "HOHH"}, 3, "final"),
        ({"a": "HHHH"}, 4, "final"),
        ({"a": None, "old": "HOHH"}, 4, "asks"),
        ({"a": "HHHH"}, 4, "final"),
    ],
    "the old copy and the new name come together": [
        ({"a": "HHH"}, 3, "final"),
        ({"a": "HHHHH"}, 5, "final"),
        ({"a": None, "old": "HHH", "v2": "HHHHO"}, 4, "final"),
    ],
    "a copy does not hide a deletion": [
        ({"a": "HHHH", "old": "HHHH"}, 4, "final"),
        ({"a": "H-HH"}, 4, "asks"),
        ({"older": "HHH"}, 4, "asks"),
    ],
    "rows that are moved to an archive are not missing": [
        ({"a": "HHHHH"}, 5, "final"),
        ({"a": "---HH", "2025": "HHH"}, 5, "final"),
    ],
    "a row that was scored out may be deleted": [
        ({"a": "HHHH", "old": "HHHH"}, 4, "final"),
        ({"a": "HOHH"}, 3, "final"),
        ({"a": "H-HH"}, 3, "final"),
    ],
    "a copy from before a deletion that was never seen": [
        ({"a": "H-HHH"}, 4, "final"),
        ({"old": "HHHH"}, 5, "asks"),
    ],
    "rolling exports overlap, and are cleared away": [
        ({"w1": "HHHH"}, 4, "final"),
        ({"w2": "-HHHH"}, 5, "final"),
        ({"w1": None}, 5, "final"),
    ],
}


@pytest.mark.parametrize("steps", STORIES.values(), ids=STORIES)
def test_story(quick, steps):
    seen = []
    for saves, *_ in steps:
        for stem, scores in saves.items():
            quick.write(f"{stem}.csv", log(scores)) if scores else quick.delete(f"{stem}.csv")
        seen.append((saves, *tally(quick.run())))
    assert seen == steps


def test_a_disagreement_names_both_rows_and_its_cure_works(quick):
    quick.write("a.csv", log("HHHH")).run()
    told = quick.write("b.csv", log("HOHH")).run().told
    assert "a.csv, row 3; b.csv, row 3: the files disagree on whether the failure counts" in told
    assert tally(quick.withdraw("a.csv").run()) == (3, "final")


def test_a_row_deleted_on_purpose_does_not_come_back_in_a_copy(quick):
    quick.write("a.csv", log("HHHH")).run()
    quick.write("a.csv", log("H-HH")).run()
    quick.withdraw(missing=True)
    assert tally(quick.write("old.csv", log("HHHH")).run()) == (3, "final")


def test_a_withdrawn_file_stays_withdrawn_under_a_new_name(quick):
    quick.write("a.csv", log("HHH")).write("other.csv", "id,time; X1,33").run()
    assert tally(quick.withdraw("other.csv").rename("other.csv", "x/y.csv").run()) == (3, "final")
    assert tally(quick.write("other.csv", "id,time; X2,44").run()) == (4, "final")


@pytest.mark.parametrize(
    ("first", "second", "third"),
    [
        ("time; 10; 40; 90", "time; 10; 45; 90", "time; 10; 47; 90"),
        ("id,time; a,10; b,40; c,90", "id,time; a,10; b,45; c,90", "id,time; a,10; b,47; c,90"),
        ("gap; 10; 30; 50", "gap; 15; 30; 50", "gap; 17; 30; 50"),
        (
            "id,unit,time; a,A,10; b,A,40",
            "id,unit,time; a,A,10; b,B,40",
            "id,unit,time; b,C,40; a,A,10",
        ),
    ],
    ids=["no ids", "ids", "gaps", "unit"],
)
def test_every_copy_of_a_corrected_row_is_one_record(quick, first, second, third):
    for text in (first, second, third):
        live = quick.write("log.csv", text).run()
    outcome = quick.write("jan.csv", first).write("feb.csv", second).run()
    assert (outcome.rows("unit", "time"), outcome.provisional) == (live.rows("unit", "time"), False)


def test_an_old_copy_does_not_bring_back_a_reading_a_stage_or_a_fef(quick):
    old = {
        "usage": "date,reading; 2026-01-05,100; 2026-01-19,390",
        "stages": "stage,end; DT1,100; DT2,350",
        "actions": "mode,fef; Leak,0.9",
    }
    new = {
        k: v.replace("390", "300").replace("350", "250").replace(".9", ".5") for k, v in old.items()
    }
    quick.logs(failures="time,mode; 50,Leak", **old).run()
    quick.logs(**new).run()
    outcome = quick.logs(**{f"Archive/{stem}": text for stem, text in old.items()}).run(placed=True)
    assert (outcome.time, outcome.provisional) == (300, False)
    assert outcome.rows("end", kind="stages") == [100, 250]
    assert outcome.rows("fef", kind="actions") == [0.5]


@pytest.mark.parametrize("order", [1, -1], ids=["old copy saved last", "old copy saved first"])
@pytest.mark.parametrize(
    ("live", "old"),
    [
        (log("HHHHHH"), log("HOHOH")),
        (log("HHHHH"), log("HOHOH")),
        (log("HOHHH"), log("HHH")),
        ("time; 10; 20; 45; 90; 120", "time; 10; 20; 40; 90"),
        ("stage,end,failures; A,100,3; B,300,9", "stage,end,failures; A,100,3; B,400,2"),
        ("unit,reading; A,100; A,200; A,230; A,260", "unit,reading; A,100; A,200; A,320"),
    ],
)
def test_analyze_beside_an_old_copy_is_right_or_asks(quick, live, old, order):
    quick.logs(none="time")
    alone = quick.write("log.csv", live).read_once()
    for name, text in [("log.csv", live), ("Archive/log.csv", old)][::order]:
        quick.write(name, text)
    both = quick.read_once()
    assert len(both.rows()) >= len(alone.rows())
    assert both.provisional or (both.rows(), both.time) == (alone.rows(), alone.time)


def test_a_repair_that_is_left_out_does_not_score_another_files_failure(quick):
    quick.configure('[logs]\nkeep = { Event = ["Failure"] }')
    outcome = quick.logs(a="time; 10; 40; 90", b="time,Event; 40,Repair; 70,Failure").run()
    assert (outcome.rows(), outcome.provisional) == ([10, 40, 70, 90], False)


def test_a_withdrawn_bad_row_takes_its_last_good_values_with_it(quick):
    quick.write("log.csv", "time; 10; 40; 90").run()
    assert quick.write("log.csv", "time; 10; test; 90").run().rows() == [10, 40, 90]
    outcome = quick.withdraw("log.csv", row=3).run()
    assert (outcome.rows(), outcome.provisional) == ([10, 90], False)


def test_what_is_said_of_a_file_that_has_gone_ends(quick):
    quick.logs(log="time; 10; 40", again="time; 10; 40", junk="Shopping; milk").save("a.pdf", "%")
    assert all(name in quick.run().told for name in ("again.csv", "junk.csv", "a.pdf"))
    outcome = quick.delete("again.csv").delete("junk.csv").delete("a.pdf").run()
    assert (outcome.told, outcome.sources) == (
        "",
        ["log.csv"],
    )


def test_a_failure_that_could_not_be_read_does_not_leave_with_its_file(quick):
    quick.logs(log="time; 10; 40", late="time; 9O").run()
    assert "late.csv, row 2" in quick.delete("late.csv").run().told
    assert tally(quick.withdraw("late.csv", row=2).run()) == (2, "final")


@pytest.mark.parametrize(
    ("toml", "asks"),
    [
        ("", False),
        (
            '[[measure]]\nname = "M"\ncounts = { Chargeability = ["Software"] }\nlower_mtbf = 9',
            True,
        ),
    ],
)
def test_copies_that_differ_in_a_column_are_asked_about_if_a_measure_may_count_by_it(
    quick, toml, asks
):
    quick.configure(f"{toml}\n{FILTER}").logs(a=log("HSHH"), b=log("HHHH"))
    outcome = quick.run(placed=True)
    told = [notice for notice in outcome.notices if "the files differ in" in notice.message]
    assert [notice.provisional for notice in told] == [asks]


def test_a_new_name_that_is_locked_at_first_still_takes_over(quick):
    quick.write("a.csv", log("HHHHH")).run()
    with unopenable(quick.folder.inbox / "v2.csv"):
        assert tally(quick.delete("a.csv").write("v2.csv", log("O-HHH")).run()) == (5, "asks")
    outcome = quick.run()
    assert (tally(outcome), "1 failure (F2)" in outcome.told) == ((4, "asks"), True)
