"""pandera models of the logs. They judge typed rows; a check's `error` is shown to the user."""

import pandera.polars as pa
import polars as pl

from relgrowth.schemas.kinds import Kind

LARGEST = 1e15
"""No meter reads this much, and products of such times still fit a float."""

_AMOUNT = {"min_value": 0, "max_value": LARGEST, "error": "is negative or impossibly large"}
_LENGTH = {
    "min_value": 0,
    "max_value": LARGEST,
    "include_min": False,
    "error": "must be greater than zero, and not impossibly large",
}

MISSING_VALUES = {
    "no_time": "Give the test time of the failure",
    "no_mode": "Name the failure mode that this action fixes",
    "no_end": "Give the stage's end, or set its status to open",
    "no_count": "Give the number of failures, or 0",
    "no_reading": "Give the meter's reading",
    "no_life": "Give the time to failure or removal",
    "no_outcome": "Write yes for a failure and no for a removal",
    "no_gap": "Give the gap, or 0",
    "no_stage": "Name the stage",
}
"""The faults of a value that is needed and absent go by these keys. Each has its cure."""


def _holds(data: pa.PolarsData, condition: pl.Expr) -> pl.LazyFrame:
    return data.lazyframe.select(condition.fill_null(True))


def _any_given(*columns: str) -> pl.Expr:
    return pl.any_horizontal(pl.col(columns).is_not_null())


class Failures(pa.DataFrameModel):
    """One row for each failure."""

    time: float = pa.Field(nullable=True, in_range=_AMOUNT)
    gap: float = pa.Field(nullable=True, in_range=_AMOUNT)
    mode_class: str = pa.Field(alias="class", nullable=True, isin=["A", "BC", "BD"])
    relevant: bool

    @pa.check("time", error="no_time")
    def _has_a_time(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, _any_given("time", "gap", "date") | ~pl.col("relevant"))


class Actions(pa.DataFrameModel):
    """One row for each corrective action."""

    mode: str = pa.Field(nullable=True)
    fef: float = pa.Field(
        nullable=True,
        in_range={
            "min_value": 0,
            "max_value": 1,
            "error": "is not between 0 and 1. Write seventy percent as 0.7 or 70%",
        },
    )
    implemented_at: float = pa.Field(nullable=True, in_range=_AMOUNT)
    decided_at: float = pa.Field(nullable=True, in_range=_AMOUNT)
    status: str = pa.Field(nullable=True, isin=["open", "closed", "rejected"])

    @pa.check("mode", error="no_mode")
    def _has_a_mode(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, _any_given("mode"))

    @pa.check("decided_at", error="is later than the time when the fix went in")
    def _decided_first(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, pl.col("decided_at") <= pl.col("implemented_at"))


class Stages(pa.DataFrameModel):
    """One row for each test stage, or for each interval of a table of counts."""

    start: float = pa.Field(nullable=True, in_range=_AMOUNT)
    end: float = pa.Field(nullable=True, in_range=_LENGTH)
    duration: float = pa.Field(nullable=True, in_range=_LENGTH)
    trials: int = pa.Field(nullable=True, in_range=_LENGTH)
    failures: int = pa.Field(nullable=True, in_range=_AMOUNT | {"max_value": 10**7})
    status: str = pa.Field(nullable=True, isin=["open", "closed", "planned"])
    end_date: pl.Datetime = pa.Field(nullable=True)

    @pa.check("end", error="no_end")
    def _has_an_extent(cls, data: pa.PolarsData) -> pl.LazyFrame:
        extent = _any_given("end", "duration", "trials", "start_date", "end_date")
        unfinished = pl.col("status").fill_null("closed") != "closed"
        return _holds(data, extent | unfinished)

    @pa.check("end", error="is not after the stage's start")
    def _ends_after_it_starts(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, pl.col("end") > pl.col("start"))

    @pa.check("end_date", error="is before the stage's start date")
    def _dates_are_in_order(cls, data: pa.PolarsData) -> pl.LazyFrame:
        timed = _any_given("end", "duration", "trials")
        return _holds(data, timed | (pl.col("end_date") >= pl.col("start_date")))

    @pa.check("failures", error="is more than the number of trials")
    def _fits_the_trials(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, pl.col("failures") <= pl.col("trials"))

    @pa.check("failures", error="no_count")
    def _is_counted_where_it_must_be(cls, data: pa.PolarsData) -> pl.LazyFrame:
        count_only = _any_given("trials") | ~_any_given("stage")
        planned = pl.col("status").eq_missing("planned")
        return _holds(data, ~count_only | _any_given("failures") | planned)


class Usage(pa.DataFrameModel):
    """One row for each reading of a meter."""

    reading: float = pa.Field(nullable=True, in_range=_AMOUNT)
    complete: bool
    old_reading: float = pa.Field(nullable=True, in_range=_AMOUNT)

    @pa.check("reading", error="no_reading")
    def _has_a_reading(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, _any_given("reading"))


class Life(pa.DataFrameModel):
    """One row for each prototype, or for `count` of them with the same outcome."""

    life: float = pa.Field(nullable=True, in_range=_LENGTH)
    failed: bool = pa.Field(nullable=True)
    temperature: float = pa.Field(
        nullable=True,
        in_range={"min_value": -273, "max_value": 5000, "error": "is not a temperature in °C"},
    )
    stress: float = pa.Field(nullable=True, in_range=_LENGTH)
    quantity: int = pa.Field(
        alias="count",
        in_range={"min_value": 1, "max_value": 10**6, "error": "is not from 1 to 1,000,000"},
    )

    @pa.check("life", error="no_life")
    def _has_a_life(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, _any_given("life"))

    @pa.check("failed", error="no_outcome")
    def _has_an_outcome(cls, data: pa.PolarsData) -> pl.LazyFrame:
        return _holds(data, _any_given("failed"))


MODELS: dict[Kind, type[pa.DataFrameModel]] = {
    "failures": Failures,
    "actions": Actions,
    "stages": Stages,
    "usage": Usage,
    "life": Life,
}
