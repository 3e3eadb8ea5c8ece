"""Versions of rows, through the real warehouse."""

import pytest

from relgrowth.tasks.ingest import step as ingest_step
from relgrowth.warehouse import contents, files, versions
from relgrowth.warehouse.connection import reading
from support.programs import notices


def counted(program, columns="time"):
    program.assess()
    rows = program.sql(f"SELECT {columns} FROM failures WHERE relevant ORDER BY ALL")
    return [row[0] if len(row) == 1 else row for row in rows]


def test_a_row_changed_in_place_is_an_edit(program):
    def log(middle):
        return f"time; 10; {middle}; 90"

    program.logs(failures=log(40)).assess()
    assert counted(program.logs(failures=log(45))) == [10, 45, 90]
    assert not program.status().provisional
    assert "time changed from 40 to 45" in program.status().changes.rescored[0]
    assert len(program.sql("SELECT * FROM failures_versions")) == 4


@pytest.mark.parametrize(
    ("answer", "times"), [("withdraw", [40, 90, 200]), ("keep", [10, 40, 90, 200])]
)
@pytest.mark.system
def test_a_row_that_has_gone_counts_until_that_is_settled(program, answer, times):
    program.logs(failures="time; 10; 40; 90").assess()
    assert counted(program.logs(failures="time; 40; 90; 200")) == [10, 40, 90, 200]
    assert program.status().provisional
    assert counted(program.configure(f'[logs]\nmissing_rows = "{answer}"')) == times
    assert not program.status().provisional
    assert counted(program.configure("")) == times


def test_a_changed_setting_reads_the_stored_bytes_again(program):
    assert program.logs(failures="Stunden bis hier,mode; 10,Leak").assess().provisional
    (program.folder.inbox / "failures.csv").unlink()
    status = program.configure('[columns]\ntime = "Stunden bis hier"').assess()
    assert (status.failures, status.provisional) == (1, False)


def test_the_bytes_of_every_version_stay(program):
    for text in ("time\n10\n", "time\n11\n"):
        program.save("failures.csv", text).assess()
    with reading(program.folder) as db:
        kept = [contents.read(db, digest) for _, _, digest in files.every_version(db)]
    assert kept == [b"time\n10\n", b"time\n11\n"]


@pytest.mark.system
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


@pytest.mark.system
def test_a_rename_is_listed_and_an_earlier_assessment_keeps_the_old_name(program):
    first = program.logs(log="id,time; a,10; b,40").assess()
    (program.folder.inbox / "log.csv").rename(program.folder.inbox / "v2.csv")
    assert counted(program, "file") == ["v2.csv", "v2.csv"]
    assert program.sql("SELECT file FROM files") == [("log.csv",), ("v2.csv",)]
    with reading(program.folder) as db:
        assert set(versions.ledger(db, first.revision).versions["failures"]["file"]) == {"log.csv"}


@pytest.mark.system
def test_clearing_the_inbox_withdraws_nothing_and_is_no_news(program):
    first = program.logs(failures="time; 10; 40").assess()
    (program.folder.inbox / "failures.csv").unlink()
    assert program.assess() == first
    assert program.assess(force=True).failures == 2


@pytest.mark.system
def test_the_standing_rule_drops_the_live_logs_deletions_and_not_a_backups(program):
    rows = "id,time; a,10; b,40; c,90; d,150"
    program.configure('[logs]\nmissing_rows = "withdraw"').logs(live=rows, backup=rows).assess()
    status = program.logs(live="id,time; a,10; c,90; d,150").assess()
    assert (status.failures, status.provisional) == (3, False)
    status = program.logs(backup="id,time; a,10; b,40; c,90").assess()
    assert (status.failures, status.provisional) == (3, True)
    assert "live.csv, row 4: still here, but deleted from backup.csv" in notices(status)
    (program.folder.inbox / "backup.csv").unlink()
    status = program.assess()
    assert (status.failures, status.provisional) == (3, False)
