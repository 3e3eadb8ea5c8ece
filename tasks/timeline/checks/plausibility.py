"""Clocks that can be read, but that seem to show more test time than was run."""

import re
from collections import defaultdict

import polars as pl

from relgrowth.schemas.names import name_key
from relgrowth.schemas.records import has_role
from relgrowth.schemas.snapshot import Stage, Unit
from relgrowth.tasks.timeline.findings import TOLD_ONE_BY_ONE, Doubts
from relgrowth.wording.numbers import count, listed

ALL_OF_THEM = r"(?i)^(all|all \w+s|overall|combined|fleet|whole (fleet|test|program))$"
"""The name of a row that sums the units, or the stages."""

_AGE, _DAY = pl.col("age"), pl.col("day")
_WHERE = ["file", "sheet", "row"]


def check(
    failures: pl.DataFrame,
    readings: pl.DataFrame,
    starts: dict[str, float],
    doubts: Doubts,
) -> None:
    """Both frames have `clock`, `age` and `day`. `starts` has the clocks named under [units]."""
    _used_meters(failures, readings, starts, doubts)
    _two_spellings(failures, readings, starts, doubts)
    _out_of_step(failures, doubts)
    _headers_of_no_unit(failures, readings, doubts)
    _units_never_read(failures, readings, starts, doubts)


def check_sum(
    failures: pl.DataFrame,
    readings: pl.DataFrame,
    units: tuple[Unit, ...],
    stages: tuple[Stage, ...],
    doubts: Doubts,
) -> None:
    """Times beside a serial number may be the program's, and are then not to be added up."""
    logged = max((stage.end for stage in stages if stage.closed), default=0.0)
    ends = [unit.age for unit in units]
    if readings.height or len(ends) < 2:
        return
    if 0.6 * logged < max(ends) <= logged < 0.8 * sum(ends):
        doubts.note(
            failures.filter(_AGE.max().over("clock") == _AGE),
            f"the units' times add up to {sum(ends):g}, but the stages end at {logged:g}. If each "
            "time is already the total of all the units, put in program.toml: [columns] unit = "
            "false. If it is the unit's own, log the units' readings.",
            provisional=True,
        )


def _two_spellings(
    failures: pl.DataFrame, readings: pl.DataFrame, starts: dict[str, float], doubts: Doubts
) -> None:
    firsts = pl.concat(
        rows.select("clock", *_WHERE).unique(["clock", "file"], keep="first")
        for rows in (failures, readings)
    )
    alike = defaultdict(list)
    for clock in firsts["clock"].unique().sort():
        parts = re.findall(r"\d+|[^\W\d_]+", name_key(clock))
        alike[tuple(part.lstrip("0") for part in parts)].append(clock)
    twins = [names for key, names in alike.items() if key and len(names) > 1]
    for names in [names for names in twins if not starts.keys() >= set(names)][:TOLD_ONE_BY_ONE]:
        rows = firsts.filter(pl.col("clock").is_in(names))
        # One file that has both 7 and 007 most likely means two units.
        meant = all(map(str.isdigit, names)) and rows["file"].is_duplicated().any()
        quoted = listed([f'"{name}"' for name in names])
        doubts.note(
            rows,
            f"{quoted} count as different units, so their times add up. If they are one, spell "
            "it one way; if not, say so with [units] start = 0 in program.toml.",
            provisional=not meant,
        )


def _out_of_step(failures: pl.DataFrame, doubts: Doubts) -> None:
    """A failure may be written up late, but then its clock's highest time is not far ahead."""
    dated = failures.select("clock", "day", "age", "version").drop_nulls()
    peaks = dated.group_by("clock").agg(
        peak=_AGE.max(), second=_AGE.top_k(2).min(), on=_DAY.get(_AGE.arg_max()), last=_DAY.max()
    )
    if (peaks := peaks.filter(pl.col("on") < pl.col("last").floor())).is_empty():
        return
    behind = dated.join(peaks, on="clock").filter(
        pl.col("on") < _DAY.floor(), pl.col("peak") > 2 * _AGE
    )
    alone = pl.col("peak") > 2 * pl.col("second")
    suspects = behind.filter(alone | (pl.len().over("clock") > 1)).select("clock", age="peak")
    if suspects.height:
        doubts.note(
            failures.join(suspects, on=["clock", "age"], how="semi"),
            "the time is more than twice that of failures with later dates. Correct the time or a "
            "date; if the meter was replaced, say so under [units] replaced in program.toml.",
            provisional=True,
        )


def _headers_of_no_unit(failures: pl.DataFrame, readings: pl.DataFrame, doubts: Doubts) -> None:
    """A column headed "Rig 1" and failures of unit "1" would add the same time up twice."""
    wide = readings.filter(has_role("wide"), ~pl.col("clock").is_in(failures["clock"].implode()))
    if wide.is_empty():
        return
    unread = failures.drop_nulls("unit").join(readings, on="clock", how="anti")
    if unread.height:
        heads, names = (
            listed([f'"{c}"' for c in rows["clock"].unique().sort()]) for rows in (wide, unread)
        )
        doubts.note(
            unread,
            f"no column of readings is headed {names}, and no failure names {heads}. If they are "
            "the same units, name them alike; if not, log a reading of each.",
            provisional=True,
        )


def _units_never_read(
    failures: pl.DataFrame, readings: pl.DataFrame, starts: dict[str, float], doubts: Doubts
) -> None:
    """Where a lab keeps a log of its meters, a unit that is not in it may be a slip of the name.

    Its failure's time would then be added to the test time a second time. Readings that stand
    among the failures, such as end rows, are no such log: they often cover only some units.
    """
    tables = failures.select("file", "sheet").unique()
    meter_log = readings.join(tables, on=["file", "sheet"], how="anti", nulls_equal=True)
    if meter_log.drop_nulls("unit")["clock"].n_unique() < 2:
        return
    unread = failures.drop_nulls(["unit", "age"]).join(readings, on="clock", how="anti")
    unread = unread.filter(~pl.col("clock").is_in(list(starts)))
    if unread.height:
        names = unread["clock"].unique().sort()
        quoted = listed([f'"{name}"' for name in names])
        doubts.note(
            unread,
            f"the meter readings have no unit {quoted}, so the "
            "time of these failures is added to that of the other units. If the name is a slip, "
            "correct it. If it is another unit, log a reading of it, or put in program.toml: "
            f'[units] start = {{ "{names[0]}" = 0 }}.',
            provisional=True,
        )


def without_leaps(readings: pl.DataFrame, doubts: Doubts) -> pl.DataFrame:
    """Tell of meters that gained more hours than the dates allow. One last leap loses its `age`.

    Only a named unit is checked, since a clock with no name may be the sum of several.
    """
    dated = readings.filter(pl.col("unit").is_not_null(), _DAY.is_not_null())
    before = _AGE.shift()
    too_fast = _AGE - before > 24 * (_DAY.diff() + 1)
    leaps = too_fast & (2 * before < _AGE) & (before > 0) & (_AGE.max() == _AGE)
    marked = dated.sort("clock", "day", "age").with_columns(
        too_fast=too_fast.over("clock"), leaps=leaps.over("clock")
    )
    message = (
        "the meter gained more hours than the dates allow. Correct the reading or a date; if "
        'these are not hours by the clock, set time_unit, such as "equivalent hours".'
    )
    only_leap = pl.col("leaps") & (pl.col("too_fast").sum().over("clock") == 1)
    leaped = marked.filter(only_leap)
    doubts.note(leaped, f"{message} Until then it adds no test time.", provisional=True)
    doubts.note(marked.filter(pl.col("too_fast") & ~only_leap), message)
    believed = ~pl.col("version").is_in(leaped["version"].implode())
    return readings.with_columns(age=pl.when(believed).then(_AGE))


def _used_meters(
    failures: pl.DataFrame, readings: pl.DataFrame, starts: dict[str, float], doubts: Doubts
) -> None:
    points = pl.concat([rows.select("clock", "age") for rows in (failures, readings)]).drop_nulls()
    spans = points.group_by("clock").agg(first=_AGE.min(), span=_AGE.max() - _AGE.min(), n=pl.len())
    # The first stretch of a new unit is seldom longer than all the rest, but with few points it is.
    was_read = pl.col("clock").is_in(readings["clock"].unique().implode())
    times = pl.when(pl.col("n") > pl.when(was_read).then(2).otherwise(4)).then(2).otherwise(10)
    suspects = spans.filter(
        pl.col("span") > 0,
        pl.col("first") >= times * pl.col("span"),
        was_read | (pl.col("n") > 2),
        ~pl.col("clock").is_in([*starts, *readings.filter(has_role("start"))["clock"].unique()]),
    )
    if suspects.is_empty():
        return
    firsts = [
        rows.join(suspects, left_on=["clock", "age"], right_on=["clock", "first"], how="semi")
        for rows in (failures, readings)
    ]
    clock, first = suspects.sort("clock").select("clock", "first").row(0)
    key = f'{{ "{clock}" = {first:g} }}' if clock else f"{first:g}"
    doubts.note(
        pl.concat(rows.select(_WHERE) for rows in firsts),
        f"the first time on {count(suspects.height, 'clock')} is so high that the "
        "meter may have been used before this test, and all of it counts as test time. Say where "
        f"it began in program.toml, such as [units] start = {key}; or start = 0 if it was new.",
    )
