"""What a program's own templates can and cannot do."""

import sys

import numpy as np
import pytest

from relgrowth.models.estimate import Estimate
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report.overrides import process
from relgrowth.tasks.report.templating import Templates
from relgrowth.wording import states
from relgrowth.wording.terms import Terms
from support.statuses import case


def rendered(text, **more):
    """The text and the faults of an override of the one template that is empty."""
    status, templates = case("xing"), Templates(Look(overrides=(("custom.css", text),)))
    shown = templates.render("custom.css", status=status, terms=Terms.of(status), **more)
    return shown, " ".join(templates.faults)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{ status.failures }} {{ status.verdict.upper() }}", "6 ACCEPT"),
        ("{{ terms.time(12) }} {{ wording.verdict('reject', false)[1] }}", "12 hours bad"),
        ("{{ status.model_dump()['failures'] }} {{ status.to_json()[0] }}", "6 {"),
        ("{{ '{:.1f} {s.failures}'.format(2, s=status) }}", "2.0 6"),
        ("{% set n = namespace(a=[]) %}{% do n.a.append(3) %}{{ n.a|sum }}", "3"),
        ("{% for i in range(2) %}{{ loop.cycle('a', 'b') }}{% endfor %}", "ab"),
        ("{{ ([status]|groupby('failures'))[0].grouper }}", "6"),
    ],
)
def test_data_and_wording_are_at_hand(text, expected):
    assert rendered(text) == (expected, "")


@pytest.mark.parametrize(
    "reach",
    ["status.parse_raw", "status['parse_file']", "status|attr('parse_raw')", "status.model_copy",
     "status.data.model_validate", "status.model_fields", "wording.Status", "figure.value.tofile",
     "'{0.parse_raw}'.format(status)", "([status]|map(attribute='parse_raw')|first)",
     "terms.time.__func__", "look.load"],
)  # fmt: skip
def test_the_machinery_behind_the_data_is_out_of_reach(reach):
    shown, faults = rendered(f"{{{{ {reach} }}}}", figure=Estimate(np.float64(1)))
    assert ("unsafe" in faults or "no attribute" in faults, "method" in shown) == (True, False)


def test_an_override_cannot_change_the_words_of_another_program():
    assert rendered("{% do wording.SECTIONS.clear() %}") == ("", "")
    assert rendered("{{ wording.SECTIONS|length }}")[0] == str(len(states.SECTIONS)) != "0"


def test_a_copy_of_the_macros_is_completed_by_the_built_in_ones():
    own = (
        ("parts.html.j2", ""),
        ("custom.css", "{% import 'parts.html.j2' as ui %}{{ ui.noted(1, '') }}"),
    )
    assert Templates(Look(overrides=own)).render("custom.css") == "1"


@pytest.mark.parametrize(
    "text",
    [
        "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}",
        "{{ ('x' * 30000000)|safe }}",
        "{{ '\\ud800'|safe }}",
        pytest.param(
            "{{ 'x'|center(2000000000)|length }}",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits memory"),
        ),
    ],
)
def test_an_override_without_end_gives_way(text, monkeypatch):
    monkeypatch.setattr(process, "SECONDS", 1.0)
    shown, faults = rendered(text)
    assert (len(shown) < 200, "so the built-in one was used" in faults) == (True, True)
