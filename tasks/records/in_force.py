"""What withdrawals and replacing posts leave of a ledger."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from relgrowth.schemas.ledger import Delivery, Withdrawal, replaces, source_of
from relgrowth.schemas.records import Ledger


def in_force(ledger: Ledger) -> Ledger:
    """The ledger without withdrawn files and rows. `missing` is left only where it is unsettled.

    The rows gain `absent`, for all that have gone from their files, and `dropped`, which is "user"
    or "setting" for those that were withdrawn for that. They stay so that no copy can bring them
    back. Withdrawn records stay too: their keys are known only once the files are reconciled.
    """
    out = logs_out(ledger.deliveries, ledger.withdrawals)
    names = {delivery.log: delivery.file for delivery in ledger.deliveries}
    bad = {(d.log or 0, d.key or "") for d in ledger.withdrawals if d.scope == "row"}

    def kept(rows: pl.DataFrame) -> pl.DataFrame:
        if out:
            rows = rows.filter(~pl.col("log").is_in(sorted(out)))
        rows = rows.with_columns(dropped=pl.lit(None, pl.String))
        if bad and rows["held_by"].count():  # Its last good values go with a withdrawn bad row.
            keys = [f"{log}\t{cells}" for log, cells in bad]
            held = pl.concat_str("log", "held_by", separator="\t").is_in(keys).fill_null(False)
            rows = rows.with_columns(
                missing=pl.col("missing") | held, dropped=pl.when(held).then(pl.lit("user"))
            )
        return _settled(rows.with_columns(absent="missing"), ledger.withdrawals)

    in_files = [f"{names.get(log)}\t{cells}" for log, cells in bad]
    withdrawn = pl.concat_str("file", "cells", separator="\t").is_in(in_files).fill_null(False)
    bad_rows = ledger.bad_rows.filter(~pl.col("file").is_in([names[log] for log in out]))
    return replace(
        ledger,
        deliveries=tuple(d for d in ledger.deliveries if d.log not in out),
        versions={kind: kept(rows) for kind, rows in ledger.versions.items()},
        bad_rows=bad_rows.filter(~withdrawn),
        mended=ledger.mended | bad,
    )


def logs_out(deliveries: Sequence[Delivery], decisions: Sequence[Withdrawal]) -> set[int]:
    """The logs that are withdrawn whole, or that a later post replaces."""
    return _replaced(deliveries) | {
        delivery.log
        for decision in decisions
        if decision.scope == "file"
        for delivery in deliveries
        if delivery.arrival < decision.revision and _is_about(decision, delivery)
    }


def _is_about(decision: Withdrawal, delivery: Delivery) -> bool:
    if decision.log is None:  # All the posts of one name.
        return decision.file == source_of(delivery.file)
    return decision.log == delivery.log


def _replaced(deliveries: Sequence[Delivery]) -> set[int]:
    """A post that cannot be read replaces nothing."""
    last = {
        source_of(delivery.file): delivery.file
        for delivery in sorted(deliveries, key=lambda delivery: delivery.file)
        if replaces(delivery.file) and not delivery.reading.refused
    }
    return {d.log for d in deliveries if d.file < last.get(source_of(d.file), "")}


def _settled(rows: pl.DataFrame, decisions: tuple[Withdrawal, ...]) -> pl.DataFrame:
    if not rows["missing"].any():
        return rows
    # A row that did not count before it went is not asked about.
    waits = pl.col("missing") & ~pl.col("left_out") & pl.col("dropped").is_null()
    gone, done = rows.filter(waits), [rows.filter(~waits)]
    for decision in decisions:
        if decision.scope not in ("missing", "file") or gone.is_empty():
            continue
        # A withdrawn file that is saved again counts again, but only for the rows that it has.
        since = "arrival" if decision.scope == "file" else "added_in"
        covered = pl.col(since) < decision.revision
        if decision.file:
            covered &= pl.col("log").eq_missing(decision.log)
        if decision.keeps:
            done.append(gone.filter(covered))
        elif decision.scope == "missing":
            by = "setting" if decision.by_setting else "user"
            done.append(gone.filter(covered).with_columns(dropped=pl.lit(by)))
        gone = gone.filter(~covered)
    return pl.concat([pl.concat(done).with_columns(missing=False), gone])
