"""The report, the portfolio and the email as a real browser lays them out."""

import base64
import re

import pytest

from relgrowth import examples
from relgrowth.tasks.program.branding import Logo, Look
from relgrowth.tasks.report import mail, page, portfolio
from relgrowth.tasks.report.portfolio import Entry
from support.statuses import CJK, DOLLARS, MARKUP, case

PHONE, DESKTOP = (390, 844), (1280, 800)
SIZES = [PHONE, DESKTOP, (320, 568), (770, 1024), (950, 700)]
SCRIPTED_LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)" viewBox="0 0 9 9"/>'
MARKED = Look(Logo(SCRIPTED_LOGO, "image/svg+xml"), "</style>" + MARKUP, "#ffd400")

# Text that leaves its chart or lies on other text, and the smallest type on the screen.
CHART_TEXT = """() => {
  const faults = []; let smallest = 99;
  for (const svg of document.querySelectorAll('figure svg')) {
    const frame = svg.getBoundingClientRect();
    if (!frame.width) continue;
    const texts = [...svg.querySelectorAll('text')].filter(t => t.textContent);
    const boxes = texts.map(t => t.getBoundingClientRect());
    const scale = frame.width / svg.viewBox.baseVal.width;
    boxes.forEach((a, i) => {
      const words = texts[i].textContent;
      smallest = Math.min(smallest, parseFloat(getComputedStyle(texts[i]).fontSize) * scale);
      if (a.left < frame.left - 2 || a.right > frame.right + 2) faults.push('outside: ' + words);
      boxes.slice(0, i).forEach((b, j) => {
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 1 && down > 4) faults.push(words + ' lies on ' + texts[j].textContent);
      });
    });
  }
  return {faults, smallest};
}"""


def resize(tab, size):
    tab.set_viewport_size({"width": size[0], "height": size[1]})


def overflow(tab):
    return tab.evaluate("document.documentElement.scrollWidth - innerWidth")


def assert_sound(seen, *, accessible=True):
    """At every width: nothing to scroll sideways; and at two, nothing serious from axe-core."""
    from axe_playwright_python.sync_playwright import Axe

    tab = seen.page
    for size in (PHONE, DESKTOP) if accessible else ():
        resize(tab, size)
        found = Axe().run(tab).response["violations"]
        serious = [v for v in found if v["impact"] in ("serious", "critical")]
        assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []
    tab.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
    for size in SIZES:
        resize(tab, size)
        assert overflow(tab) <= 0, size
    assert seen.errors == []
    assert seen.requests == []


def assert_legible(tab):
    for size in (PHONE, DESKTOP):
        resize(tab, size)
        text = tab.evaluate(CHART_TEXT)
        assert text["faults"] == []
        assert text["smallest"] >= 11.5


def assert_markup_is_text(tab):
    assert tab.locator("script, img[src=x], [onerror], i").count() == 0
    assert MARKUP in tab.inner_text("body")


def as_shown(message):
    """With its images in place, as a mail client puts them."""
    return re.sub(
        r'cid:(\w+)(?=")',
        lambda m: "data:image/png;base64," + base64.b64encode(message.images[m[1]]).decode(),
        message.html,
    )


def entries():
    listed = [Entry(name, case(name), f"{name}.html") for name in (*examples.NAMES, "markup")]
    return [*listed, Entry(MARKUP, None, None, fault=MARKUP), Entry("New", None, None)]


@pytest.mark.parametrize("name", examples.NAMES)
def test_an_examples_report(visit, name):
    seen = visit(page.render(case(name), Look()))
    assert_sound(seen)
    assert_legible(seen.page)


@pytest.mark.parametrize(
    "name", ["no_failures", "three_failures", "one_shot", "provisional", "vast_times", "huge"]
)
def test_an_extreme_report(visit, name):
    seen = visit(page.render(case(name), Look()))
    assert_sound(seen, accessible=False)
    assert_legible(seen.page)


def test_users_text_is_only_ever_text(visit):
    seen = visit(page.render(case("markup"), MARKED))
    assert_sound(seen)
    assert_legible(seen.page)
    assert_markup_is_text(seen.page)
    pareto = seen.page.locator("#projection figure svg").first.text_content()
    for name in ("<img src", DOLLARS, CJK):
        assert name in pareto


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_the_first_screen_holds_every_answer(visit, size):
    tab = visit(page.render(case("changed"), Look()), *size).page
    for part in (".lead", ".facts", ".actions"):
        box = tab.locator(part).bounding_box()
        assert box["y"] + box["height"] < min(size[1], 640)
    chart = tab.locator(".first svg:visible").bounding_box()
    assert chart["y"] + 0.8 * chart["height"] < size[1]  # All but the legend, at the least.


@pytest.mark.parametrize(("paper", "width"), [("A4", 688), ("Letter", 710)])
def test_printing(visit, paper, width):
    """The widths are the papers' less the margins, in CSS pixels."""
    tab = visit(page.render(case("changed"), Look(marking="UNCLASSIFIED")), width).page
    tab.emulate_media(media="print")
    assert overflow(tab) <= 0
    summary = tab.locator("#summary").bounding_box()
    assert summary["y"] + summary["height"] < 925  # It fits the first page, even of Letter.
    assert 5 <= len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) <= 16


def test_the_portfolio(visit):
    seen = visit(portfolio.render(entries(), MARKED))
    assert_sound(seen)
    assert_markup_is_text(seen.page)


def test_the_email(visit):
    seen = visit(as_shown(mail.compose(case("markup"), MARKED, [MARKUP])))
    assert_sound(seen)
    assert_markup_is_text(seen.page)
    assert seen.page.evaluate("document.images[0].naturalWidth") > 0


def test_the_digest(visit):
    seen = visit(as_shown(mail.digest(entries(), MARKED)))
    assert_sound(seen)
    assert_markup_is_text(seen.page)
