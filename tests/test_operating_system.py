"""What Windows and macOS do differently, as far as it can be simulated on any system."""

import errno
import os
import re
import sys
from pathlib import Path

import pytest

from relgrowth.schemas import operating_system
from relgrowth.schemas.errors import explain
from relgrowth.tasks.program.atomic_write import write_atomically
from relgrowth.tasks.program.still_writing import is_restless
from relgrowth.triggers import posts


@pytest.fixture
def windows(monkeypatch):
    """Returns a function that has a method of `Path` fail as for a file in use, some times."""

    def in_use(method, times):
        real, left = getattr(Path, method), iter(range(times))

        def refusing(path, *arguments, **keywords):
            if next(left, None) is not None:
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return real(path, *arguments, **keywords)

        monkeypatch.setattr(Path, method, refusing)

    monkeypatch.setattr(operating_system, "WINDOWS", True)
    monkeypatch.setattr(operating_system, "_WAITS_TO_REPLACE", (0,) * 5)
    return in_use


def test_a_file_that_is_open_for_a_moment_is_replaced(tmp_path, windows):
    windows("replace", 3)
    write_atomically(tmp_path / "latest.html", b"new")
    assert (tmp_path / "latest.html").read_bytes() == b"new"


def test_a_file_that_stays_open_is_named_and_left_whole(tmp_path, windows):
    (book := tmp_path / "export.xlsx").write_bytes(b"old")
    windows("replace", 99)
    with pytest.raises(PermissionError) as refusal:
        write_atomically(book, b"new")
    assert explain(refusal.value).startswith(f"{book} cannot be used: another program has it open")
    assert ([*tmp_path.iterdir()], book.read_bytes()) == ([book], b"old")


def test_a_file_that_is_being_copied_in_is_waited_for(tmp_path, windows):
    (log := tmp_path / "a.csv").write_text("time\n1\n")
    windows("open", 1)
    assert [is_restless(log, rested=3, settle=0.4) for _ in range(2)] == [True, False]


def test_a_folder_that_an_access_list_closes_is_not_taken_for_writable(tmp_path, windows):
    windows("touch", 1)
    assert [operating_system.may_write_in(tmp_path) for _ in range(2)] == [False, True]
    assert [*tmp_path.iterdir()] == []


@pytest.mark.posix
def test_a_post_on_a_disk_that_ignores_case_is_filed_under_the_first_spelling(program, monkeypatch):
    def post(name):
        with posts.Incoming(program.folder) as incoming:
            incoming.write(name.encode())
            return incoming.keep(name, replace=False, key=None)[0]

    post("rig2.csv")
    if not (other := program.folder.inbox / "posted/Rig2.csv").exists():
        other.symlink_to("rig2.csv")  # It opens the same folder, and is not listed.
        listdir = os.listdir
        monkeypatch.setattr(os, "listdir", lambda p: [n for n in listdir(p) if n != other.name])
    assert post("Rig2.csv") == "rig2.csv"


@pytest.mark.posix
def test_macos_is_asked_to_flush_the_drive_itself(monkeypatch):
    import fcntl

    calls = []
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "darwin")
        patch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
        patch.setattr(fcntl, "fcntl", lambda *arguments: calls.append(arguments))
        operating_system.flush_to_drive(7)
    assert calls == [(7, 51)]


def test_no_other_module_asks_for_the_platform():
    root = Path(__file__).parent.parent
    folders = ("cli", "triggers", "flows", "tasks", "warehouse", "wording", "schemas", "models")
    asking = re.compile(r"sys\.platform|os\.name\b|os\.fsync|start_new_session|import fcntl")
    sources = (path for folder in folders for path in (root / folder).rglob("*.py"))
    found = [path.name for path in sources if asking.search(path.read_text("utf-8"))]
    assert found == ["operating_system.py"]
