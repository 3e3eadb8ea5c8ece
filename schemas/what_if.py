"""The answer to a what-if. For one-shot data an MTBF is in trials."""

from datetime import date
from typing import Literal

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part

Outcome = Literal["already", "reachable", "out_of_reach"]


class Prospect(Part):
    """Where the program would stand at the end of testing."""

    end: float
    """The cumulative test time then."""
    end_date: date | None
    mtbf: Estimate
    reliability: Estimate | None = None
    """For one-shot data."""
    p_requirement: float | None
    """The chance that the true MTBF meets the requirement then. It is not the chance of passing a
    demonstration test."""
    failures: Estimate
    """How many more to expect on the way, with a prediction interval."""
    time_needed: float | None
    """The test time by which the requirement is as likely as not to be met; null if it never is."""
    date_needed: date | None
    met_already: bool
    """`time_needed` is now."""
    per_week: float | None
    """The test time a week that the dates rest on. Null where there are no dates."""


class AskedFix(Part):
    """A fix that is taken to go in at once."""

    mode: str
    fef: float
    """As claimed."""
    expected_fef: float
    """What is credited, going by what this program's fixes have achieved."""
    planned: bool
    """The mode has an open fix, which the forecast mostly counts on already."""


class FewestFixes(Part):
    """The fewest further fixes that give the chance wanted at the end of testing."""

    outcome: Outcome
    modes: tuple[str, ...]
    """Where it is out of reach: all the open modes that were tried."""
    p_requirement: float
    """With these fixes."""


class FewestHours(Part):
    """The least further test time that gives the chance wanted."""

    outcome: Outcome
    add_time: float
    """Past the end of testing. Where it is out of reach: how far was looked."""
    end_date: date | None
    p_requirement: float
    """With that time; where it is out of reach, the best on the way."""


class WhatIf(Part):
    """`before` is the forecast as it stands, and `after` has the changes that were asked about."""

    program: str
    assessment: int
    provisional: bool
    requirement_mtbf: float | None
    planned_end: float | None
    """Null where no planned end lies ahead. Testing is then taken to end now."""
    fixes: tuple[AskedFix, ...]
    add_time: float
    before: Prospect
    after: Prospect
    chance: float
    """What the two backward answers aim at. They start from `after`, and need a requirement."""
    fewest_fixes: FewestFixes | None
    fewest_hours: FewestHours | None
    with_every_fix: FewestHours | None
    """Where neither is enough alone: the least further test once all the open modes are fixed."""
    warnings: tuple[str, ...]
