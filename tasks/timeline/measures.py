"""Which failures count toward each `[[measure]]`."""

import difflib
import json
import re
from collections.abc import Mapping, Sequence

import polars as pl

from relgrowth.schemas.config.planning import MeasureSettings
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.config.values import word_key
from relgrowth.schemas.names import name_key
from relgrowth.schemas.snapshot import measure_column
from relgrowth.tasks.timeline.findings import Doubts
from relgrowth.wording.numbers import listed

_OWN_COLUMNS = ("mode", "class", "unit", "subsystem", "description")
_NOT_SCORED = {"", "tbd", "tba", "tbc", "pending", "unknown", "unscored", "underreview", "open"}


def marks(
    failures: pl.DataFrame, config: ProgramConfig, read_as: Mapping[str, str], doubts: Doubts
) -> list[pl.Series]:
    """For each measure, whether each failure counts toward it; null where it is not scored yet.

    `read_as` gives the column that a header of the failure logs was read as, by its `name_key`.
    """
    if not config.measure:
        return []
    unused = failures.filter(pl.struct("file", "sheet", "given").is_first_distinct())["other"]
    others = sorted({header for cells in unused.drop_nulls() for header in json.loads(cells)})
    found = []
    for place, measure in enumerate(config.measure):
        counts = pl.repeat(True, failures.height, eager=True)
        for header, words in measure.counts.items():
            cells = _cells(failures, header, others, read_as)
            if cells is None:
                _no_column(measure, header, others, failures, doubts)
                cells = pl.repeat(None, failures.height, dtype=pl.String, eager=True)
            counts &= _among(cells, words, _pending(config, header))
            _never_seen(measure, header, cells, doubts)
        found.append(counts.alias(measure_column(place)))
    return found


def _cells(
    failures: pl.DataFrame, header: str, others: Sequence[str], read_as: Mapping[str, str]
) -> pl.Series | None:
    key = name_key(header)
    sources = []
    if spelled := [other for other in others if name_key(other) == key]:
        cells = pl.col("other").str.json_decode(pl.Struct(dict.fromkeys(spelled, pl.String)))
        sources += [cells.struct[place] for place in range(len(spelled))]
    if (column := read_as.get(key, None if spelled else key)) in _OWN_COLUMNS:
        sources.append(pl.col(str(column)))
    return failures.select(pl.coalesce(sources)).to_series() if sources else None


def _pending(config: ProgramConfig, header: str) -> set[str]:
    tables = [each for name, each in config.values.items() if name_key(name) == name_key(header)]
    return _NOT_SCORED | {_plain(word) for table in tables for word in table.pending}


def _among(cells: pl.Series, words: Sequence[str], pending: set[str]) -> pl.Series:
    """A listed word with a mark or a remark after it, such as "OMF?", is not scored for sure."""
    wanted = {word_key(word) for word in words}
    like = {_plain(word) for word in words}

    def counts(cell: str) -> bool | None:
        if word_key(cell) in wanted:
            return True
        parts = re.split(r"[(,;:/]|\s[-–]\s", cell)
        return None if _plain(cell) in pending or like & set(map(_plain, parts)) else False

    cells = cells.fill_null("")
    verdicts = {cell: counts(cell) for cell in cells.unique()}
    return cells.replace_strict(verdicts, default=None, return_dtype=pl.Boolean)


def _plain(word: str) -> str:
    return re.sub(r"[\W_]", "", word_key(word))


def _no_column(
    measure: MeasureSettings, header: str, others: list[str], failures: pl.DataFrame, doubts: Doubts
) -> None:
    if failures.height:
        near = difflib.get_close_matches(header, [*others, *_OWN_COLUMNS], n=1)
        cure = f'Did you mean "{near[0]}"?' if near else "Add the column, or correct counts."
        doubts.note(
            None,
            f'The [[measure]] "{measure.name}" counts by "{header}", and no failure log has such a '
            f"column, so every failure counts toward it. {cure}",
            provisional=True,
        )


def _never_seen(measure: MeasureSettings, header: str, cells: pl.Series, doubts: Doubts) -> None:
    """A good system has no critical failure, but a misspelled word would look just the same."""
    seen = {_plain(cell): cell for cell in cells.drop_nulls().unique().sort()}
    wanted = [_plain(word) for word in measure.counts[header]]
    if not seen or seen.keys() & wanted:
        return
    alike = [cell for key, cell in seen.items() for word in wanted if _slip_of(word, key)]
    words = listed([f'"{word}"' for word in measure.counts[header]], joint="or")
    cure = "The column has " + listed([f'"{cell[:40]}"' for cell in seen.values()]) + "."
    if alike:
        cure = (
            f'If "{alike[0][:40]}" means the same, list it under counts. If not, write it '
            "differently in the log."
        )
    doubts.note(
        None,
        f'No failure has {words} under "{header}", so none counts toward "{measure.name}". {cure}',
        provisional=bool(alike),
    )


def _slip_of(word: str, cell: str) -> bool:
    """The same letters in another order, an abbreviation, or a long word with one letter wrong.

    Words such as "Cat I" and "Cat II", or "Critical" and "Non-critical", differ on purpose.
    """
    if not (word + cell).isalpha() or min(len(word), len(cell)) < 3 or cell.endswith(word):
        return False
    short, long = sorted((word, cell), key=len)
    if long.startswith(short):
        return not re.fullmatch(r"[ivx]+|[^s]", long.removeprefix(short))
    close = len(short) > 5 and difflib.SequenceMatcher(None, word, cell).ratio() > 0.85
    return sorted(word) == sorted(cell) or (close and word[:-2] != cell[:-2])
