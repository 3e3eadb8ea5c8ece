import gc
import html
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import matplotlib
import pytest
from matplotlib.figure import Figure

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program.branding import Logo, Look
from relgrowth.tasks.report import page
from relgrowth.tasks.report.charts import by_section
from relgrowth.wording.states import SECTIONS
from support.statuses import MARKUP, NAMES, case


@cache
def report(name):
    return page.render(case(name), Look())


def words(markup):
    visible = re.sub(r"<style>.*?</style>", "", markup, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", visible)).split())


@pytest.mark.parametrize("name", NAMES)
def test_every_status_gives_a_whole_report(name):
    markup = report(name)
    assert 'class="defect"' not in markup
    assert len(markup.encode()) < 1_000_000
    assert not re.search(r"\b(None|nan|inf|False|Estimate\()\b", words(markup))
    assert "<script" not in markup
    ids = re.findall(r'<[^>]* id="([^"]+)"', markup)
    assert len(ids) == len(set(ids))
    for target in re.findall(r'<[^>]* (?:href|src)="([^"]*)"', markup):
        assert target.startswith("data:") or target.removeprefix("#") in ids


@pytest.mark.parametrize("name", [name for name in NAMES if name not in ("markup", "huge")])
def test_every_warning_and_every_reason_for_skipping_is_shown(name):
    status, text = case(name), words(report(name))
    sections = filter(None, (getattr(status, section) for section in SECTIONS))
    warnings = [warning for section in sections for warning in section.warnings]
    for sentence in (*warnings, *status.skipped.values()):
        assert sentence in text
    assert not re.search(r"[a-z]{2}\.[A-Z][a-z]", text), "two sentences have run together"


def test_every_section_of_the_status_has_a_title():
    sections = {
        name
        for name, field in Status.model_fields.items()
        for kind in getattr(field.annotation, "__args__", ())
        if "warnings" in getattr(kind, "model_fields", ())
    }
    assert sections == set(SECTIONS)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        (
            "demo",
            [
                "MTBF against the plan",
                "Forecast (extrapolated)",
                "Planned steps",
                "Cumulative failures and fit",
                "Duane plot",
                "Posterior",
                "Failures by mode",
                "All at FEF 0.55",
                "Which fix next",
                "Did the fixes work?",
                "Each gap against its thresholds",
                "Source files",
            ],
        ),
        ("life_test", ["against temperature", "probability plot", "Hazard", "Incidence by mode"]),
        ("hydraulic", ["Where the next test time should go", "What more money would buy", "Coit"]),
        ("nadjafi", ["Prior in conflict", "Under the default prior", "1,822"]),
        ("sequential", ["The test against its boundaries", "Operating characteristic"]),
        ("provisional", ['"12O.5" is not a number.', "row 14", "These are 100 of 12,000"]),
    ],
)
def test_what_a_report_holds(name, parts):
    text = words(report(name))
    assert [part for part in parts if part not in text] == []


def test_an_unconfirmed_accept_is_never_a_plain_accept():
    labels = re.findall(r">\s*(Accept[^<]*)<", report("xing"))
    assert {label for label in labels if "from" not in label} == {"Accept, not confirmed"}


def test_every_chart_has_a_text_alternative():
    charts = re.findall(r"<svg xmlns[^>]*>", report("markup"))
    assert len(charts) > 15
    assert all(re.search(r'role="img" aria-label="[^"]{30}', chart) for chart in charts)


def test_users_text_is_escaped():
    assert "<img" not in report("markup")
    assert MARKUP in words(report("markup"))
    assert not re.search("[\x00-\x09\x0b-\x1f\u202e]", report("markup"))


def test_the_largest_logo_and_the_longest_names_stay_under_a_megabyte():
    status = case("huge")
    modes = tuple(mode.model_copy(update={"mode": '"' * 200}) for mode in status.projection.modes)
    status = status.model_copy(
        update={"projection": status.projection.model_copy(update={"modes": modes})}
    )
    markup = page.render(status, Look(Logo(bytes(200_000), "image/png")))
    assert len(markup.encode()) < 1_000_000
    assert "The JSON status has 496 more rows." in markup


def test_a_stored_status_gives_the_same_bytes():
    stored = Status.model_validate_json(case("demo").to_json())
    assert page.render(stored, Look()) == report("demo")


def test_the_users_matplotlib_settings_neither_count_nor_change():
    expected = report("xing")
    with matplotlib.rc_context({"text.usetex": True, "path.sketch": (1, 9, 2), "figure.dpi": 50}):
        before = dict(matplotlib.rcParams.find_all("^(?!backend$)"))
        with ThreadPoolExecutor(3) as threads:
            reports = set(threads.map(lambda _: page.render(case("xing"), Look()), range(3)))
        assert dict(matplotlib.rcParams.find_all("^(?!backend$)")) == before
    assert reports == {expected}


def test_no_figure_outlives_its_report():
    def alive():
        gc.collect()
        return sum(type(thing) is Figure for thing in gc.get_objects())

    before = alive()
    page.render(case("xing"), Look())
    assert alive() == before


def test_a_chart_that_fails_costs_only_itself(monkeypatch):
    monkeypatch.setattr(by_section.growth, "duane", lambda *_: 1 / 0)
    markup = page.render(case("xing"), Look())
    assert markup.count('class="defect"') == 1
    assert "Every estimate of the MTBF" in markup
    assert "Each gap against its thresholds" in markup
