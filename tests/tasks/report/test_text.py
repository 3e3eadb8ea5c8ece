import re
import subprocess
import sys

import pytest

from relgrowth.tasks.report import text as summary
from relgrowth.wording.states import verdict_words
from support.statuses import NAMES, case


@pytest.mark.parametrize("name", NAMES)
def test_the_summary_is_short_and_gives_every_reason(name):
    status = case(name)
    text = summary.text(status)
    assert text.count("\n") < 60
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]", text + summary.markdown(status))
    assert all(reason in text for reason in status.skipped.values())
    assert "\n" not in summary.line(status)


def test_quarantined_rows_are_named_and_the_rest_counted():
    text = summary.text(case("provisional"))
    assert 'failures.xlsx, sheet "Rig 2", row 14, column "Hours": "12O.5" is not a number.' in text
    assert "and 11,990 more" in text


def test_an_accept_always_says_whether_it_is_confirmed():
    assert verdict_words("accept", False) == "accept, not confirmed"
    assert verdict_words("accept", True) == "accept, confirmed"
    assert verdict_words(None, False) == "no decision"
    assert summary.line(case("xing")).endswith("accept (not confirmed)")


def test_markdown_takes_no_markup_from_users():
    status = case("xing").model_copy(update={"program": "![a](http://b) <i>*c*</i>\n# d"})
    title = summary.markdown(status).splitlines()[0]
    assert title == r"# \!\[a\](http\://b) &lt;i&gt;\*c\*&lt;/i&gt; \# d"


def test_what_an_idle_run_needs_imports_nothing_heavy():
    code = (
        "import sys; from relgrowth.tasks.report import portfolio, text;"
        "print(*{'matplotlib', 'polars', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
