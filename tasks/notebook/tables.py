"""The tables of a status, found by walking it, so that a new section needs nothing here."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, get_args, get_origin

import polars as pl
from pydantic import BaseModel

from relgrowth.schemas.errors import RelgrowthError

Library = Literal["polars", "pandas"]
Row = dict[str, Any]


def of(part: BaseModel, prefix: str = "") -> Iterator[tuple[str, list[Row]]]:
    """Each list of records, under its path in the JSON. A section's `rows` take its own name."""
    for name, field in type(part).model_fields.items():
        value, path = getattr(part, name), f"{prefix}{field.alias or name}"
        if isinstance(value, BaseModel):
            yield from of(value, f"{path}.")
        elif _holds_records(field.annotation):
            rows = [dict(_flat(record.model_dump())) for record in value]
            yield (prefix[:-1] if name == "rows" else path), rows


def frame(rows: Sequence[Row], library: Library) -> Any:
    """Rows as a data frame. A row lacks the columns of a record that it does not have."""
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name) for row in rows] for name in names}
    if library == "polars":
        return pl.DataFrame(columns, strict=False)
    if library != "pandas":
        raise ValueError(f'library must be "polars" or "pandas"; got {library!r}')
    try:
        import pandas
    except ImportError:
        raise RelgrowthError("pandas is not installed. Run: pip install pandas") from None
    return pandas.DataFrame(columns)


def _holds_records(annotation: Any) -> bool:
    if get_origin(annotation) is not tuple:
        return False
    item = get_args(annotation)[0]
    return isinstance(item, type) and issubclass(item, BaseModel)


def _flat(record: Row, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """An estimate of `mtbf` becomes `mtbf`, `mtbf_lower` and `mtbf_upper`."""
    for key, value in record.items():
        name = prefix[:-1] if prefix and key == "value" else f"{prefix}{key}"
        if isinstance(value, dict):
            yield from _flat(value, f"{name}_")
        else:
            yield name, _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list) else value
