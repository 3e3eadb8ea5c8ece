"""A user's override is usually a copy of a built-in template, and it must outlive an upgrade.

`templates/` in each release's folder holds unchanged copies of a few of that release's templates.
Never edit them: keep giving them the variables, fields and macros that they use.
"""

from pathlib import Path

import pytest

from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report import mail, page
from relgrowth.tasks.report.charts import by_section
from relgrowth.tasks.report.portfolio import Entry
from support.statuses import case

HERE = Path(__file__).parent
COPIES = sorted(path.relative_to(HERE).as_posix() for path in HERE.glob("*/templates/**/*.j2"))


@pytest.mark.parametrize("copy", COPIES)
def test_an_unchanged_copy_of_a_released_template_still_renders(copy, monkeypatch):
    monkeypatch.setattr(by_section, "of_section", lambda *_: [])  # Drawing them is the slow part.
    name = copy.partition("/templates/")[2]
    look = Look(overrides=((name, (HERE / copy).read_text("utf-8")),))
    status = case("changed")
    if name.startswith("digest"):
        html = mail.digest([Entry("a", status, None), Entry("b", None, None, "Broken.")], look).html
    else:
        html = mail.compose(status, look).html if "mail" in name else page.render(status, look)
    assert [line for line in html.splitlines() if "own templates failed" in line] == []
    assert status.program in html
