"""A Prefect server on loopback, in a child process that cannot outlive its parent."""

import gc
import os
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from pathlib import Path
from typing import Any

from filelock import FileLock

from relgrowth.schemas.errors import RelgrowthError

_PATIENCE = 300.0
_LOG_BYTES = 5_000_000
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    """With `lasting`, it has the UI, the scheduler and automations; without, it starts sooner."""

    def __init__(self, home: Path, *, lasting: bool, port: int | None = None) -> None:
        self.port = port or free_port(4200 if lasting else 0)
        self.url = f"http://127.0.0.1:{self.port}"
        self._log = home / "prefect-server.log"
        self._starting = FileLock(home / "prefect-start.lock", thread_local=False)
        self._lasting = lasting
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def api_url(self) -> str:
        """What `PREFECT_API_URL` is to be."""
        return f"{self.url}/api"

    @property
    def alive(self) -> bool:
        """Whether its process is running."""
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        """Start it, and return at once."""
        self.stop()
        if free_port(self.port) != self.port:
            raise RelgrowthError(f"Port {self.port} is in use. Choose another with --prefect-port.")
        # Two servers may share a database, but not while one of them is creating it.
        self._starting.acquire()
        environment = os.environ | {"PREFECT_API_URL": self.api_url}
        if not self._lasting:
            environment |= {"PREFECT_UI_ENABLED": "0", "PREFECT_API_BLOCKS_REGISTER_ON_START": "0"}
        long = self._log.exists() and self._log.stat().st_size > _LOG_BYTES
        with self._log.open("wb" if long else "ab") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(self.port), str(int(self._lasting))],
                env=environment,
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is for the parent, which stops this in good order.
            )

    def wait(self, stop: threading.Event | None = None) -> None:
        """Return once it answers, or once `stop` is set."""
        deadline, stop = time.monotonic() + _PATIENCE, stop or threading.Event()
        try:
            while not self._answers() and not stop.wait(0.05):
                if not self.alive or time.monotonic() > deadline:
                    raise RelgrowthError(f"Prefect's server did not start. See {self._log}.")
        finally:
            self._starting.release(force=True)

    def stop(self) -> None:
        """Stop it, and wait until it has gone."""
        process, self._process = self._process, None
        if process and process.stdin:
            process.stdin.close()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self._starting.release(force=True)

    def _answers(self) -> bool:
        try:
            with _DIRECT.open(f"{self.api_url}/health", timeout=2):
                return True
        except OSError:
            return False


def free_port(preferred: int = 0) -> int:
    """A port of the loopback address that nothing listens on: the preferred one, if it is."""
    try:
        with socket.create_server(("127.0.0.1", preferred)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        if not preferred:
            raise
        return free_port()


def _serve(port: int, lasting: bool) -> None:
    """The child. Its standard input closes when the parent stops it, or dies in any way."""
    running: list[Any] = []

    def watch_parent() -> None:
        while os.read(0, 1):
            pass
        if running and running[0].started:
            running[0].should_exit = True
            time.sleep(8)
        os._exit(0)

    threading.Thread(target=watch_parent, daemon=True).start()
    gc.disable()  # Start-up makes a great many objects, and no garbage to speak of.
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=not lasting, final=True)
    gc.freeze()
    gc.enable()
    config = uvicorn.Config(app, "127.0.0.1", port, log_level="error", timeout_graceful_shutdown=2)
    running.append(uvicorn.Server(config))
    running[0].run()
    os._exit(0)


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2] == "1")
