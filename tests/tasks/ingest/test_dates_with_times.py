"""A date and a time in one cell, however they are joined."""

from datetime import datetime

import polars as pl
import pytest

from relgrowth.tasks.ingest.cells import dates

JOINED = [
    "2025-03-25_14:30", "2025-03-25-14:30:00", "2025-03-25 - 14:30",
    "2025-03-25 @ 14:30", "2025-03-25/14:30", "2025-03-25;14:30",
    "25MAR2025:14:30:00", "25/Mar/2025:15:30:00 +0100", "25/Mar/25 2:30 PM",
    "20250325T143000Z", "20250325_1430", "20250325143000",
    "202503251430", "2025-03-25 14.30", "2025-03-25-14.30.00.000000",
    "25.03.2025 14h30", "2025-03-25_14-30-00", "25.03.2025, 14:30 Uhr",
    "14:30 25/03/2025", "2:30 p.m. on March 25, 2025", "3/25/2025 1430",
    "Tue Mar 25 14:30:00 UTC 2025", "March 25th, 2025 at 2:30pm", "2025-03-25 09:30 GMT-5",
    "25 Mar 2025 1430 hrs", "2025-03-25T16:30+02", "2025-03-25 T 14:30",
    "25-MAR-25 02.30.00.000000 PM", "Tue, 25 Mar 2025 14:30:00 GMT",
]  # fmt: skip


@pytest.mark.parametrize("cell", JOINED)
def test_half_past_two(cell):
    assert dates.parse(pl.Series([cell]), None).values.to_list() == [datetime(2025, 3, 25, 14, 30)]


@pytest.mark.parametrize(
    "cell",
    [
        "2025-03-25 25:30",
        "2025-03-25 14:30 CST",
        "2025-03-25 14:30-16:00",
        "2025-03-25 14",
        "14:30",
        "25/03/2025 - 27/03/2025",
        "Mar 2025",
    ],
)
def test_what_is_no_one_moment_is_a_fault(cell):
    assert cell in dates.parse(pl.Series([cell]), None).faults


def test_dates_alone_gain_no_time():
    cells = pl.Series(["25 Mar 2025", "25-03-2025", "2025.03.25", "20250325", "1742860800000"])
    assert set(dates.parse(cells, None).values) == {datetime(2025, 3, 25)}


def test_a_month_of_use_is_dated_by_its_last_day():
    cells = pl.Series(["2024-02", "2/2024", "Feb-24", "February 2024", "2024 Feb"])
    assert set(dates.parse(cells, None, months=True).values) == {datetime(2024, 2, 29)}
