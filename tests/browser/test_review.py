"""A stage review from a browser, against a real `serve`."""

import io

import openpyxl
import pptx
import pytest

from support.processes import PATIENCE, serving, until
from support.programs import REQUIREMENT, Program

SIZES = {"phone": {"width": 390, "height": 844}, "desktop": {"width": 1280, "height": 800}}
MODE = "<img src=x onerror=alert(1)> seal"
HOURS = [12, 30, 55, 81, 120.5, 150, 210, 260, 330, 400]


@pytest.fixture(scope="module")
def url(tmp_path_factory, prefect_server):
    root = tmp_path_factory.mktemp("review")
    programs = [Program(root / name).configure(REQUIREMENT) for name in SIZES]
    env = {"PREFECT_API_URL": prefect_server.api_url, "RELGROWTH_TOKEN": "long-secret"}
    with serving(*programs, flags=["--max-body", "1"], env=env) as service:
        until(lambda: all(program.latest() for program in programs))
        yield str(service.http.base_url)


def workbook(hours):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Hours", "Failure mode"])
    for place, each in enumerate(hours):
        book.active.append([each, "Jam" if place % 3 else MODE])
    book.save(data)
    return data.getvalue()


@pytest.mark.parametrize("size", SIZES)
def test_from_the_link_to_the_slides(browser, url, size):
    from axe_playwright_python.sync_playwright import Axe

    tab, trouble = browser.new_page(base_url=url, viewport=SIZES[size]), []
    tab.set_default_timeout(PATIENCE * 1000)
    tab.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    tab.on("request", lambda sent: sent.url.startswith(url) or trouble.append(sent.url))
    tab.on("request", lambda sent: "long-secret" in sent.url and trouble.append(sent.url))

    def shows(words):
        """The page says this, fits the screen, and has no serious fault of accessibility."""
        tab.get_by_text(words).filter(visible=True).first.wait_for()
        tab.wait_for_load_state()
        assert tab.evaluate("document.documentElement.scrollWidth - innerWidth") <= 0
        found = Axe().run(tab).response["violations"]
        serious = [v for v in found if v["impact"] in ("serious", "critical")]
        assert [(v["id"], v["nodes"][0]["html"]) for v in serious] == []

    def follow(link):
        tab.get_by_role("link", name=link, exact=True).first.click()

    def press(button):
        tab.get_by_role("button", name=button).click()

    def upload(content):
        follow("Upload")
        file = {"name": "rig.xlsx", "mimeType": "application/octet-stream", "buffer": content}
        tab.get_by_label("File").set_input_files(file)
        press("Check it")

    def saved(link):
        with tab.expect_download() as download:
            tab.get_by_role("link", name=link).first.click()
        return download.value.path()

    tab.goto(f"/programs/{size}/assessments/1/")
    shows("Sign in")
    tab.get_by_label("Token").fill("long-secret")
    press("Sign in")
    shows("Assessment 1")
    assert tab.evaluate("document.cookie") == ""

    upload(b"1" * 5_000_000)
    shows("larger than the limit of 1 MB")
    upload(workbook(["12O.5" if each == 120.5 else each for each in HOURS]))
    shows('"12O.5" is not a number')
    press("Confirm")
    follow("Settle the data")
    shows("Correct this cell, and upload the file again")
    assert "row 6" in tab.inner_text("#quarantine")

    upload(workbook(HOURS))
    shows("10 rows can be read")
    press("Confirm and replace")
    shows("10 failures in 400 hours")
    assert "Provisional" not in tab.inner_text("#summary")
    assert saved("Save as PNG").read_bytes().startswith(b"\x89PNG")
    press("Compare")
    shows("Re-scoring")

    follow("What if")
    tab.get_by_role("checkbox", name=MODE).check()
    tab.get_by_label("Test longer").fill("500")
    press("Work it out")
    shows("The chance of making the requirement would go from")

    follow("Report")
    slides = pptx.Presentation(saved("Download slides")).slides
    assert len(slides) == 8
    assert any("10 failures" in s.text_frame.text for s in slides[0].shapes if s.has_text_frame)

    follow("Portfolio")
    shows("2 programs")
    press("Sign out")
    tab.get_by_label("Token").wait_for()
    assert trouble == []
    tab.close()
