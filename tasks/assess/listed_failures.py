"""Failures as the report lists them, one by one."""

import polars as pl

from relgrowth.schemas.status.data import ListedFailure, locate


def latest(failures: pl.DataFrame, most: int) -> tuple[ListedFailure, ...]:
    """The last of some placed failures in test time, the latest first."""
    order = ["test_time", "file", "row"]
    return tuple(
        ListedFailure(
            where=locate(row["file"], row["sheet"], row["row"]),
            id=row["id"],
            time=row["test_time"],
            date=row["date"],
            unit=row["unit"],
            mode=row["mode"],
            description=row["description"] and row["description"][:200],
        )
        for row in failures.top_k(most, by=order).sort(order, descending=True).to_dicts()
    )
