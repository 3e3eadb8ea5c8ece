"""The `relgrowth` command. Each subcommand imports what is heavy only when it runs."""

import argparse
import importlib
import io
import logging
import os
import sys
from collections.abc import Sequence

from relgrowth.cli.text import terminal
from relgrowth.schemas.errors import RelgrowthError, explain
from relgrowth.schemas.version import VERSION

__all__ = ["main"]

COMMANDS = (
    "demo", "init", "setup", "run", "serve", "status", "history", "analyze", "check", "withdraw",
    "export", "email", "plan", "allocate", "study", "deploy", "worker", "baseline", "compare",
    "what-if", "review",
    "backup", "restore",
)  # fmt: skip

_EXIT_STATUS = (
    "Exit status: 0 done; 1 done, but the status is provisional or an email is still unsent; "
    "2 could not run."
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run a `relgrowth` command from Python, and return its exit status.

    Parameters
    ----------
    argv
        The words that would follow `relgrowth` in a terminal. By default, the process's own.

    Examples
    --------
    `pump` is a folder that holds the example "crow_extended", and has been run once.

    >>> main(["status", str(pump), "--json"])  # doctest: +ELLIPSIS
    {...
     "failures": 56,...}
    0
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    verbose = getattr(args, "verbose", False)
    terminal.set_up_logging(verbose=verbose)
    try:
        return int(args.command(args))
    except RelgrowthError as error:
        terminal.warn(str(error))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        terminal.warn(explain(error))
    except KeyboardInterrupt:
        terminal.warn("Stopped. Nothing is lost: the next run takes up from here.")
        return 130
    except Exception as error:
        logging.getLogger(__name__).debug("A defect of relgrowth.", exc_info=True)
        terminal.warn(f"relgrowth failed ({type(error).__name__}: {error}); --verbose shows where.")
    return 2


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(
        "-v",
        "--verbose",
        action="store_true",
        default=argparse.SUPPRESS,
        help="show Prefect's log, and tracebacks",
    )
    parser = argparse.ArgumentParser(
        "relgrowth",
        description="Reliability growth tracking: test logs in, status reports out.",
        epilog=_EXIT_STATUS,
        parents=[shared],
    )
    parser.add_argument("--version", action="version", version=f"relgrowth {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"relgrowth.cli.{name.replace('-', '_')}")
        # No abbreviations: a flag added later would change what one means.
        command = commands.add_parser(
            name, help=module.HELP, description=module.HELP, parents=[shared], allow_abbrev=False
        )
        module.configure(command)
        command.set_defaults(command=module.run)
    return parser
