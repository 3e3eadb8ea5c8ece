"""A count on each row of a failure log: that many failures at the row's time, or none."""

from dataclasses import replace

import polars as pl

from relgrowth.schemas import file_limits
from relgrowth.schemas.kinds import Kind
from relgrowth.tasks.ingest.cells.parsed import Parsed
from relgrowth.tasks.ingest.formats.grid import Refusal

_MOST_ON_A_ROW = 10_000
_COPY = pl.col("copy")


def checked(text: pl.Series, counts: Parsed) -> Parsed:
    """The counts, with a fault for each that no row can stand for."""
    wrong = ~counts.values.is_between(0, _MOST_ON_A_ROW).fill_null(True)
    fault = f"is not a count from 0 to {_MOST_ON_A_ROW:,}. Keep larger counts in a log of stages"
    values = counts.values.set(wrong, None)
    if values.sum() > file_limits.ROWS:
        raise Refusal(
            f"Its counts add up to {values.sum():,} failures; the limit is {file_limits.ROWS:,}. "
            "Keep the counts in a log of stages."
        )
    faults = counts.faults | dict.fromkeys(text.filter(wrong), fault)
    return replace(counts, values=values, faults=faults)


def of_rows(kind: Kind, parsed: dict[str, Parsed], height: int) -> pl.Series:
    """How many records each row stands for. An empty count is one."""
    if kind == "failures" and "count" in parsed:
        return parsed["count"].values.fill_null(1)
    return pl.repeat(1, height, dtype=pl.Int64, eager=True)


def repeated(rows: pl.DataFrame, times: pl.Series) -> pl.DataFrame:
    """Each row that many times. The copies are numbered, so that none is taken for a duplicate."""
    if not (times > 1).any():
        return rows.filter(times > 0)
    copies = rows.with_columns(copy=pl.int_ranges(1, times + 1)).filter(times > 0).explode("copy")
    numbered = pl.concat_str(
        pl.col("other").str.strip_suffix("}").add(",").fill_null("{"),
        pl.format('"failure of its row":"{}"', _COPY),
        pl.lit("}"),
    )
    later = _COPY > 1
    return copies.with_columns(
        id=pl.when(later).then(pl.format("{} ({})", "id", _COPY)).otherwise("id"),
        other=pl.when(later).then(numbered).otherwise("other"),
        gap=pl.when(later).then(pl.col("gap") * 0).otherwise("gap"),
    ).drop("copy")
