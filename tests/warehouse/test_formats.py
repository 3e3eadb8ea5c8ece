import json
import subprocess
import sys
from contextlib import closing

import duckdb
import pytest

from relgrowth.schemas.errors import RelgrowthError, TransientError
from relgrowth.tasks.records.export import originals
from relgrowth.warehouse import migrations
from support.processes import holding


def test_a_newer_format_is_refused_untouched(program):
    program.logs(failures="time; 10").assess()
    with closing(duckdb.connect(program.folder.warehouse)) as db:
        db.execute("UPDATE warehouse_format SET format = 99")
    before = program.folder.warehouse.read_bytes()
    for attempt in (program.logs(more="time; 20").assess, program.status):
        with pytest.raises(RelgrowthError, match=r"has format 99.*Upgrade relgrowth"):
            attempt()
    assert program.folder.warehouse.read_bytes() == before


def test_an_older_format_is_migrated_whole(program, monkeypatch):
    first = program.logs(failures="time; 10; 40").assess()
    later = [*migrations.scripts(), "CREATE TABLE later AS SELECT count(*) FROM failures"]
    monkeypatch.setattr(migrations, "scripts", lambda: later)
    assert program.status() == first
    assert program.sql("SELECT * FROM warehouse_format, later") == [(len(later), 2)]


def test_a_migration_that_fails_changes_nothing(program, monkeypatch):
    first = program.logs(failures="time; 10; 40").assess()
    later = [*migrations.scripts(), "DELETE FROM assessment_log; SELECT * FROM nowhere"]
    with monkeypatch.context() as patch:
        patch.setattr(migrations, "scripts", lambda: later)
        with pytest.raises(duckdb.CatalogException):
            program.status()
    assert program.status() == first


def test_a_damaged_warehouse_is_named_and_left(program):
    program.folder.warehouse.write_bytes(b"not a database" * 1000)
    with pytest.raises(RelgrowthError, match="is damaged"):
        program.assess()
    assert program.folder.warehouse.read_bytes() == b"not a database" * 1000


def test_a_warehouse_that_another_client_holds_is_a_passing_fault(program):
    program.logs(failures="time; 10").assess()
    with holding(program) as client, pytest.raises(TransientError, match=f"process {client.pid}"):
        program.logs(more="time; 20").assess()
    assert program.assess().failures == 2


def test_the_views_need_nothing_but_duckdb(program):
    program.logs(failures="id,time,Technician; a,10,Night shift; b,oops,").assess()
    script = (
        "import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only=True);"
        "print(db.sql('SELECT id, test_time, other FROM failures').fetchall(),"
        "db.sql('SELECT row, value FROM quarantine').fetchall())"
    )
    shown = subprocess.check_output(
        [sys.executable, "-c", script, program.folder.warehouse], text=True
    )
    assert shown.strip() == """[('a', 10.0, '{"Technician":"Night shift"}')] [(3, 'oops')]"""


# The documented columns. A later format may add to them, and may not take any away.
VIEWS = {
    "failures": "test_time time id mode class unit date subsystem relevant description file "
    "sheet row other",
    "actions": "mode fef implemented_at decided_at status id date description file sheet row other",
    "stages": "stage start end duration trials failures status file sheet row other",
    "usage": "reading unit date complete file sheet row other",
    "life_tests": "life failed temperature stress profile mode count id file sheet row other",
    "quarantine": "file sheet row column value reason",
    "assessments": "number made_at revision product_version config stage back_dated time failures "
    "provisional mtbf mtbf_lower mtbf_upper projected_mtbf verdict confirmed standing status",
    "files": "revision file sha256 size read_at",
    "withdrawals": "number what reason keeps made_at undone",
    "emails": "message_id recipient assessment digest queued_at state attempts fault",
}  # fmt: skip


def test_a_status_and_a_file_come_back_whole_from_their_pieces(program):
    log = "time,description\n" + "".join(f'{n},"état\n{n**7}"\n' for n in range(1, 400))
    program.save("failures.csv", log).assess()
    program.logs(more="time; 500").assess()
    texts = [text for (text,) in program.sql("SELECT status FROM assessments")]
    assert [json.loads(text)["failures"] for text in texts] == [399, 400]
    first, _ = originals(program.folder, program.path / "originals")
    assert first.read_bytes() == log.encode()


def test_the_views_keep_their_columns(program):
    program.assess()
    for view, columns in VIEWS.items():
        assert set(columns.split()) <= {row[0] for row in program.sql(f"DESCRIBE {view}")}
