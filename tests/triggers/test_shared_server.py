"""One `serve` with a token and its own Prefect, for a sound program among unsound ones."""

import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import httpx
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from relgrowth.cli.main import main
from support.mail import MailServer
from support.processes import PATIENCE, serving, until
from support.programs import Program, relgrowth

pytestmark = pytest.mark.posix
TOKEN = "long-secret"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    root = tmp_path_factory.mktemp("shared")
    pump, hasty, linked, odd = (Program(root / name) for name in ("pump", "hasty", "linked", "odd"))
    (root / "home/prefect").mkdir(parents=True)
    (root / "home/prefect/prefect.db").write_text("This is no database. " * 500)
    (root / "share").mkdir()
    linked.folder.inbox.rmdir()
    linked.folder.inbox.symlink_to(root / "share")
    odd.folder.state.write_text("a file where the folder should be")
    with MailServer() as mail:
        email = mail.toml('when = []\ndigest = "0 7 29 2 *"')
        pump.configure(email).logs(failures="time; 10; 40")
        hasty.configure(f'{email}[schedule]\ncron = "* * * * * *"')
        odd.configure(email)
        env = {"RELGROWTH_TOKEN": TOKEN, "RELGROWTH_HOME": str(root / "home")}
        # An earlier test in this process may have left Prefect's home pointing at another folder.
        env["PREFECT_HOME"] = str(root / "home/prefect")
        # The first of those that share the digest is one that cannot send it.
        with serving(odd, pump, hasty, linked, env=env) as service:
            service.http.headers["Authorization"] = f"Bearer {TOKEN}"
            ui, login = service.said(r"UI is at (\S+)\.")[1], ("relgrowth", TOKEN)
            service.http.post("/programs/pump/run").raise_for_status()
            with httpx.Client(
                base_url=f"{ui}/api", auth=login, timeout=PATIENCE, trust_env=False
            ) as api:
                yield SimpleNamespace(
                    root=root, pump=pump, service=service, api=api, ui=ui, mail=mail
                )


def start(lab, flow, name, **body):
    deployment = lab.api.get(f"/deployments/name/{flow}/{name}").json()["id"]
    return lab.api.post(f"/deployments/{deployment}/create_flow_run", json=body).json()["id"]


def ended(lab, run):
    def final():
        found = lab.api.get(f"/flow_runs/{run}").json()
        return found["state_type"] not in ("SCHEDULED", "PENDING", "RUNNING") and found

    return until(final)


def test_each_fault_is_its_own_programs(lab):
    assert lab.pump.latest()["failures"] >= 2
    until(lambda: lab.service.http.get("/healthz").json()["faults"] == 3)
    page = lab.service.http.get("/portfolio").text
    for fault in ("several runs in a minute", "RELGROWTH_ALLOWED_PATHS", ".relgrowth"):
        assert fault in page
    assert "Prefect's database was damaged" in lab.service.log
    assert "Traceback" not in lab.service.log


def test_prefects_port_wants_the_token_and_its_own_origin(lab):
    def asked(**options):
        return lab.api.post("/artifacts/filter", **options).status_code

    assert [asked(), asked(auth=None), asked(auth=("relgrowth", "wrong"))] == [200, 401, 401]
    origins = (lab.ui, "http://example.org", "null")
    assert [asked(headers={"Origin": origin}) for origin in origins] == [200, 403, 403]
    with pytest.raises(InvalidStatus, match="403"):
        connect(f"ws{lab.ui[4:]}/api/events/out", origin="http://example.org", proxy=None)


def test_a_missing_login_is_not_called_a_silent_server(lab, program):
    done = relgrowth("run", program.path, env={"PREFECT_API_URL": f"{lab.ui}/api"})
    assert (done.returncode, "PREFECT_API_AUTH_STRING" in done.stderr) == (2, True)


def test_prefect_runs_served_folders_only(lab, program):
    program.assess()
    both = [str(lab.pump.path), str(program.path)]
    for run in (
        start(lab, "update-program", "pump", parameters={"folder": str(program.path)}),
        start(lab, "send-digest", "odd", parameters={"folders": both}),
    ):
        assert "not served" in ended(lab, run)["state"]["message"]
    assert program.latest() is None


def test_the_key_in_a_programs_folder_runs_that_program_and_no_more(lab):
    key = json.loads((lab.pump.folder.state / "serve.json").read_text())["key"]
    asked = [
        ("POST", "pump/run"),
        ("POST", "hasty/run"),
        ("GET", "hasty/status"),
        ("POST", "pump/logs/run"),
    ]
    header = {"Authorization": f"Bearer {key}"}
    answers = [lab.service.http.request(m, f"/programs/{p}", headers=header) for m, p in asked]
    assert [answer.status_code for answer in answers] == [200, 401, 401, 401]


def test_a_report_may_run_no_script(lab):
    policy = lab.service.http.get("/programs/pump/report").headers["Content-Security-Policy"]
    assert "script-src 'none'" in policy


def test_runs_are_named_and_carry_their_log(lab):
    def names():
        return {run["name"]: run["id"] for run in lab.api.post("/flow_runs/filter").json()}

    def log(run):
        wanted = {"logs": {"flow_run_id": {"any_": [run]}}}
        return " ".join(
            line["message"] for line in lab.api.post("/logs/filter", json=wanted).json()
        )

    assert ended(lab, start(lab, "update-program", "pump"))["name"] == "pump: on request"
    lab.service.http.post("/programs/pump/logs/rig.csv", content="time\n90\n")
    run = until(lambda: names().get("pump: rig.csv arrived"))
    assert "Read posted/rig.csv" in until(lambda: "3 failures" in (text := log(run)) and text)


def test_a_backlog_of_digests_ends_in_one_email(lab):
    def late(days):
        due = (datetime.now(UTC) - timedelta(days)).isoformat()
        state = {"type": "SCHEDULED", "state_details": {"scheduled_time": due}}
        return ended(lab, start(lab, "send-digest", "odd", state=state))

    assert [late(days)["state_type"] for days in (3, 2)] == ["COMPLETED"] * 2
    (message,) = lab.mail.messages
    assert "3 programs" in message["Subject"]


def test_backup_and_restore_beside_the_service(lab):
    def failures():
        return lab.service.http.post("/programs/pump/run").json()["failures"]

    before, arguments = failures(), [str(lab.root / "pump.zip"), str(lab.pump.path)]
    assert main(["backup", *reversed(arguments)]) == 0
    lab.service.http.post("/programs/pump/logs/late.csv", content="time\n300\n").raise_for_status()
    assert (failures(), main(["restore", *arguments])) == (before + 1, 2)
    assert (main(["restore", *arguments, "--force"]), failures()) == (0, before + 1)


def test_deployments_past_the_first_page_are_seen(lab, program):
    flow = lab.api.get("/flows/name/update-program").json()["id"]
    for name in (f"a{number}" for number in range(200)):
        body = {"name": name, "flow_id": flow, "parameters": {"folder": f"/elsewhere/{name}"}}
        until(
            lambda body=body: lab.api.post("/deployments/", json=body).is_success
        )  # Or 503: busy.
    env = {"PREFECT_API_URL": f"{lab.ui}/api", "PREFECT_API_AUTH_STRING": f"relgrowth:{TOKEN}"}
    done = relgrowth("deploy", program.path, env=env)  # It is another folder named pump.
    assert (done.returncode, f"belongs to {lab.pump.path}" in done.stderr) == (2, True)
