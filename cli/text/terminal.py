"""What the commands print. Results go to standard output, and all else to standard error."""

import json
import logging
import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Users' text with nothing in it that a terminal would act on."""
    return _CONTROL.sub("\ufffd", text)


def say(text: str) -> None:
    """Print a result."""
    print(harmless(text), flush=True)


def say_json(text: str) -> None:
    """Print JSON in ASCII, which reads the same whatever the console's code page."""

    def escaped(found: re.Match[str]) -> str:
        return json.dumps(found[0])[1:-1]

    print(re.sub(r"[^\x00-\x7e]+", escaped, text), flush=True)


def warn(text: str) -> None:
    """Print a fault, or progress."""
    print(harmless(text), file=sys.stderr, flush=True)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(self.format(record))


def set_up_logging(*, verbose: bool, timed: bool = False) -> None:
    """Send the product's own log to standard error."""
    handler, log = _Handler(), logging.getLogger("relgrowth")
    if timed:
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.handlers, log.propagate = [handler], False
    log.setLevel(logging.DEBUG if verbose else logging.INFO)
