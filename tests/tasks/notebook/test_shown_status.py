"""A status at a prompt. The figures are those of MIL-HDBK-189C's example of 56 failures."""

import io
import pickle
import tomllib

import numpy as np
import pytest
from jinja2.exceptions import SecurityError
from matplotlib.figure import Figure
from PIL import Image

from relgrowth import examples
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.analyze import analyze
from relgrowth.tasks.notebook import stored
from relgrowth.tasks.report.overrides.sandbox import Sandbox


@pytest.fixture(scope="module")
def status():
    folder = examples.path("crow_extended")
    config = tomllib.loads((folder / "program.toml").read_text("utf-8"))
    return analyze(folder, config | {"name": "<b>Pump</b>", "report": {"marking": "<i>Ours"}})


def test_it_is_still_a_status(status):
    plain = Status.model_validate_json(status.to_json())
    assert plain == status == pickle.loads(pickle.dumps(status))
    assert status != plain.model_copy(update={"failures": 1})
    for text in (repr(status), str(status), repr(plain)):
        assert len(text) < 300
        assert "failures=56" in text


def test_its_html_keeps_users_text_as_text_and_carries_the_marking(status, tmp_path):
    report = status.to_html(tmp_path / "out/report.html")
    assert (tmp_path / "out/report.html").read_text("utf-8") == report
    for page in (status._repr_html_(), report):
        assert all(text in page for text in ("&lt;b&gt;Pump", "&lt;i&gt;Ours", "10.8"))
        assert "<b>Pump" not in page
    with pytest.raises(RelgrowthError, match=r"End its name in \.html"):
        status.to_html(tmp_path / "failures.csv")


@pytest.mark.parametrize("library", ["polars", "pandas"])
def test_tables(status, library):
    tables = status.tables(library)
    assert tables["projection.modes"]["failures"].sum() == 56 - 10  # Ten have no mode.
    assert {"mtbf", "mtbf_lower", "mtbf_upper"} <= set(tables["stages"].columns)
    assert len(status.table("quarantine", library)) == 0
    with pytest.raises(RelgrowthError, match=r"no table 'modes'.*'projection.modes'"):
        status.table("modes", library)


def test_a_plot_fills_its_picture_at_any_resolution(status):
    figure, inked = status.plot(), []
    assert isinstance(figure, Figure)
    for dpi in (60, 120):
        figure.savefig(file := io.BytesIO(), dpi=dpi)
        dark = np.asarray(Image.open(file).convert("L")) < 200
        inked.append(np.argwhere(dark).max(axis=0) / dark.shape)
    assert inked[0] == pytest.approx(inked[1], abs=0.02)
    with pytest.raises(RelgrowthError, match="'overview'"):
        status.plot("nothing")


def test_a_template_cannot_call_what_a_notebook_can(status):
    added = [name for name in vars(type(status)) if not hasattr(Status, name) and name[0] != "_"]
    assert {"plot", "table", "tables", "to_html"} <= set(added)
    for name in (*added, "_repr_html_"):
        with pytest.raises(SecurityError):
            Sandbox().from_string(f"{{{{ status.{name}() }}}}").render(status=status)


def test_a_programs_history(program):
    with pytest.raises(RelgrowthError, match="relgrowth run"):
        stored.history(program.path)
    program.logs(failures="time; 10; 40").assess()
    program.logs(failures="time; 10; 40; 90").assess()
    assert stored.history(program.path).select("time", "failures").rows() == [(40, 2), (90, 3)]
    assert stored.status(program.path, 1) == program.status(1)
    assert stored.status(program.path).table("stages")["failures"].to_list() == [3]
