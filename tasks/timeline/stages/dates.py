"""Stages that are logged by their dates, turned into test times."""

import polars as pl

from relgrowth.tasks.timeline.clocks.placing import Placed, reached_by
from relgrowth.tasks.timeline.days import day_of
from relgrowth.tasks.timeline.findings import Doubts

_BREAK_DAYS = 3
"""A stage that starts within a weekend of the last one's end follows straight on."""

_FIRST, _LAST, _STATUS = pl.col("first_day"), pl.col("last_day"), pl.col("status")
_BY_DATE = pl.all_horizontal(pl.col("end", "duration", "trials").is_null()) & pl.any_horizontal(
    pl.col("start_date", "end_date").is_not_null()
)


def timed(rows: pl.DataFrame, placed: Placed, doubts: Doubts) -> pl.DataFrame:
    """Give each stage that has only dates the test time reached by its last day, as its `end`."""
    if not rows.select(_BY_DATE.any()).item():
        return rows
    columns, calendar = rows.columns, placed.calendar
    rows = rows.with_columns(
        by_date=_BY_DATE,
        first_day=day_of(pl.col("start_date")),
        last_day=day_of(pl.col("end_date")),
    ).sort(pl.coalesce(_FIRST, _LAST), _LAST, nulls_last=True, maintain_order=True)
    rows = rows.with_columns(last_day=_LAST.fill_null(_FIRST.shift(-1)))
    dated, others = rows.filter("by_date"), rows.filter(~pl.col("by_date"))
    if not placed.time:  # The phases are often written down before the test begins.
        dated = dated.with_columns(_STATUS.fill_null("planned"))
    if calendar.height < 2:
        reason = (
            "The stage has dates but no test time, and too few readings or failures have dates to "
            'place it. Log dated readings, or give the cumulative test time in a column "end".'
        )
        ran = _STATUS.fill_null("closed") == "closed"
        dated = doubts.quarantine(dated, ran, "end_date", reason)
    else:
        dated = _placed(_with_status(dated, calendar["day"][-1], doubts), calendar, doubts)
    return pl.concat([others.select(columns), dated.select(columns)])


def _with_status(rows: pl.DataFrame, today: float, doubts: Doubts) -> pl.DataFrame:
    """A date that the logs have not reached is a plan, unless the row says that it is closed."""
    closed = _STATUS.eq_missing("closed")
    reason = "The stage is closed. Give the date on which it ended, or set its status to open."
    rows = doubts.quarantine(rows, closed & _LAST.is_null(), "end_date", reason)
    ahead = (_LAST.floor() > today).fill_null(True)
    doubts.note(
        rows.filter(closed, ahead),
        "the stage closed after the last dated reading, so it ends at that reading until a later "
        "one is logged.",
    )
    begins = pl.coalesce(_FIRST, _LAST.shift())
    status = (
        pl.when(closed | _STATUS.eq_missing("planned"))
        .then(_STATUS)
        .when(begins.floor() > today)
        .then(pl.lit("planned"))
        .when(ahead)
        .then(pl.lit("open"))
        .otherwise(_STATUS.fill_null("closed"))
    )
    rows = rows.with_columns(status=status, ahead=ahead)
    # The stage under way runs on, whenever it was meant to end.
    followed = (_STATUS != "planned").shift(-1).fill_null(False)
    return rows.with_columns(ended=(_STATUS == "closed") | (followed & ~pl.col("ahead")))


def _placed(rows: pl.DataFrame, calendar: pl.DataFrame, doubts: Doubts) -> pl.DataFrame:
    end = pl.lit(reached_by(rows["last_day"], calendar))
    # The day before, so that a failure on a stage's first day belongs to it.
    start = pl.lit(reached_by(rows["first_day"] - 1, calendar))
    after_a_break = _FIRST - _LAST.shift(fill_value=calendar["day"][0]) > _BREAK_DAYS
    rows = rows.with_columns(
        end=pl.when("ended").then(end),
        start=pl.col("start").fill_null(pl.when(after_a_break).then(start)),
    )
    before = pl.max_horizontal(pl.col("end").shift(fill_value=0.0), "start")
    idle = (pl.col("end") <= before).fill_null(False)
    reason = (
        "By the dated readings, no test time was run in this stage. Correct its dates, log its "
        "readings, or set its status to planned."
    )
    return doubts.quarantine(rows, idle, "end_date", reason)
