"""The pages of one real `serve`, as a browser would ask for them."""

import html
import re
import time

import httpx
import pytest

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.triggers.access import Tokens
from support.processes import PATIENCE, serving, until
from support.programs import Program

TOKEN, VIEW_TOKEN = "long-secret", "only-to-read"
NAME = "Sea <i>Otter</i>"
MARKUP = "<script>alert(1)</script>"
FOLDERS = ("otter", "uploads", "gone", "Prüf #2")
PAGES = ["", "data", "assessments/1/", "assessments/1/report", "compare?a=1&b=1"]
PAGES += ["assessments/1/charts/overview.svg", "what-if", f"what-if?fix={MARKUP}&add_time=1,000"]
CHANGES = ["upload", "upload/0", "missing", "baselines"]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    root = tmp_path_factory.mktemp("pages")
    made = {name: Program(root / name) for name in FOLDERS}
    made["otter"].folder.config.write_text(
        f'name = "{NAME}"\n[report]\nmarking = "OTTER ONLY"\n[requirement]\nlower_mtbf = 90\n'
    )
    made["otter"].logs(
        failures=f"time,mode; 10,{MARKUP}; 40,Leak; 90,{MARKUP}; 300,Jam; {MARKUP},Jam"
    )
    made["gone"].logs(failures="id,time; A,10; B,40; C,90")
    return made


@pytest.fixture(scope="module")
def service(programs, prefect_server):
    env = {"RELGROWTH_TOKEN": TOKEN, "RELGROWTH_VIEW_TOKEN": VIEW_TOKEN}
    env["PREFECT_API_URL"] = prefect_server.api_url
    with serving(*programs.values(), flags=["--max-body", "1"], env=env) as running:
        until(lambda: all(program.latest() for program in programs.values()))
        yield running
        assert TOKEN not in running.log
        assert VIEW_TOKEN not in running.log


@pytest.fixture
def browser(service):
    accept = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
    with httpx.Client(
        base_url=service.http.base_url,
        headers=accept,
        follow_redirects=True,
        timeout=PATIENCE,
        trust_env=False,
    ) as client:
        yield client


def field(page, name):
    return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', page.text)[1])


def sign_in(browser, token=TOKEN):
    """Returns the key that the session's forms carry."""
    return field(browser.post("/login", data={"token": token}), "key")


def upload(browser, key, content, name="rig.csv", program="uploads"):
    path = f"/programs/{program}/upload"
    return browser.post(path, data={"key": key}, files={"file": (name, content)})


def test_a_visitor_sees_no_name_and_cannot_tell_which_programs_there_are(browser):
    paths = ["/", "/portfolio", "/programs/otter/report", "/programs/none/"]
    for path in paths + [f"/programs/otter/{page}" for page in PAGES]:
        page = browser.get(path)
        assert 'type="password"' in page.text, path
        assert "Otter" not in page.text
        assert "OTTER" not in page.text


def test_signing_in_leads_back_to_the_link_but_never_to_another_site(browser):
    form = browser.get("/programs/otter/assessments/1/")
    page = browser.post("/login", data={"token": TOKEN, "next": field(form, "next")})
    assert page.url.path == "/programs/otter/assessments/1/"
    cookie = page.history[0].headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=lax" in cookie
    assert TOKEN not in cookie
    for elsewhere in ("//example.org", "/\\example.org", "https://example.org", "/\t/example.org"):
        sent = {"token": TOKEN, "next": elsewhere}
        assert browser.post("/login", data=sent, follow_redirects=False).headers["location"] == "/"


def test_signing_out_ends_the_session_and_not_only_the_cookie(browser):
    key = sign_in(browser)
    cookies = dict(browser.cookies)
    browser.post("/logout", data={"key": key})
    browser.cookies.update(cookies)
    assert browser.get("/").url.path == "/login"


def test_a_viewer_reads_every_page_and_changes_nothing(browser, programs, service):
    key = sign_in(browser, VIEW_TOKEN)
    for page in PAGES:
        answer = browser.get(f"/programs/otter/{page}")
        assert answer.status_code == 200, page
        assert MARKUP not in answer.text
        assert NAME not in answer.text
        assert "OTTER ONLY" in answer.text
    assert browser.get("/programs/Prüf %232/data").status_code == 200
    sent = {"key": key, "name": "CDR", "by": "me", "decision": "withdraw", "reason": "why"}
    for path in CHANGES:
        assert browser.post(f"/programs/otter/{path}", data=sent).status_code == 403
    bearer = {"Authorization": f"Bearer {VIEW_TOKEN}"}
    assert service.http.get("/programs/otter/status", headers=bearer).json()["failures"] == 4
    for path in ("run", "logs/a.csv"):
        answer = service.http.post(f"/programs/otter/{path}", content="time\n1", headers=bearer)
        assert answer.status_code == 403
    assert programs["otter"].sql("SELECT count(*) FROM baselines") == [(0,)]


def test_a_form_needs_its_key_and_its_own_site_and_a_cookie_posts_no_log(browser, programs):
    key, path = sign_in(browser), "/programs/gone/baselines"
    sent = {"name": MARKUP, "by": "QA", "assessment": "1"}
    assert browser.post(path, data=sent).status_code == 403
    for headers in ({"Origin": "https://example.org"}, {"Sec-Fetch-Site": "same-site"}):
        assert browser.post(path, data=sent | {"key": key}, headers=headers).status_code == 403
        assert browser.post("/login", data={"token": TOKEN}, headers=headers).status_code == 403
    assert browser.post("/programs/gone/logs/a.csv", content="time\n1").status_code == 401
    assert programs["gone"].sql("SELECT count(*) FROM baselines") == [(0,)]
    assert html.escape(MARKUP) in browser.post(path, data=sent | {"key": key}).text


def test_an_upload_counts_only_once_confirmed_and_replacing_is_not_advised_if_rows_would_go(
    browser, programs
):
    key, program = sign_in(browser), programs["uploads"]

    def confirm(preview):
        browser.post(preview.url, data={"key": key, "how": field(preview, "how")})
        until(lambda: browser.get("/programs/uploads/updating").url.path.endswith("/"))
        return program.latest()["failures"], program.latest()["provisional"]

    typo = upload(browser, key, "time\n10\n4O\n90\n")
    assert "is not a number" in typo.text
    assert not list(program.folder.inbox.rglob("*.csv"))
    assert confirm(typo) == confirm(typo) == (2, True)
    assert confirm(upload(browser, key, "time\n10\n40\n90\n")) == (3, False)
    further = upload(browser, key, "time\n200\n")
    assert "3 records would no longer count" in further.text
    assert confirm(further) == (4, False)


@pytest.mark.parametrize(
    ("name", "size", "code", "words"),
    [
        ("big.csv", 9_000_000, 413, "limit of 1 MB"),
        ("just over.csv", 1_050_000, 413, "limit of 1 MB"),
        ("empty.csv", 0, 400, "is empty"),
        ("../up.csv", 9, 400, "must be plain"),
        ("photo.png", 9, 400, "must end in"),
    ],
)
def test_a_file_that_cannot_be_taken_gets_a_page_that_says_why(browser, name, size, code, words):
    page = upload(browser, sign_in(browser), b"1" * size, name)
    assert (page.status_code, words in page.text) == (code, True)
    assert page.headers["content-type"].startswith("text/html")


def test_missing_rows_are_withdrawn_with_a_reason_but_only_those_that_were_shown(browser, programs):
    key, program = sign_in(browser), programs["gone"]

    def save(rows):
        last = program.latest()["assessment"]
        program.logs(failures=f"id,time; {rows}")
        until(lambda: program.latest()["assessment"] > last)
        page = browser.get("/programs/gone/data")
        return {"key": key, "rows": field(page, "rows"), "decision": "withdraw", "reason": "Twice"}

    stale, fresh = save("A,10; C,90"), save("C,90")
    assert browser.post("/programs/gone/missing", data=stale).status_code == 409
    assert browser.post("/programs/gone/missing", data=fresh | {"reason": " "}).status_code == 400
    browser.post("/programs/gone/missing", data=fresh)
    until(lambda: not program.latest()["provisional"])
    assert program.latest()["failures"] == 1
    assert program.latest()["data"]["withdrawn"][0]["reason"] == "Twice"


def test_wrong_tokens_are_slowed_at_the_form_and_in_the_header_alike(browser, service):
    began = time.monotonic()
    for guess in range(3):
        assert browser.post("/login", data={"token": f"{guess}"}).status_code == 401
        answer = service.http.get("/portfolio", headers={"Authorization": f"Bearer {guess}"})
        assert (answer.status_code, list(answer.json())) == (401, ["detail"])
    assert time.monotonic() - began >= 0.25 + 0.5 + 1
    assert sign_in(browser)


@pytest.mark.parametrize("token", ["", VIEW_TOKEN])
def test_a_view_token_that_would_limit_nothing_is_refused(monkeypatch, token):
    monkeypatch.setenv("RELGROWTH_TOKEN", token)
    monkeypatch.setenv("RELGROWTH_VIEW_TOKEN", VIEW_TOKEN)
    with pytest.raises(RelgrowthError, match="Set RELGROWTH_TOKEN too"):
        Tokens.from_environment()
