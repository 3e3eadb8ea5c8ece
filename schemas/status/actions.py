"""The corrective actions that are still to be done."""

from datetime import date

from relgrowth.schemas.status.base import Part


class OpenAction(Part):
    """A fix that is not yet in, or not yet in every unit."""

    id: str | None = None
    mode: str
    description: str | None = None
    owner: str | None = None
    due: date | None = None
    overdue: bool = False
    failures: int = 0
    """Of its mode, so far."""
    fef: float | None = None
    mtbf_gain: float | None = None
    """From this action alone. It is null where the fixes section cannot rank its mode."""
    units_left: tuple[str, ...] = ()
    """For a retrofit that has begun, the first 20 of the units that are on test without it."""


class Actions(Part):
    """The open corrective actions: the overdue ones first, and then the greatest gain."""

    rows: tuple[OpenAction, ...]
    """The first 1,000."""
    open: int
    overdue: int
    on: date | None = None
    """The day on which they were judged overdue: that of the assessment or, if it is back-dated,
    of its data."""
