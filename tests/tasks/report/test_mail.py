import io
import re

import pytest
from PIL import Image

from relgrowth.tasks.program.branding import Logo, Look
from relgrowth.tasks.report import mail
from relgrowth.tasks.report.portfolio import Entry
from support.statuses import NAMES, case


def assert_fit_for_mail_clients(message):
    assert message.subject.isprintable()
    assert len(message.html.encode()) < 100_000
    assert not re.search(r"<(svg|script|style|link)|<[^>]*(class=|data:|flex|grid)", message.html)
    assert set(re.findall(r'<img src="cid:(\w+)" width', message.html)) == set(message.images)
    assert message.html.count("<img") == len(message.images)
    assert all(png.startswith(b"\x89PNG") for png in message.images.values())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", NAMES)
def test_every_status_gives_a_message(name):
    message = mail.compose(case(name), Look())
    assert_fit_for_mail_clients(message)
    assert ("chart" in message.images) == (name != "nothing")


def test_the_subject_gives_the_news():
    subject = mail.compose(case("crow_extended"), Look(), ["DT2"]).subject
    assert subject.endswith(": DT2 closed; behind plan, MTBF 7.71 hours, short of the requirement")
    assert (
        "new decision: short of the requirement, " in mail.compose(case("changed"), Look()).subject
    )
    assert "(provisional)" in mail.compose(case("provisional"), Look()).subject
    assert "9 stages closed" in mail.compose(case("xing"), Look(), list("ABCDEFGHI")).subject


def test_an_unconfirmed_accept_is_called_so_in_every_part():
    message = mail.compose(case("xing"), Look())
    assert "accept (not confirmed)" in message.subject
    assert "Accept, not confirmed" in message.text
    assert "Accept, not confirmed" in message.html


def test_the_marking_and_the_logo_are_carried():
    jpeg = io.BytesIO()
    Image.new("RGB", (600, 300), "navy").save(jpeg, "JPEG")
    look = Look(Logo(jpeg.getvalue(), "image/jpeg"), "CUI\r\nBcc: a@example.org")
    message = mail.compose(case("xing"), look)
    assert_fit_for_mail_clients(message)
    assert message.subject.startswith("[CUI Bcc")
    assert message.text.count("CUI") == message.html.count("CUI") == 2
    assert '<img src="cid:logo" width="80" height="40"' in message.html


def test_a_damaged_logo_does_not_stop_the_message():
    look = Look(Logo(b"\x89PNG\r\n\x1a\n and no more", "image/png"))
    assert set(mail.compose(case("xing"), look).images) == {"chart"}


def test_the_digest_of_one_program_is_its_whole_status():
    message = mail.digest([Entry("xing", case("xing"), None)], Look())
    assert "digest" in message.subject
    assert "chart" in message.images


def test_a_digest_too_long_for_gmail_keeps_the_worst():
    entries = [Entry(str(n), case("confirmed"), None) for n in range(200)]
    message = mail.digest([*entries, Entry("Valve", None, None, "No disk space.")], Look())
    assert_fit_for_mail_clients(message)
    assert message.subject == "Reliability digest of 201 programs: 1 with a fault"
    assert "No disk space." in message.html
    assert "would not fit here" in message.html
    assert message.text.count("Decision: Demonstrated") == 200
