"""Meters that were replaced, were reset or rolled over, joined into one clock for each unit."""

import difflib
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.schemas.config.logs import UnitSettings
from relgrowth.schemas.names import name_key
from relgrowth.tasks.timeline.days import day_number
from relgrowth.tasks.timeline.findings import Doubts

_AGE, _DAY = pl.col("age"), pl.col("day")
_TABLE = ["file", "sheet"]
_Meters = NDArray[np.int64]
"""For each row, how many changes came before it: 0 is the unit's first meter."""


@dataclass(frozen=True)
class Change:
    """The meter went from showing `old` to showing `new`, with no test time run between."""

    day: float | None
    old: float
    new: float


def on_one_meter(
    failures: pl.DataFrame,
    readings: pl.DataFrame,
    units: UnitSettings,
    starts: dict[str, float],
    doubts: Doubts,
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Make each `age` what the unit's first meter would have shown, had it run on.

    Both frames have `clock`, `day` and `age`. `starts` is what each first meter began at.
    """
    if not (units.replaced or units.rollover or readings["old_reading"].count()):
        return failures, readings
    kept = ["version", *_TABLE, "row", "clock", "day", "age"]
    points = pl.concat(
        [  # Gaps add up from zero, whatever the meter showed.
            failures.filter(pl.col("gap").is_null()).select(*kept, read=False),
            readings.select(*kept, read=True),
        ]
    )
    points = points.drop_nulls("age").sort(*_TABLE, "row")
    stated = _stated(readings, units, points["clock"].unique().to_list(), doubts)
    if not units.rollover:
        points = points.filter(pl.col("clock").is_in(list(stated)))
    shifts = [points.clear().select("version", "read", shift="age")]
    for (clock,), own in points.partition_by("clock", as_dict=True).items():
        changes = stated.get(clock, [])
        if limit := _limit(units, clock):
            changes = [*changes, *_rollovers(own, limit, starts.get(clock, 0.0), changes)]
        if changes:
            shifts.append(_shifts(own, changes, doubts))
    shift = pl.concat(shifts)

    def shifted(rows: pl.DataFrame, read: bool) -> pl.DataFrame:
        own = shift.filter(pl.col("read") == read).drop("read")
        rows = rows.join(own, on="version", how="left", maintain_order="left")
        moved = (_AGE + pl.col("shift")).round_sig_figs(12)
        return rows.with_columns(age=moved.fill_null(_AGE)).drop("shift")

    return shifted(failures, False), shifted(readings, True)


def _stated(
    readings: pl.DataFrame, units: UnitSettings, clocks: list[str], doubts: Doubts
) -> dict[str, list[Change]]:
    """The changes that the readings and `[units] replaced` give. One given in both counts once."""
    changes = defaultdict(list)
    logged = readings.drop_nulls("old_reading").sort(*_TABLE, "row")
    for clock, *change in logged.select("clock", "day", "old_reading", "age").iter_rows():
        changes[clock].append(Change(*change))
    in_log = {(clock, change.old) for clock, own in changes.items() for change in own}
    by_key = {name_key(clock): clock for clock in clocks}
    for each in units.replaced if clocks else ():
        clock = by_key.get(name_key(each.unit or (clocks[0] if len(clocks) == 1 else "")))
        if clock is None:
            near = difflib.get_close_matches(each.unit or "", clocks, n=1)
            fault = f'names "{each.unit}", which is in no log' if each.unit else "names no unit"
            cure = f'Did you mean "{near[0]}"?' if near else "Give the unit as the logs name it."
            doubts.note(None, f"[units] replaced {fault}. {cure}", provisional=True)
        elif (clock, each.old) not in in_log:
            day = None if each.date is None else day_number(each.date)
            changes[clock].append(Change(day, each.old, each.new))
    return changes


def _limit(units: UnitSettings, clock: str) -> float | None:
    if not isinstance(units.rollover, dict):
        return units.rollover
    return next(
        (v for name, v in units.rollover.items() if name_key(name) == name_key(clock)), None
    )


def _rollovers(own: pl.DataFrame, limit: float, start: float, stated: list[Change]) -> list[Change]:
    """A meter has rolled over where it falls by more than half its range."""
    read = own.filter("read")
    if own["day"].count() > 1 and (read["day"].count() or read.is_empty()):
        # Failures are often dated late, so they have a say only where no reading does.
        days = _DAY.filter("read")
        outside = ~_DAY.is_between(days.min(), days.max()).fill_null(False)
        run = own.drop_nulls("day").filter(pl.col("read") | outside)
        # Within one day, what is near the limit came before what is near zero.
        wraps = (_AGE.max() - _AGE.min()).over("day") > limit / 2
        run = run.sort("day", wraps & (limit / 2 > _AGE), "age")
    else:
        run = (read if read.height else own).with_columns(day=None)
    before = _AGE.shift(fill_value=start)
    falls = run.with_columns(since=_DAY.shift()).filter(before - _AGE > limit / 2)
    return [
        Change(day, limit, 0.0)
        for since, day in falls.select("since", "day").iter_rows()
        if not any(c.day is None or day is None or (since or day) <= c.day <= day for c in stated)
    ]


def _shifts(own: pl.DataFrame, changes: list[Change], doubts: Doubts) -> pl.DataFrame:
    meters = np.full(own.height, -1)
    if all(change.day is not None for change in changes):
        changes = sorted(changes, key=lambda change: change.day or 0.0)
        meters = np.where(own["day"].is_null(), -1, _by_date(own, changes))
    meters = _by_order(own, meters, len(changes))
    ages = own["age"].to_numpy()
    lows = np.array([0.0, *(change.new for change in changes)])
    highs = np.array([*(change.old for change in changes), np.inf])
    if (unplaced := meters < 0).any():
        last_read = ages[(meters == len(changes)) & own["read"].to_numpy()]
        fits = (lows <= ages[:, None]) & (ages[:, None] <= highs)
        on_an_old_one = fits[:, :-1].any(axis=1)
        fits[:, -1] &= ~on_an_old_one | (ages <= (last_read.max() if len(last_read) else np.inf))
        # Of the meters that fit, a late failure and an early reading flatter the least.
        latest = len(changes) - fits[:, ::-1].argmax(axis=1)
        meters = np.where(unplaced, np.where(own["read"], fits.argmax(axis=1), latest), meters)
        doubts.note(
            own.filter(unplaced & (fits.sum(axis=1) > 1)),
            "the time could be from before or after the meter was changed. Give the row and the "
            "change their dates, or list the unit's rows in the order in which they happened.",
            provisional=True,
        )
    doubts.note(
        own.filter((ages > highs[meters]) | (ages < lows[meters])),
        "the time is more than its meter showed when it was taken out, or less than when it was "
        "put in. Correct the time, its date, or the figures of the change.",
        provisional=True,
    )
    offsets = np.cumsum([0.0, *(change.old - change.new for change in changes)])
    return own.select("version", "read", shift=pl.Series(offsets[meters]))


def _by_date(own: pl.DataFrame, changes: list[Change]) -> _Meters:
    days, ages = np.floor(own["day"].to_numpy()), own["age"].to_numpy()
    read = own["read"].to_numpy() & ~np.isnan(days)
    meters = np.zeros(own.height, dtype=np.int64)
    for change in changes:
        day = np.floor(change.day or 0.0)
        nearer_new = abs(ages - change.new) < abs(ages - change.old)
        after = (days > day) | ((days == day) & nearer_new)
        # The date is often that of the next reading. Between the readings on either side of the
        # change, a failure whose time fits only one of the two meters was on that one.
        old, new = np.flatnonzero(read & ~after), np.flatnonzero(read & after)
        if len(old) and len(new):
            last, first = old[days[old].argmax()], new[days[new].argmin()]
            between = ~read & (days >= days[last]) & (days <= days[first])
            fits_old = (ages >= ages[last]) & (ages <= change.old)
            fits_new = (ages >= change.new) & (ages <= ages[first])
            after = np.where(between & (fits_old != fits_new), fits_new, after)
        meters += after
    return meters


def _by_order(own: pl.DataFrame, meters: _Meters, changes: int) -> _Meters:
    """In a table whose times fall just once for each change, the falls are the changes."""
    if (meters >= 0).all():
        return meters
    table = [*_TABLE, "read"]
    falls = (_AGE.diff() < 0).fill_null(False)
    turn = pl.when(falls.sum() == changes).then(falls.cum_sum().cast(pl.Int64)).otherwise(-1)
    order = pl.when(_DAY.is_not_null().all().over(table)).then(_DAY)
    rows = own.with_columns(order=order, upward=-pl.col("row"))
    down, up = (turn.over(table, order_by=["order", way]) for way in ("row", "upward"))
    found = rows.select(pl.when(down >= 0).then(down).otherwise(up))  # Or the newest is first.
    return np.where(meters >= 0, meters, found.to_series().to_numpy())
