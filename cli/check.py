"""`relgrowth check`: how files would be read."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from relgrowth.cli.text.terminal import say, say_json

if TYPE_CHECKING:
    from relgrowth.schemas.ledger import Delivery
    from relgrowth.tasks.assess.status import Account

HELP = "show how each file would be read, and its bad rows"

_MOST_SHOWN = 50
_KINDS = {
    "failures": "a failure log",
    "actions": "corrective actions",
    "stages": "test stages",
    "usage": "meter readings",
    "life": "life tests",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="FILE", help="log files, or a folder")
    parser.add_argument(
        "--config",
        metavar="TOML",
        help="the program.toml to use (default: that of the file's inbox)",
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def run(args: argparse.Namespace) -> int:
    from relgrowth.tasks.analyze import gather
    from relgrowth.tasks.assess.status import account
    from relgrowth.tasks.ingest.batch import in_memory

    inputs = gather(args.paths, args.config or _config_beside_inbox(Path(args.paths[0])))
    ledger = in_memory(inputs.files, inputs.config)
    books = account(ledger, inputs.config)
    deliveries = sorted(ledger.deliveries, key=lambda delivery: delivery.file)
    if args.json:
        result = {
            "files": [
                {"file": each.file} | each.reading.model_dump(exclude={"notices", "questions"})
                for each in deliveries
            ],
            "quarantine": [fault.model_dump() for fault in books.quarantine],
            "notices": [notice.model_dump() for notice in books.data.notices],
            "questions": [question.model_dump() for question in books.data.questions],
            "provisional": books.snapshot.provisional,
        }
        say_json(json.dumps(result, indent=1))
    else:
        say("\n".join([*(line for each in deliveries for line in _file(each)), *_problems(books)]))
    return int(books.snapshot.provisional)


def _config_beside_inbox(path: Path) -> Path | None:
    inboxes = (folder for folder in path.resolve().parents if folder.name == "inbox")
    return next((toml for box in inboxes if (toml := box.parent / "program.toml").is_file()), None)


def _file(delivery: "Delivery") -> Iterator[str]:
    from relgrowth.wording.numbers import count

    yield f"{delivery.file}: {delivery.reading.form or 'cannot be read'}"
    for table in delivery.reading.tables:
        sheet = f'Sheet "{table.sheet}": ' if table.sheet else ""
        header = f", header in row {table.header_row}" if table.header_row else ""
        yield f"  {sheet}{_KINDS[table.kind]}{header}, {count(table.rows, 'good row')}"
        headers = [f'"{" ".join(column.header.split())[:40]}"' for column in table.columns]
        for text, column in zip(headers, table.columns, strict=True):
            meaning = (
                f"{column.column}, read as {column.read_as}" if column.column else "kept, not used"
            )
            yield f"    {text.ljust(max(map(len, headers)))}  {meaning}"


def _problems(books: "Account") -> Iterator[str]:
    yield ""
    yield from (fault.describe() for fault in books.quarantine[:_MOST_SHOWN])
    if (more := books.data.quarantined - _MOST_SHOWN) > 0:
        yield f"And {more:,} more faults; --json lists them."
    yield from (notice.message for notice in books.data.notices)
    if books.snapshot.provisional:
        good = any(source.rows for source in books.data.sources)
        loaded = "The good rows would load." if good else "No row would load."
        yield f"{loaded} The report would be provisional until this is corrected."
    else:
        yield "No row would go to quarantine."
