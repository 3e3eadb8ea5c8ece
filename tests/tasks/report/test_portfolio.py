import re

import pytest

from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report import portfolio
from relgrowth.tasks.report.portfolio import Entry
from support.statuses import case


def test_the_worst_come_first_and_each_links_to_its_report():
    names = ["confirmed", "provisional", "worsening", "one_failure"]
    entries = [Entry("new", None, "new"), *(Entry(name, case(name), name) for name in names)]
    entries.append(Entry("broken", case("confirmed"), "broken", fault="No disk space."))
    page = portfolio.render(entries, Look())
    order = ["broken", "worsening", "provisional", "one_failure", "confirmed", "new"]
    assert re.findall(r'<a href="(\w+)">', page) == order
    assert "6 programs: 1 with a fault, 1 in trouble and 1 to watch." in page
    assert "No disk space." in page


@pytest.mark.parametrize(
    ("link", "kept"),
    [("../pump/reports/latest.html", True), ("https://lab/a", True), ("javascript:go()", False)],
)
def test_a_link_is_an_address_and_never_script(link, kept):
    assert (link in portfolio.render([Entry("Pump", None, link)], Look())) == kept
