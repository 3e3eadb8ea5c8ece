"""A log under a new name: which new file, or which known one, takes over from one that has gone."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.ledger import Delivery
from relgrowth.schemas.records import Frames
from relgrowth.tasks.records.identity import content_of, id_key, sign_of_a_copy
from relgrowth.tasks.records.span import span_of

_MARKS = pl.Schema({"log": pl.Int64(), "sign": pl.UInt64(), "content": pl.UInt64()})


@dataclass(frozen=True)
class Newcomer:
    """A file whose name is not known."""

    name: str
    sha256: str
    rows: Frames


@dataclass(frozen=True)
class History:
    """What a log held before its last save, and the digests of all its saves."""

    past: Frames
    digests: Collection[str]


class _Tally(NamedTuple):
    """A log's rows, how many of them another file has, and how many of those are unchanged."""

    rows: int = 0
    kept: int = 0
    equal: int = 0


class _Fit(NamedTuple):
    """How well a new file fits a log. Of two, the greater is the better."""

    same_bytes: bool
    equal_rows: int
    is_counted: bool
    has_just_gone: bool
    is_present: bool
    seniority: int


def predecessors(
    newcomers: Sequence[Newcomer],
    logs: Sequence[Delivery],
    live: Frames,
    vanished: Collection[int],
    withdrawn: Collection[int],
    history_of: Callable[[int], History],
) -> dict[str, Delivery]:
    """The log that each new name continues: one that has gone, and most of whose rows it has.

    A file that is more like one that is still there is a copy of that, and continues nothing.
    Nor does an old copy, whose superseded rows would otherwise pass for edits.
    """
    marks = _marks(_in_the_file(live))
    fits = []
    for new in newcomers:
        own = _marks({kind: rows.with_columns(log=0) for kind, rows in new.rows.items()})
        tallies = _tallies(marks, own)
        for log in logs:
            tally, just_gone = tallies.get(log.log, _Tally()), log.log in vanished
            present = not (just_gone or log.left_in)
            same_bytes = not present and log.sha256 == new.sha256
            if same_bytes or 2 * tally.kept > tally.rows:
                counted = log.log not in withdrawn
                fit = _Fit(same_bytes, tally.equal, counted, just_gone, present, -log.log)
                fits.append((fit, new, log, own, tally))
    found: dict[str, Delivery] = {}
    decided: set[str] = set()
    for fit, new, log, own, tally in sorted(fits, key=lambda each: each[0], reverse=True):
        if new.name in decided or log in found.values():
            continue
        decided.add(new.name)
        if fit.is_present:
            continue
        history = history_of(log.log)
        changed = own.join(marks.filter(log=log.log), on="content", how="anti")
        reverts = changed.join(_marks(history.past), on="content", how="semi").height > 0
        is_old = reverts and (tally.kept < tally.rows or new.sha256 in history.digests)
        if fit.same_bytes or not is_old:
            found[new.name] = log
    return found


def left_behind(
    gone: int, present: Collection[int], live: Frames, history_of: Callable[[int], History]
) -> Iterator[tuple[Kind, pl.DataFrame]]:
    """The rows of a file that has gone, which the known file that takes over from it never had.

    It is as if the log had been saved without them. An older copy takes over nothing, and nor does
    the next of some rolling exports.
    """
    own = _in_the_file(_of_logs(live, [gone]))
    marks = _marks(own)
    tallies = _tallies(_marks(_of_logs(live, present)), marks)
    heir = max(tallies, key=lambda log: tallies[log].kept, default=None)
    if heir is None or 2 * tallies[heir].kept <= marks.height:
        return
    theirs = _of_logs(live, [heir])
    span, heirs_span = span_of(own), span_of(theirs)
    has_no_news = tallies[heir].kept == tallies[heir].rows
    if heirs_span.starts_after(span) or (has_no_news and span.ends_after(heirs_span)):
        return
    past = history_of(heir).past
    for kind, rows in own.items():
        ever = pl.concat([theirs[kind], past[kind]])
        key, their_keys = id_key(kind, rows), id_key(kind, ever)
        by_id = key.is_in(their_keys.implode())
        by_place = rows["place"].is_in(ever["place"].implode())
        unnumbered = rows["place"].is_in(ever["place"].filter(their_keys.is_null()).implode())
        if (lost := rows.filter(~(by_id.fill_null(by_place) | unnumbered))).height:
            yield kind, lost


def _of_logs(rows: Frames, logs: Collection[int]) -> Frames:
    return {kind: frame.filter(pl.col("log").is_in(list(logs))) for kind, frame in rows.items()}


def _in_the_file(rows: Frames) -> Frames:
    return {kind: frame.filter(~pl.col("missing")) for kind, frame in rows.items()}


def _marks(rows: Frames) -> pl.DataFrame:
    """For each row, what a copy of it would share, and all its contents."""
    frames = [
        frame.select(
            "log",
            sign=pl.struct(sign_of_a_copy(kind), pl.lit(id_key(kind, frame)).alias("key")).hash(),
            content=content_of(kind),
        ).cast(_MARKS)
        for kind, frame in rows.items()
        if frame.height
    ]
    return pl.concat([_MARKS.to_frame(), *frames])


def _tallies(logs: pl.DataFrame, file: pl.DataFrame) -> dict[int, _Tally]:
    counts = logs.with_columns(pl.col(c).is_in(file[c].implode()) for c in ("sign", "content"))
    counts = counts.group_by("log").agg(pl.len(), pl.col("sign", "content").sum()).sort("log")
    return {log: _Tally(*tally) for log, *tally in counts.iter_rows()}
