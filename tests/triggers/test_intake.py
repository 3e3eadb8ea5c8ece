"""The HTTP routes of one real `serve`, which has a token and a small limit on bodies."""

import asyncio
import io
import re
import socket
from urllib.parse import quote

import httpx
import openpyxl
import pytest
from fastapi import Depends, FastAPI

from relgrowth.triggers import access
from support.processes import serving, until
from support.programs import Program

TOKEN = {"Authorization": "Bearer long-secret"}
NAMES = ("forms", "retries", "keys", "replacing", "refusals")


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    root = tmp_path_factory.mktemp("intake")
    return {name: Program(root / name) for name in NAMES}


@pytest.fixture(scope="module")
def http(programs, prefect_server):
    env = {"PREFECT_API_URL": prefect_server.api_url, "RELGROWTH_TOKEN": "long-secret"}
    with serving(*programs.values(), flags=["--max-body", "1"], env=env) as service:
        service.http.headers.update(TOKEN)
        yield service.http


def failures(http, name):
    status = http.post(f"/programs/{name}/run").json()
    assert not status["provisional"]
    return status["failures"]


def test_every_form_is_taken_and_the_logger_learns_of_its_rows(http):
    book, workbook = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["time"])
    book.active.append([30])
    book.save(workbook)
    bodies = {
        "a.json": '[{"time": 10}]',
        "b.jsonl": '{"time": 20}\n',
        "c.xlsx": workbook.getvalue(),
    }
    for name, body in bodies.items():
        assert http.post(f"/programs/forms/logs/{name}", content=body).status_code == 202
    assert failures(http, "forms") == 3
    where = http.post("/programs/forms/logs/Prüfstand 2.csv", content="time\n40\n5O\n").json()[
        "receipt"
    ]
    receipt = until(lambda: (found := http.get(where).json())["state"] == "assessed" and found)
    assert (receipt["rows"], [(q["row"], q["value"]) for q in receipt["quarantine"]]) == (
        1,
        [(3, "5O")],
    )
    assert "</html>" in http.get("/programs/forms/report").text
    assert 'href="programs/forms/report"' in http.get("/portfolio").text


def test_a_late_retry_counts_once_and_undoes_no_correction(http, programs):
    first, corrected = "id,time,relevant\na,10,yes\nb,20,yes\n", "id,time,relevant\na,10,no\n"
    answers = [
        http.post("/programs/retries/logs/rig.csv", content=b).json()
        for b in (first, corrected, first)
    ]
    assert [answer["duplicate"] for answer in answers] == [False, False, True]
    assert (answers[2]["receipt"], failures(http, "retries")) == (answers[0]["receipt"], 1)
    assert (programs["retries"].folder.inbox / answers[0]["file"]).read_text() == first


def test_a_key_tells_a_new_post_from_a_retry(http):
    def post(key, relevant):
        body = f"id,time,relevant\na,10,{relevant}\n"
        return http.post(
            "/programs/keys/logs/rig.csv", content=body, headers={"Idempotency-Key": key}
        )

    sent = [("1", "yes"), ("2", "no"), ("3", "yes"), ("2", "no")]
    assert [post(*each).json()["duplicate"] for each in sent] == [False, False, False, True]
    assert (failures(http, "keys"), post("1", "no").status_code) == (1, 409)


def test_posts_of_one_name_add_up_unless_one_asks_to_replace(http):
    for body in ("time\n10\n", "time\n20\n"):
        http.post("/programs/replacing/logs/rig.csv", content=body)
    assert failures(http, "replacing") == 2
    http.post("/programs/replacing/logs/rig.csv?replace=true", content="time\n10\n")
    assert failures(http, "replacing") == 1
    http.post("/programs/replacing/logs/rig.csv", content="time\n30\n")
    retry = http.post("/programs/replacing/logs/rig.csv?replace=true", content="time\n10\n")
    assert (retry.json()["duplicate"], failures(http, "replacing")) == (True, 2)


@pytest.mark.parametrize(
    "name",
    ["../program.toml", "../../x.csv", "..\\x.csv", "..", "C:x.csv", "a\0.csv", "a\n.csv", ".x.csv",
     "~$x.xlsx", "x.exe", "x" * 300 + ".csv"],
)  # fmt: skip
def test_a_name_that_is_not_a_plain_log_is_refused(http, programs, name):
    answer = http.post(
        f"/programs/refusals/logs/{quote(name, safe='').replace('.', '%2E')}", content="time\n1\n"
    )
    assert answer.status_code in (400, 404, 405)
    assert not [path for path in programs["refusals"].folder.inbox.rglob("*") if path.is_file()]


def test_a_body_past_the_limit_is_refused_before_it_has_been_sent(http):
    head = "POST /programs/refusals/logs/big.csv HTTP/1.1\r\nHost: lab\r\n"
    head += "Authorization: Bearer long-secret\r\n"
    with socket.create_connection((http.base_url.host, http.base_url.port)) as connection:
        connection.sendall(f"{head}Content-Length: 5000000000\r\n\r\n".encode())
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_a_body_of_unknown_length_is_cut_off_at_the_limit(http, programs):
    answer = http.post(
        "/programs/refusals/logs/big.csv", content=(b"1\n" * 50_000 for _ in range(12))
    )
    assert (answer.status_code, list(programs["refusals"].folder.inbox.glob("posted/*"))) == (
        413,
        [],
    )


def test_an_empty_body_a_form_and_an_unknown_program(http):
    assert http.post("/programs/refusals/logs/a.csv").status_code == 400
    assert (
        http.post("/programs/refusals/logs/a.csv", files={"file": b"time\n1\n"}).status_code == 415
    )
    assert http.get("/programs/nowhere/status").status_code == 404


@pytest.mark.parametrize(
    "header", [b"", b"Bearer long-secre", b"Basic long-secret", b"Bearer \xfc"]
)
def test_all_but_the_health_check_want_the_token(http, header):
    routes = http.get("/openapi.json").json()["paths"]
    answers = {
        path: http.request(
            next(iter(methods)),
            re.sub(r"\{\w+\}", "refusals", path),
            headers={"Authorization": header},
        )
        for path, methods in routes.items()
    }
    assert answers.pop("/healthz").status_code == 200
    assert ({answer.status_code for answer in answers.values()}, len(answers)) == ({401}, 6)


def test_the_openapi_page_needs_no_other_host(http):
    links = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert [(link[0], http.get(link).status_code) for link in links] == [("/", 200)] * 3


@pytest.mark.parametrize(
    ("headers", "code"),
    [({}, 200), ({"Origin": "http://example.org"}, 403), ({"Host": "example.org"}, 403)],
)
def test_with_no_token_a_web_page_cannot_use_the_routes(headers, code):
    app = FastAPI(dependencies=[Depends(access.Access(access.Tokens(), "key").guard)])
    app.get("/")(lambda: None)

    async def ask():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app)) as client:
            return await client.get("http://127.0.0.1:8420/", headers=headers)

    assert asyncio.run(ask()).status_code == code
