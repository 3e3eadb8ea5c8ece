"""A program's cron line, as a schedule that Prefect runs at the times that the line means.

The meaning is that of Debian's cron, which cronsim implements. Prefect reads a line with croniter,
which differs: it takes a sixth field for seconds at the other end, `1-1` for every day, and `5L`
for a mistake. So Prefect is given the line spelled out as plain numbers, and its own scheduler is
then asked whether it arrives at the same days.
"""

import asyncio
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from itertools import groupby, islice
from typing import Any

from cronsim import CronSim

from relgrowth.schemas.config.delivery import cron_fields
from relgrowth.schemas.errors import RelgrowthError

_START = datetime(2027, 12, 31, 12, tzinfo=UTC)
_DAYS_COMPARED = 40


@dataclass(frozen=True)
class Timing:
    """The arguments of Prefect's `Cron`."""

    cron: str
    timezone: str
    day_or: bool = True
    """Whether a day needs to match only one of the day of the month and the day of the week."""


@lru_cache(maxsize=1024)
def timing(line: str, zone: str) -> Timing:
    """The schedule for a line and a zone that the settings have accepted."""
    from prefect.server.schemas.schedules import CronSchedule

    meant = CronSim(" ".join(fields := cron_fields(line)), _START)
    if len(meant.seconds) > 1:
        raise RelgrowthError(
            f'"{line}" asks for several runs in a minute, since the first of six fields is the '
            'second. Write five: minute, hour, day, month and weekday, as in "0 7 * * MON".'
        )
    zone = re.sub(r"^(posix|right)/", "", zone)
    try:
        CronSchedule(cron="0 0 * * *", timezone=zone)
    except ValueError:
        raise RelgrowthError(
            f'Prefect does not know the time zone "{zone}". Give one such as "Europe/Berlin".'
        ) from None
    days, day_or = _days(meant)
    wanted = list(islice(CronSim(" ".join(["0", "0", *fields[-3:]]), _START), _DAYS_COMPARED))
    try:
        midnights = CronSchedule(cron=f"0 0 {days}", timezone="UTC", day_or=day_or)
        found = asyncio.run(midnights.get_dates(_DAYS_COMPARED, _START))
    except Exception:  # croniter fails in many ways on what it cannot follow.
        found = []
    if not found or [day.date() for day in found] != [day.date() for day in wanted]:
        raise RelgrowthError(
            f'Prefect cannot run on the days of "{line}". Give plain days of the month or of the '
            'week, as in "0 7 1,15 * *" or "0 7 * * MON-FRI".'
        )
    return Timing(f"{_listed(meant.minutes, 60)} {_listed(meant.hours, 24)} {days}", zone, day_or)


def _days(meant: CronSim) -> tuple[str, bool]:
    """The last three fields, and `day_or`."""
    named = {CronSim.LAST: ["L"], CronSim.LAST_WEEKDAY: ["LW"]}
    last = [name for day in sorted(meant.days) for name in named.get(day, [])]
    of_month = _listed((day for day in meant.days if day > 0), 31, last)
    weekdays: set[Any] = meant.weekdays
    nth = {(day[0] % 7, day[1]) for day in weekdays if isinstance(day, tuple)}
    special = [f"L{day}" if n == CronSim.LAST else f"{day}#{n}" for day, n in sorted(nth)]
    of_week = _listed({day % 7 for day in weekdays if isinstance(day, int)}, 7, special)
    either_is_any = "*" in (of_month, of_week)
    if either_is_any and not meant.day_and:
        of_month = of_week = "*"
    return f"{of_month} {_listed(meant.months, 12)} {of_week}", either_is_any or not meant.day_and


def _listed(numbers: Iterable[int], of: int, more: Iterable[str] = ()) -> str:
    """As in "1-5,20"; or a star, for all `of` the possible numbers."""
    ordered = sorted(numbers)
    if len(ordered) == of:
        return "*"
    runs = [[n for _, n in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0])]
    return ",".join([*(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs), *more])
