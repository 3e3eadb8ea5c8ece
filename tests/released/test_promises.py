"""The two promises: a release's surface keeps working, and what it stored opens whole.

Each folder here is from one release. `surface.json` lists what it offered. `program.tar.xz` holds a
program that it ran, with the statuses and the views as that release gave them.
"""

import json
import tarfile
from pathlib import Path

import polars as pl
import pytest

from relgrowth.tasks.records.export import export, originals
from relgrowth.tasks.report import page
from relgrowth.warehouse import outbox
from relgrowth.warehouse.connection import reading
from support.programs import Program
from support.surface import surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    with tarfile.open(release / "program.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return Program(tmp_path / "pump")


def holds(new, old):
    """Whether JSON has everything that it had before. It may have gained keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_nothing_of_the_surface_has_gone(release):
    released = set(json.loads((release / "surface.json").read_text()))
    assert sorted(released - surface()) == []


def test_every_stored_status_reads_back_and_renders(stored, tmp_path):
    paths = sorted((tmp_path / "statuses").iterdir())
    assert paths
    for path in paths:
        status = stored.status(int(path.stem))
        assert holds(json.loads(status.to_json()), json.loads(path.read_text("utf-8")))
        html = page.render(status, stored.settings().look)
        assert 'class="defect"' not in html


def test_every_view_has_the_rows_that_it_had(stored, tmp_path):
    export(stored.folder, tmp_path / "now", "csv")
    for path in (tmp_path / "views").iterdir():
        then = pl.read_csv(path, infer_schema=False)
        now = pl.read_csv(tmp_path / "now" / path.name, infer_schema=False)
        assert now.select(then.columns).sort(pl.all()).equals(then.sort(pl.all())), path.name


def test_the_files_and_the_queued_email_are_still_there(stored, tmp_path):
    kept = {path.read_bytes() for path in originals(stored.folder, tmp_path / "originals")}
    assert {path.read_bytes() for path in stored.folder.inbox.iterdir()} <= kept
    with reading(stored.folder) as db:
        assert [letter.assessment for letter in outbox.pending(db)] == [6]


def test_the_program_goes_on_from_where_it_was(stored, tmp_path):
    last = json.loads((tmp_path / "statuses/6.json").read_text("utf-8"))
    status = stored.assess(force=True)
    assert (status.assessment, status.failures, status.time) == (7, last["failures"], last["time"])
    assert [each.reason for each in status.data.withdrawn] == ["Logged twice"]
