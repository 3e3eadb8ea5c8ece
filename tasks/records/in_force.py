"""What withdrawals and replacing posts leave of a ledger."""

from dataclasses import replace

import polars as pl

from relgrowth.schemas.ledger import Delivery, Withdrawal, replaces, source_of
from relgrowth.schemas.records import Ledger


def in_force(ledger: Ledger) -> Ledger:
    """The ledger without withdrawn files and rows. `missing` is left only where it is unsettled.

    Withdrawn records are still in it: their keys are known only once the files are reconciled.
    """
    out = _replaced(ledger.deliveries) | {
        delivery.file
        for decision in ledger.withdrawals
        if decision.scope == "file"
        for delivery in ledger.deliveries
        if decision.file in (delivery.file, source_of(delivery.file))
        and delivery.arrival < decision.revision
    }
    stays = ~pl.col("file").is_in(sorted(out))
    rows = [f"{d.file}\t{d.key}" for d in ledger.withdrawals if d.scope == "row"]
    withdrawn = pl.concat_str("file", "cells", separator="\t").is_in(rows).fill_null(False)
    return replace(
        ledger,
        deliveries=tuple(d for d in ledger.deliveries if d.file not in out),
        versions={
            kind: _settled(frame.filter(stays) if out else frame, ledger.withdrawals)
            for kind, frame in ledger.versions.items()
        },
        bad_rows=ledger.bad_rows.filter(stays & ~withdrawn),
    )


def _replaced(deliveries: tuple[Delivery, ...]) -> set[str]:
    """A post that cannot be read replaces nothing."""
    last = {
        source_of(delivery.file): delivery.file
        for delivery in sorted(deliveries, key=lambda delivery: delivery.file)
        if replaces(delivery.file) and not delivery.reading.refused
    }
    return {d.file for d in deliveries if d.file < last.get(source_of(d.file), "")}


def _settled(rows: pl.DataFrame, decisions: tuple[Withdrawal, ...]) -> pl.DataFrame:
    if not rows["missing"].any():
        return rows
    gone = rows.filter("missing")
    done = [rows.filter(~pl.col("missing"))]
    for decision in decisions:
        if decision.scope not in ("missing", "file") or gone.is_empty():
            continue
        # A withdrawn file that is saved again counts again, but only for the rows that it has.
        since = "arrival" if decision.scope == "file" else "added_in"
        covered = pl.col(since) < decision.revision
        if decision.file:
            covered &= pl.col("file") == decision.file
        if decision.keeps:
            done.append(gone.filter(covered).with_columns(missing=False))
        gone = gone.filter(~covered)
    return pl.concat([*done, gone])
