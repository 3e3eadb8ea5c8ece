"""Taking something out of the count, with a reason. Nothing is erased, so it can be undone."""

from dataclasses import dataclass, replace

import polars as pl

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.ledger import POSTED, Withdrawal, source_of
from relgrowth.schemas.names import name_key
from relgrowth.schemas.records import Ledger
from relgrowth.schemas.status.data import locate
from relgrowth.tasks.records import quarantine
from relgrowth.tasks.records.identity import keys_of
from relgrowth.tasks.records.in_force import in_force
from relgrowth.tasks.records.record_keys import WITHDRAWAL_KEY, keyed
from relgrowth.warehouse import files, versions, withdrawals
from relgrowth.warehouse.connection import writing
from relgrowth.wording.numbers import count, listed


@dataclass(frozen=True)
class Target:
    """What to withdraw: a file, a row of it, a record by its id, or the rows that have gone."""

    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    id: str | None = None
    unit: str | None = None
    missing: bool = False
    keep: bool = False


def withdraw(folder: ProgramFolder, target: Target, reason: str) -> Withdrawal:
    """Record the decision. The next run acts on it."""
    with writing(folder) as db:
        revision = files.revision(db)
        decision = decide(versions.ledger(db, revision), target, reason, revision + 1)
        withdrawals.add(db, decision)
    return decision


def decide(ledger: Ledger, target: Target, reason: str, revision: int) -> Withdrawal:
    """The decision that takes a target out of a ledger. It follows its file through renames."""
    ledger = in_force(ledger)
    file = target.file and _known_file(ledger, target.file)
    decision = Withdrawal(revision, "file", file or "", reason, file)
    if target.missing:
        decision = _missing(ledger, decision, keep=target.keep)
    elif target.row is not None or target.id is not None:
        decision = _one_row(ledger, decision, replace(target, file=file))
    logs = {delivery.file: delivery.log for delivery in ledger.deliveries}
    return replace(decision, log=logs.get(decision.file or ""))


def undo(folder: ProgramFolder, number: int) -> Withdrawal:
    """End a decision, and return it."""
    with writing(folder) as db:
        revision = files.revision(db)
        for decision in withdrawals.in_force(db, revision):
            if decision.revision == number:
                withdrawals.undo(db, number, revision + 1)
                return decision
    raise RelgrowthError(f"No withdrawal number {number} is in force; --list shows those that are.")


def _known_file(ledger: Ledger, name: str) -> str:
    known = {each for d in ledger.deliveries for each in (d.file, source_of(d.file))}
    plain = name.replace("\\", "/")
    for candidate in (plain, plain.rpartition("inbox/")[2], f"{POSTED}/{plain}"):
        if candidate in known:
            return candidate
    names = listed(sorted({source_of(d.file) for d in ledger.deliveries})) or "none"
    raise RelgrowthError(f'No file "{name}" counts now. Those that do: {names}.')


def _missing(ledger: Ledger, decision: Withdrawal, *, keep: bool) -> Withdrawal:
    gone = pl.concat(rows.filter("missing").select("file") for rows in ledger.versions.values())
    if decision.file:
        gone = gone.filter(pl.col("file") == decision.file)
    if gone.is_empty():
        raise RelgrowthError("No row that has gone from its file is waiting for a decision.")
    names = quarantine.files(gone)
    what = f"{count(gone.height, 'row')} that had gone from {names}"
    return replace(decision, scope="missing", what=what, keeps=keep)


def _one_row(ledger: Ledger, decision: Withdrawal, target: Target) -> Withdrawal:
    if target.row is not None:
        unreadable = _at(ledger.bad_rows.drop_nulls("cells"), target).unique("cells")
        if unreadable.height == 1:
            row = unreadable.row(0, named=True)
            what = f"{locate(row['file'], row['sheet'], row['row'])}, which could not be read"
            return replace(decision, scope="row", what=what, file=row["file"], key=row["cells"])
    found: list[tuple[Kind, pl.DataFrame]] = []
    for kind, rows in keyed(ledger).rows.items():
        taken = [d.key for d in ledger.withdrawals if d.scope == "record" and d.kind == kind]
        rows = rows.filter(pl.col("dropped").is_null()).with_columns(key=WITHDRAWAL_KEY)
        rows = rows.filter(~pl.col("left_out").all().over("record"))
        rows = _at(rows.filter(~pl.col("key").is_in(taken)), target)
        if target.row is not None and not rows["absent"].all():
            rows = rows.filter(~pl.col("absent"))  # One that has gone keeps its old number.
        found += [(kind, own) for own in rows.sort("arrival").partition_by("key")]
    if len(found) != 1:
        places = listed([quarantine.where(rows) for _, rows in found])
        raise RelgrowthError(
            f"That could be {places}. Narrow it with the file, --sheet, --unit or --row."
            if found
            else "No record that counts matches that. For a row in quarantine, give FILE and --row."
        )
    kind, rows = found[0]
    row = rows.row(-1, named=True)
    name = f'"{row["id"]}", ' if row.get("id") else ""
    what = f"{name}{locate(row['file'], row['sheet'], row['row'])}"
    return replace(decision, scope="record", what=what, file=None, kind=kind, key=row["key"])


def _at(rows: pl.DataFrame, target: Target) -> pl.DataFrame:
    if target.file:
        rows = rows.filter((pl.col("file") + "/").str.starts_with(f"{target.file}/"))
    if target.row is not None:
        rows = rows.filter(pl.col("row") == target.row)
    for column, name in (("sheet", target.sheet), ("id", target.id), ("unit", target.unit)):
        if name is not None:
            rows = rows.filter(keys_of(rows[column]) == name_key(name) if column in rows else False)
    return rows
