"""Overrides are rendered in a child process, which has limits on its time and its memory.

No sandbox can stop a template from looping for ever or from building a text of 10 GB. In the
service's own process, that would stop every program. A child is kept for the next document, so
only the first pays for its start.
"""

import atexit
import faulthandler
import json
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from relgrowth.schemas import operating_system
from relgrowth.wording.numbers import shortened

SECONDS = 20.0
_MEMORY = 1 << 30
_LONGEST_PAGE = 20_000_000
_idle: list[subprocess.Popen[bytes]] = []


class Failed(Exception):
    """The template raised an error, whose text this is."""


class Stopped(Failed):
    """The template passed a limit."""


def render(function: Callable[..., str], *arguments: Any) -> str:
    """Call a function in a child. The child answers in JSON, since its word is not trusted."""
    request, child = pickle.dumps((SECONDS, function, arguments)), _take()
    assert child.stdin is not None
    assert child.stdout is not None
    try:
        child.stdin.write(request)
        child.stdin.flush()
        answer = json.loads(child.stdout.readline())
    except BaseException as error:
        _end(child)
        if isinstance(error, OSError | ValueError):
            raise Stopped(f"it took over {SECONDS:g} seconds, or too much memory") from None
        raise
    _idle.append(child)
    if "error" in answer:
        raise Failed(answer["error"])
    return str(answer["text"])


def _take() -> subprocess.Popen[bytes]:
    """An idle child or a new one, so that no program waits for another's template."""
    with suppress(IndexError):
        while (child := _idle.pop()).poll() is not None:
            _end(child)
        return child
    secret = ("RELGROWTH_", "PREFECT_")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env={key: value for key, value in os.environ.items() if not key.startswith(secret)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        **operating_system.out_of_reach_of_ctrl_c(),
    )


def _end(child: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), child:
        child.kill()


@atexit.register
def _end_all() -> None:
    while _idle:
        _end(_idle.pop())


def _answer_requests() -> None:
    """The child. It ends when its parent closes the pipe, or dies."""
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        seconds, function, arguments = pickle.load(sys.stdin.buffer)
        operating_system.limit_memory(_MEMORY)
        # This watchdog needs no turn of the interpreter, which one vast multiplication never gives.
        faulthandler.dump_traceback_later(seconds, exit=True)
        try:
            text = function(*arguments)
            text.encode()  # A template can spell half a character, which no file could hold.
            answer = {"text": text} if len(text) <= _LONGEST_PAGE else {"error": "it is too long"}
        except MemoryError:
            answer = {"error": "it needs too much memory"}
        except Exception as error:
            answer = {"error": shortened(str(error).encode(errors="replace").decode(), 300)}
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    _answer_requests()
