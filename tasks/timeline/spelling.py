"""One spelling for each mode, unit and subsystem."""

from collections.abc import Iterable

import polars as pl

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.names import name_key
from relgrowth.schemas.records import Frames


def respelled(rows: Frames, config: ProgramConfig) -> Frames:
    """The configuration's spelling wins, and then the commonest, so row order has no say."""
    rows = dict(rows)
    configured = {
        "mode": [],
        "unit": [],
        "subsystem": [subsystem.name for subsystem in config.subsystem],
        "stage": [stage.name for stage in config.stage],
    }
    for column, preferred in configured.items():
        kinds = [kind for kind, frame in rows.items() if column in frame]
        if changes := _changes(pl.concat(rows[kind][column] for kind in kinds), preferred):
            for kind in kinds:
                rows[kind] = rows[kind].with_columns(pl.col(column).replace(changes))
    return rows


def _changes(names: pl.Series, preferred: Iterable[str]) -> dict[str, str]:
    counts = sorted(names.drop_nulls().value_counts().iter_rows(), key=lambda c: (-c[1], c[0]))
    chosen = {name_key(name): name for name in preferred}
    spelled = {name: chosen.setdefault(name_key(name), name) for name, _ in counts}
    return {name: one for name, one in spelled.items() if name != one}
