"""How `run` finds the `serve` that has a program, and hands its work over."""

import hmac
import http.client
import ipaddress
import json
import os
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from filelock import Timeout

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.tasks.program import locks


class AlreadyServed(RelgrowthError):
    """Another `serve` has the program."""


@contextmanager
def claimed(folder: ProgramFolder) -> Iterator[None]:
    """Be the one `serve` of a program."""
    lock = locks.of_serving(folder)
    try:
        lock.acquire(timeout=1)  # A `run` holds it for an instant, to see whether anyone does.
    except Timeout:
        raise AlreadyServed(f"{folder.path} is already being served. Stop that first.") from None
    try:
        _address_file(folder).unlink(missing_ok=True)
        yield
    finally:
        with suppress(RelgrowthError, OSError):
            _address_file(folder).unlink(missing_ok=True)
        lock.release()


def key(secret: str, program: str) -> str:
    """What `run` shows to start one program. It tells nothing of another program's key."""
    return hmac.new(secret.encode(), os.fsencode(program), "sha256").hexdigest()


def advertise(folder: ProgramFolder, host: str, port: int, secret: str) -> None:
    """Say where to hand over. The file is private where modes count, which is not on Windows."""
    reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    address = {"machine": socket.gethostname(), "host": reachable, "port": port}
    with open(_address_file(folder), "x", opener=lambda p, flags: os.open(p, flags, 0o600)) as file:
        json.dump(address | {"key": key(secret, folder.name)}, file)


def hand_over(folder: ProgramFolder, *, force: bool = False) -> bool:
    """Have `serve` run a program, and wait for it. False if none does: the caller then runs it."""
    try:
        address = json.loads(_address_file(folder).read_text())
        # The address file outlives a `serve` that was killed; its lock does not.
        if address["machine"] != socket.gethostname() or not locks.is_served(folder):
            return False
        _require_this_machine(address["host"])
        with closing(http.client.HTTPConnection(address["host"], address["port"])) as connection:
            path = f"/programs/{quote(folder.name)}/run?force={str(force).lower()}"
            connection.request("POST", path, headers={"Authorization": f"Bearer {address['key']}"})
            response = connection.getresponse()
            answer = json.load(response)
    except (OSError, ValueError, LookupError, TypeError, http.client.HTTPException):
        return False
    if response.status in (400, 503):
        raise RelgrowthError(answer["detail"])
    return response.status == 200


def _require_this_machine(host: str) -> None:
    """The file is in the program's folder, whose writers must not send `run` to another host."""
    version = ipaddress.ip_address(host).version
    with socket.socket(socket.AF_INET6 if version == 6 else socket.AF_INET) as probe:
        probe.bind((host, 0))


def _address_file(folder: ProgramFolder) -> Path:
    return folder.state / "serve.json"
