"""A pandas or polars data frame to a grid, as if it were a sheet of a workbook."""

import sys
from numbers import Real
from typing import Any

import polars as pl

from relgrowth.tasks.ingest.formats.grid import Grid, check_size, tidy


def is_frame(thing: object) -> bool:
    """pandas is no dependency, and whoever has one of its frames has imported it."""
    pandas = sys.modules.get("pandas")
    is_pandas = pandas is not None and isinstance(thing, pandas.DataFrame)
    return is_pandas or isinstance(thing, pl.DataFrame | pl.LazyFrame)


def read(frame: Any) -> Grid:
    """The column names are row 0, as the keys of JSON are, so the first record is row 1."""
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    check_size(*frame.shape)
    if isinstance(frame, pl.DataFrame):
        names, columns = frame.columns, [_of_polars(column) for column in frame]
    else:
        names, columns = _of_pandas(frame)
    cells, numbers = {}, {}
    for place, (name, (text, number)) in enumerate(zip(names, columns, strict=True)):
        cells[f"c{place}"] = pl.concat([pl.Series([name], dtype=pl.String), text])
        numbers[f"c{place}"] = pl.concat([pl.Series([None], dtype=pl.Float64), number])
    rows = pl.int_range(len(frame) + 1, eager=True)
    return tidy(Grid(None, pl.DataFrame(cells), rows, pl.DataFrame(numbers)))


def _of_polars(column: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Each cell's text, and its value where the frame itself says that it is a number."""
    kind, numbers = column.dtype, pl.repeat(None, len(column), dtype=pl.Float64, eager=True)
    if kind.is_float():
        # pandas turns whole numbers into floats where one is missing, and unit 7 is not "7.0".
        text = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif isinstance(kind, pl.Datetime):
        text = column.dt.to_string("%Y-%m-%d %H:%M:%S")
    elif isinstance(kind, pl.Duration):
        text = (column.dt.total_microseconds() / 3.6e9).cast(pl.String) + " hours"
    elif kind.is_nested() or kind in (pl.Object, pl.Binary):
        text = pl.Series([None if v is None else str(v) for v in column.to_list()], dtype=pl.String)
    else:
        text = column.cast(pl.String)
    if kind.is_numeric():
        numbers = text.cast(pl.Float64)
        numbers = numbers.set(numbers.is_infinite().fill_null(False), None)
    return text, numbers


def _of_pandas(frame: Any) -> tuple[list[str], list[tuple[pl.Series, pl.Series]]]:
    """Without pyarrow, which polars needs for its own conversion. A named index is a column."""
    levels = [frame.index.get_level_values(i) for i in range(frame.index.nlevels)]
    columns = [
        (level.name, level.to_series())
        for level in levels
        if level.name is not None
        and not (level.name in frame.columns and level.to_list() == frame[level.name].to_list())
    ]
    columns += frame.items()
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n, _ in columns]
    return names, [_pandas_column(column) for _, column in columns]


def _pandas_column(column: Any) -> tuple[pl.Series, pl.Series]:
    if getattr(column.dtype, "tz", None):
        column = column.dt.tz_localize(None)
    values = column.to_numpy()
    if values.dtype.kind in "mM":
        return _of_polars(pl.Series(values.astype(f"{values.dtype.kind}8[us]")))
    if values.dtype.kind in "biuf":
        return _of_polars(pl.Series(values))
    # Any mixture of numbers, dates and text, as `read_excel` gives where a cell has a typo.
    cells = column.astype(object).where(column.notna(), None).to_list()
    is_number = pl.Series([_is_number(cell) for cell in cells], dtype=pl.Boolean)
    text = pl.Series([None if cell is None else str(cell) for cell in cells], dtype=pl.String)
    text = text.str.strip_suffix(".0").zip_with(is_number, text)
    numbers = text.cast(pl.Float64, strict=False)
    return text, numbers.set(~(is_number & numbers.is_finite()).fill_null(False), None)


def _is_number(cell: object) -> bool:
    return isinstance(cell, Real) and not isinstance(cell, bool)
