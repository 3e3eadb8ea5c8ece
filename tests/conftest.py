import os

import pytest

from relgrowth.flows.runtime import backend
from relgrowth.flows.runtime.server import Server, free_port
from support.mail import MailServer
from support.programs import Program


@pytest.fixture(scope="session", autouse=True)
def own_state_folder(tmp_path_factory):
    """Nothing of the developer's own Prefect or mail settings reaches a test, or is changed."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(
                ("RELGROWTH_SMTP", "RELGROWTH_TOKEN", "PREFECT_API", "PREFECT_HOME")
            ):
                patch.delenv(name)
        patch.setenv("RELGROWTH_HOME", str(tmp_path_factory.mktemp("state")))
        yield


@pytest.fixture(scope="session")
def prefect_server(own_state_folder):
    """A real Prefect server, with its scheduler and automations."""
    backend.prepare()
    server = Server(backend.home(), lasting=True, port=free_port())
    server.start()
    server.wait()
    yield server
    server.stop()


@pytest.fixture
def shared_prefect(prefect_server):
    """The environment in which a command uses that server, and so starts none."""
    return {"PREFECT_API_URL": prefect_server.api_url}


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path / "pump")


@pytest.fixture
def mail_server():
    with MailServer() as server:
        yield server
