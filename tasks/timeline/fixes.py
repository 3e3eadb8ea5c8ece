"""Corrective actions as fixes on the timeline, checked against the failures."""

import difflib

import polars as pl

from relgrowth.schemas.fixes import Fix
from relgrowth.tasks.timeline import retrofits
from relgrowth.tasks.timeline.clocks.placing import Placed, reached_by
from relgrowth.tasks.timeline.days import day_of
from relgrowth.tasks.timeline.findings import TOLD_ONE_BY_ONE, Doubts

_WHEN, _STATUS = pl.col("implemented_at"), pl.col("status").fill_null("")
_PLACEHOLDER = r"(?i)^(tb[acd]|unk(nown)?|undetermined|pending|under investigation|\?+)$"


def fixes(
    actions: pl.DataFrame,
    placed: Placed,
    life: pl.DataFrame,
    time: float,
    doubts: Doubts,
) -> tuple[Fix, ...]:
    """The fixes, in order of mode and then of time."""
    if actions.is_empty():
        return ()
    modes = placed.failures.group_by("mode").agg(
        first=pl.col("test_time").min(), delayed=(pl.col("class") == "BD").any()
    )
    _unseen(actions, {*modes["mode"].drop_nulls(), *life["mode"].drop_nulls()}, doubts)
    rows = actions.join(modes, on="mode", how="left")
    rows = _without_superseded(_timed(rows, placed.calendar, time, doubts))
    rows = _decided(rows, placed.calendar)
    doubts.note(
        rows.filter(pl.col("first") > _WHEN, _STATUS != "rejected"),
        "the fix went in before its mode was first seen, so all the mode's failures came after "
        "it. Check its time and its mode.",
    )
    told = ["mode", "implemented_at", "fef", "decided_at", "closed", "id", "owner", "due"]
    rows = rows.sort(*told, "status", "units", "description", nulls_last=True)
    columns = rows.select(*told, "description", rejected=_STATUS == "rejected")
    each = [Fix(**row) for row in columns.iter_rows(named=True)]
    return tuple(retrofits.joined(rows, each, retrofits.Fleet(placed, time), doubts))


def without_placeholders(
    failures: pl.DataFrame, actions: pl.DataFrame, doubts: Doubts
) -> pl.DataFrame:
    """Failures whose mode is "TBD" share no cause for a fix to remove, unless one names it."""
    modes = failures["mode"].unique().drop_nulls()
    vague = modes.filter(modes.str.contains(_PLACEHOLDER) & ~modes.is_in(actions["mode"].implode()))
    if vague.is_empty():
        return failures
    unknown = pl.col("mode").is_in(vague.implode())
    doubts.note(
        failures.filter(unknown),
        "the mode is not known yet, so these failures count, and no fix is credited for them.",
    )
    return failures.with_columns(mode=pl.when(~unknown).then("mode"))


def _timed(rows: pl.DataFrame, calendar: pl.DataFrame, time: float, doubts: Doubts) -> pl.DataFrame:
    """Fill `implemented_at` from dates, and mark as `closed` what is in since nobody knows when."""
    still_open = _STATUS == "open"
    doubts.note(
        rows.filter(still_open, time > _WHEN),
        "the fix has a time that has passed, but its status is open, so it counts as delayed. "
        "If it is in, close it.",
    )
    dated = _WHEN.is_null() & pl.col("date").is_not_null() & ~still_open & (_STATUS != "rejected")
    if calendar.height > 1:
        reached = reached_by(rows.select(day_of(pl.col("date"))).to_series(), calendar)
        rows = rows.with_columns(
            pl.when(dated).then(reached).otherwise(_WHEN).alias("implemented_at")
        )
    # Taking it as delayed would credit a second time a fix whose effect is already in the data.
    presumed = dated & (_STATUS != "closed") & ~pl.col("delayed").fill_null(False)
    doubts.note(
        rows.filter(presumed, pl.col("first").is_not_null()),
        "the fix has a date, but there are no dated readings to place it in test time. It is "
        'taken as in, and is not projected. Give implemented_at, or the status "open".',
    )
    closed = _WHEN.is_null() & (_STATUS == "closed")
    doubts.note(
        rows.filter(closed, pl.col("first").is_not_null()),
        "the fix is closed, but the log does not say when it went in. It is taken as in, and is "
        "not credited a second time. Give implemented_at.",
    )
    return rows.with_columns(
        closed=closed | (presumed & pl.col("first").is_not_null()),
        implemented_at=pl.when(~still_open | (time <= _WHEN)).then(_WHEN),
    )


def _decided(rows: pl.DataFrame, calendar: pl.DataFrame) -> pl.DataFrame:
    """Fill `decided_at` from dates. Paperwork that is dated after its fix went in tells nothing."""
    if calendar.height < 2:
        return rows
    on = pl.lit(reached_by(rows.select(day_of(pl.col("decided_on"))).to_series(), calendar))
    in_order = (on <= _WHEN).fill_null(True)
    return rows.with_columns(pl.col("decided_at").fill_null(pl.when(in_order).then(on)))


def _without_superseded(rows: pl.DataFrame) -> pl.DataFrame:
    """With no ids, a row that says a fix is in takes over from an earlier one that planned it."""
    done = _WHEN.is_not_null() | pl.col("closed")
    later = pl.col("arrival").filter(done).max().over("mode") > pl.col("arrival")
    return rows.filter(~(pl.col("id").is_null() & ~done & later.fill_null(False)))


def _unseen(actions: pl.DataFrame, seen: set[str], doubts: Doubts) -> None:
    strays = actions.filter(~pl.col("mode").is_in(sorted(seen)))
    names = sorted(strays["mode"].unique())
    by_key = {name.lower(): name for name in sorted(seen)}
    for name in names[:TOLD_ONE_BY_ONE]:
        near = difflib.get_close_matches(name.lower(), by_key, n=1)
        cure = f' Did you mean "{by_key[near[0]]}"?' if near else ""
        message = f'no failure has the mode "{name}", so its fix changes nothing.{cure}'
        doubts.note(strays.filter(pl.col("mode") == name), message)
    rest = strays.filter(pl.col("mode").is_in(names[TOLD_ONE_BY_ONE:]))
    doubts.note(rest, "no failure has these modes either, so their fixes change nothing.")
