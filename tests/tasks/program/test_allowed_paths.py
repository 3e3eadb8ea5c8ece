"""Under `serve` and on workers, nothing in a program's folder leads out of it."""

import os

import duckdb
import pytest

from relgrowth.schemas import allowed_paths
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.program import settings
from relgrowth.tasks.program.atomic_write import write_atomically
from relgrowth.triggers import posts

pytestmark = pytest.mark.posix
SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'
NAMES_THE_SETTING = "leads out of the program's folder.*RELGROWTH_ALLOWED_PATHS"


@pytest.fixture
def outside(tmp_path):
    folder = tmp_path / "pump-secrets"  # Its path begins as the program's does.
    folder.mkdir()
    for name, text in {"logo.svg": SVG, "custom.css": "p {}", "a.csv": "time\n77\n"}.items():
        (folder / name).write_text(text)
    with allowed_paths.enforced():
        yield folder


@pytest.mark.parametrize(
    "line",
    ['logo = "../pump-secrets/logo.svg"', 'logo = "{}/logo.svg"', 'logo = "link/logo.svg"',
     'templates = "link"', 'templates = "own"'],
)  # fmt: skip
def test_a_setting_leads_outside_only_where_the_operator_allows(
    program, outside, line, monkeypatch
):
    (program.path / "link").symlink_to(outside)
    (program.path / "own").mkdir()
    (program.path / "own/custom.css").symlink_to(outside / "custom.css")
    program.configure(f"[report]\n{line.format(outside)}")
    for listed in ("", f"valve={outside}"):
        monkeypatch.setenv(allowed_paths.VARIABLE, listed)
        with pytest.raises(RelgrowthError, match=NAMES_THE_SETTING):
            settings.of_program(program.folder)
    for listed in (f"/nowhere{os.pathsep}{outside}", f"pump={outside}"):
        monkeypatch.setenv(allowed_paths.VARIABLE, listed)
        look = settings.of_program(program.folder).look
        assert look.logo or look.overrides


def test_a_command_follows_such_a_setting_and_a_worker_does_not(program, tmp_path, monkeypatch):
    (tmp_path / "logo.svg").write_text(SVG)
    assert program.configure('[report]\nlogo = "../logo.svg"').settings().look.logo
    monkeypatch.setenv("PREFECT__FLOW_RUN_ID", "1")
    with pytest.raises(RelgrowthError, match=NAMES_THE_SETTING):
        program.settings()


def test_a_link_out_of_the_inbox_is_quarantined_unread(program, outside, monkeypatch):
    program.logs(own="time; 10")
    (program.folder.inbox / "file.csv").symlink_to(outside / "a.csv")
    (program.folder.inbox / "folder").symlink_to(outside)
    status = program.assess()
    assert (status.failures, status.provisional) == (1, True)
    assert sorted(q.file for q in status.quarantine if "ALLOWED_PATHS" in q.reason) == [
        "file.csv",
        "folder",
    ]
    assert program.sql("SELECT count(*) FROM contents WHERE fault IS NULL") == [(1,)]
    (program.folder.inbox / "folder").unlink()
    monkeypatch.setenv(allowed_paths.VARIABLE, str(outside))
    assert program.assess().failures == 2


@pytest.mark.parametrize(
    "part",
    ["program.toml", "inbox", "inbox/posted", "inbox/posted/a.csv", "reports",
     "reports/latest.html", "warehouse.duckdb", "warehouse.duckdb.wal", ".relgrowth"],
)  # fmt: skip
def test_no_part_of_the_folder_can_be_a_way_out(program, outside, part):
    def use_every_part():
        program.folder.report(None, ".html")
        with posts.Incoming(program.folder) as incoming:
            incoming.keep("a.csv", replace=False, key=None)
        program.assess()

    if part.endswith(".wal"):
        program.assess()
    link, before = program.path / part, sorted(outside.iterdir())
    link.parent.mkdir(exist_ok=True)
    if link.exists():
        link.rename(program.path / "moved")
    link.symlink_to(outside)
    with pytest.raises(RelgrowthError, match=NAMES_THE_SETTING):
        use_every_part()
    assert sorted(outside.iterdir()) == before


def test_a_link_in_place_of_a_half_written_file_is_not_written_through(program, outside):
    (program.path / ".report.part").symlink_to(outside / "a.csv")
    write_atomically(program.path / "report", b"new")
    assert (outside / "a.csv").read_text() == "time\n77\n"


def test_a_pipe_is_not_waited_on(program, outside):
    os.mkfifo(program.path / "logo.png")
    with pytest.raises(RelgrowthError, match="a pipe or a device"):
        program.configure('[report]\nlogo = "logo.png"').settings()


def test_a_view_planted_in_the_warehouse_reads_no_file(program, outside):
    program.assess()
    with duckdb.connect(program.folder.warehouse) as db:
        db.execute(f"CREATE VIEW planted AS FROM read_text('{outside / 'a.csv'}')")
    with pytest.raises(duckdb.PermissionException):
        program.sql("FROM planted")
