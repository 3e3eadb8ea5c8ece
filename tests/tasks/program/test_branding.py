import pytest

from relgrowth.schemas.config.report import ReportSettings
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.tasks.program.branding import BUILT_IN, Look
from relgrowth.tasks.report import mail, page
from support.statuses import case

SVG = '<svg xmlns="http://www.w3.org/2000/svg"/>'


def load(folder, files, **settings):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Look.load(ReportSettings(**settings), folder)


def overridden(folder, files):
    return load(folder, {f"own/{name}": text for name, text in files.items()}, templates="own")


def test_no_settings_are_the_default_look(tmp_path):
    assert load(tmp_path, {}) == Look()


def test_the_logo_is_embedded_and_the_marking_is_at_both_ends(tmp_path):
    look = load(tmp_path, {"a.svg": SVG}, logo="a.svg", marking="CUI", marking_color="#ffd400")
    report = page.render(case("nothing"), look)
    assert 'src="data:image/svg+xml;base64,' in report
    assert report.count('<p class="marking">CUI</p>') == 2
    assert "background: #ffd400; color: #000000" in report


def test_the_digest_follows_every_file(tmp_path):
    files = {"a.svg": SVG, "own/custom.css": "p {}"}
    edits = [{}, {}, {"a.svg": SVG + " "}, {"own/custom.css": "b {}"}]
    digests = [load(tmp_path, files | e, logo="a.svg", templates="own").digest for e in edits]
    assert digests[0] == digests[1]
    assert len(set(digests)) == 3


@pytest.mark.parametrize(
    ("files", "settings", "message"),
    [
        ({}, {"logo": "a.png"}, "cannot be read"),
        ({"a.png": "GIF89a"}, {"logo": "a.png"}, "not a PNG, JPEG or SVG"),
        ({"a.svg": SVG * 9000}, {"logo": "a.svg"}, "Save it smaller"),
        ({}, {"templates": "own"}, "is not a folder"),
        ({"own/reprot.html.j2": ""}, {"templates": "own"}, 'Did you mean "report.html.j2"'),
        ({"own/report.html.j2": "\n{% if %}"}, {"templates": "own"}, "line 2, is not valid"),
        ({"own/custom.css": b"\xff"}, {"templates": "own"}, "Save it as UTF-8"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, files, settings, message):
    with pytest.raises(RelgrowthError, match=message):
        load(tmp_path, files, **settings)


def test_an_override_can_extend_the_built_in_template(tmp_path):
    own = {
        "report.html.j2": '{% extends "builtin/report.html.j2" %}'
        '{% block footer %}{% include "contract.j2" %}{% endblock %}',
        "contract.j2": "Contract 7 for {{ status.program }}",
        "custom.css": ".lead { color: navy; }",
    }
    status = case("xing").model_copy(update={"program": "A & B"})
    report = page.render(status, overridden(tmp_path, own))
    assert "Contract 7 for A &amp; B" in report
    assert "color: navy" in report
    assert "own templates failed" not in report


@pytest.mark.parametrize("name", ["markup", "sequential"])
def test_a_copy_of_a_built_in_template_changes_nothing(tmp_path, name):
    """Overrides run in a sandbox, in which all the built-in templates must work too."""
    files = ("custom.css", "sections/stages.html.j2")
    look = overridden(tmp_path, {file: (BUILT_IN / file).read_bytes() for file in files})
    assert page.render(case(name), look) == page.render(case(name), Look())
    assert mail.compose(case(name), look) == mail.compose(case(name), Look())


@pytest.mark.parametrize("text", ["{{ status.no_such_field }}", "{{ status.__class__.__mro__ }}"])
def test_an_override_that_fails_gives_way_and_says_so(tmp_path, text):
    report = page.render(case("xing"), overridden(tmp_path, {"sections/stages.html.j2": text}))
    assert "own templates failed on sections/stages.html.j2" in report
    assert "by stage, with 80% bounds" in report
