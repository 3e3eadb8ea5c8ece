"""Tracking for each subsystem, against its allocated requirement."""

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.base import Part, Section
from relgrowth.schemas.status.tracking import AgainstRequirement, Model, Piecewise


class SubsystemRow(Part):
    """One subsystem's failures, over the whole system's test time."""

    name: str
    failures: int
    share: float
    """Of the failures that were used, those with no subsystem included."""
    model: Model
    mtbf: Estimate
    beta: Estimate
    approximate: bool = False
    lower_mtbf: float | None = None
    standing: AgainstRequirement | None = None
    """By the worst of `mtbf`, `piecewise` and `mtbf_with_unassigned`."""
    poor_fit: bool = False
    piecewise: Piecewise | None = None
    mtbf_with_unassigned: Estimate | None = None
    """For a subsystem with a requirement: were all failures that name no subsystem its own."""


class Subsystems(Section):
    """The subsystems, those with the most failures first."""

    rows: tuple[SubsystemRow, ...]
    unassigned: int = 0
    """Failures that name no subsystem."""
