"""`relgrowth serve` as a process."""

import itertools
import json
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from support.processes import Background, emit, gone, holding, prefect, serving, until
from support.programs import REQUIREMENT, Program, relgrowth


def reaches(program, **expected):
    until(lambda: (status := program.latest()) and expected.items() <= status.items())


@pytest.mark.posix
def test_a_dropped_file_and_a_post_end_in_the_right_email(program, mail_server):
    """With the server that `serve` starts itself, which is killed on the way."""
    program.configure(REQUIREMENT + mail_server.toml('when = ["stage"]')).logs(before="time; 5")
    with serving(program) as service:
        ui = service.said(r"UI is at (\S+)\.")[1]
        assert "<html" in httpx.get(ui, trust_env=False).text
        reaches(program, failures=1)
        (program.folder.inbox / "week 2.csv").write_text("time\n12\n30\n")
        reaches(program, failures=3)
        stage = [{"stage": "DT1", "end": 100}]
        assert service.http.post("/programs/pump/logs/stages.json", json=stage).status_code == 202
        (message,) = until(lambda: mail_server.messages)
        assert "DT1" in message["Subject"]
        assert "3 failures in 100 hours" in " ".join(
            message.get_body(("plain",)).get_content().split()
        )
        assert service.http.get("/programs/pump/status").json()["time"] == 100
        assert prefect(f"{ui}/api", "/flow_runs/count", flows={"name": {"any_": ["deliver-email"]}})
        assert (
            httpx.get(
                f"{ui}/api/hello", headers={"Host": "example.org"}, trust_env=False
            ).status_code
            == 403
        )
        listening = {
            link.laddr.ip
            for process in (psutil.Process(service.process.pid), *service.children())
            for link in process.net_connections()
            if link.status == psutil.CONN_LISTEN
        }
        assert listening == {"127.0.0.1"}

        (server,) = service.children()
        server.kill()
        service.http.post("/programs/pump/logs/rig.csv", content="time\n130\n")
        reaches(program, failures=4)
        service.said("answers again")
        children = service.children()
        service.process.send_signal(signal.SIGTERM)
        assert (service.process.wait(), len(children), gone(children)) == (0, 1, True)
        assert "Traceback" not in service.log


@pytest.mark.posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_no_child_is_left_even_while_starting(program, name):
    how = signal.Signals[name]
    with Background(program.path / "log", "serve", program.path, "--port", 0) as service:
        children = until(service.children)
        service.process.send_signal(how)
        assert service.process.wait() == (0 if how == signal.SIGINT else -how)
        assert until(lambda: gone(children))
        assert "Traceback" not in service.log


def test_schedules_fire_and_an_event_starts_a_run(
    tmp_path, mail_server, prefect_server, shared_prefect
):
    def deployments():
        found = prefect(prefect_server.api_url, "/deployments/filter")
        return [each for each in found if each["name"] in ("hourly", "asked")]

    def completed(name):
        wanted = {
            "deployments": {"name": {"any_": [name]}},
            "flows": {"name": {"any_": ["update-program"]}},
        }
        done = {"state": {"type": {"any_": ["COMPLETED"]}}}
        return prefect(prefect_server.api_url, "/flow_runs/filter", flow_runs=done, **wanted)

    email = mail_server.toml('when = []\ndigest = "* * * * *"')
    zone = '[schedule]\ntimezone = "Asia/Tokyo"\n'
    timed = (
        Program(tmp_path / "hourly").configure(f'{email}{zone}cron = "* * * * *"').logs(a="time; 5")
    )
    asked = Program(tmp_path / "asked").configure(email + zone).logs(a="time; 7")
    with serving(timed, asked, env=shared_prefect):
        zones = [each["schedule"]["timezone"] for d in deployments() for each in d["schedules"]]
        assert zones == ["Asia/Tokyo"] * 2  # One for the update, and one digest for both programs.
        assert until(lambda: completed("hourly"))[0]["auto_scheduled"]
        assert "2 programs" in until(lambda: mail_server.messages)[0]["Subject"]
        assert not completed("asked")
        emit(prefect_server.api_url, "relgrowth.run.requested", "relgrowth.program.asked")
        assert until(lambda: completed("asked"))[0]["created_by"]["type"] == "AUTOMATION"
        timed.configure("")
        asked.configure("")
        until(lambda: not any(each["schedules"] for each in deployments()))


def test_configuration_faults_and_hand_over(program, tmp_path, shared_prefect):
    broken = Program(tmp_path / "broken").configure("[nonsense")
    program.logs(failures="time; 10; 40")
    env = shared_prefect | {"RELGROWTH_TOKEN": "long-secret"}
    with serving(program, broken, flags=["--poll", "--settle", "0.2"], env=env) as service:
        reaches(program, failures=2)
        service.said("broken: .*not valid TOML")
        program.configure("confidence = 0.9")
        reaches(program, confidence=0.9)
        program.configure("confidence = 90")
        service.said("The last good one stays in force")
        (program.folder.inbox / "more.csv").write_text("time\n90\n")
        reaches(program, failures=3, confidence=0.9)
        assert service.http.get("/healthz").json() == {"status": "ok", "prefect": True, "faults": 2}
        broken.configure("")
        reaches(broken, failures=0)

        program.configure("confidence = 0.95")
        reaches(program, confidence=0.95)
        number = program.latest()["assessment"]
        done = relgrowth("run", program.path, "--force")
        assert (done.returncode, "Starting Prefect" in done.stderr) == (0, False)
        assert (
            json.loads(relgrowth("status", program.path, "--json").stdout)["assessment"]
            == number + 1
        )
        assert "already being served" in relgrowth("serve", program.path, "--port", 0).stderr

        with holding(program):
            (program.folder.inbox / "held.csv").write_text("time\n120\n")
            service.said("held open")
        reaches(program, failures=4)
        assert "long-secret" not in service.log


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux shows who has a file open")
def test_a_file_is_not_read_while_it_is_being_written(program, shared_prefect):
    with serving(program, env=shared_prefect):
        reaches(program, failures=0)
        with (program.folder.inbox / "slow.csv").open("w") as file:
            for piece in ("time\n10\n", "4", "0\n", "90\n"):
                file.write(piece)
                file.flush()
                time.sleep(1)
        reaches(program, failures=3)
    assert program.sql("SELECT failures FROM assessments") == [(0,), (3,)]


def test_twenty_loggers_lose_no_row_and_every_stage_is_assessed(program, shared_prefect):
    def logger(number):
        for batch in range(10):
            times = [number * 50 + batch * 5 + row + 1 for row in range(5)]
            body = "".join(json.dumps({"time": time}) + "\n" for time in times)
            for _ in range(1 + batch % 2):  # Every other post is retried.
                service.http.post("/programs/pump/logs/rig.jsonl", content=body).raise_for_status()

    with serving(program, env=shared_prefect) as service, ThreadPoolExecutor(20) as pool:
        list(pool.map(logger, range(20)))
        service.http.post("/programs/pump/logs/stages.csv", content="stage,end\nA,300\nB,600\n")
        status = service.http.post("/programs/pump/run").json()
    assert (status["failures"], status["provisional"]) == (1000, False)
    assert program.sql("SELECT count(DISTINCT time), count(*) FROM failures_versions") == [
        (1000, 1000)
    ]
    assert program.sql("SELECT stage, failures FROM assessments WHERE back_dated") == [
        ("A", 300),
        ("B", 600),
    ]
    assert status["assessment"] < 100


def test_a_file_that_never_rests_is_read_all_the_same(program, shared_prefect):
    with (program.folder.inbox / "logger.csv").open("w", buffering=1) as log:
        log.write("time\n1\n")
        with serving(program, env=shared_prefect, flags=["--settle", "0.02"]):
            n = itertools.count(2)
            until(lambda: log.write(f"{next(n)}\n") and (program.latest() or {}).get("failures"))
            assert program.latest()["time"] == program.latest()["failures"]
