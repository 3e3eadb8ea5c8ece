"""Dates as numbers of days."""

from datetime import date, datetime

import polars as pl

_EPOCH = datetime(2000, 1, 1)
_DAY = 86_400_000_000


def day_of(dates: pl.Expr) -> pl.Expr:
    """Dates as days, in which clocks are interpolated."""
    return (dates - _EPOCH).dt.total_microseconds() / _DAY


def date_of(days: pl.Expr) -> pl.Expr:
    """The inverse of `day_of`, to the second."""
    return pl.lit(_EPOCH) + pl.duration(seconds=(days * 86_400).round().cast(pl.Int64))


def day_number(day: date) -> float:
    """`day_of` for a date of the configuration."""
    return float((day - _EPOCH.date()).days)
