"""A subsystem's settings as the curves that the allocation takes: Awad's mapping step."""

from dataclasses import dataclass
from typing import Literal

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.intensity_curves import (
    ExponentialCurves,
    PowerLawCurves,
    coefficient_of_variation,
    mean_from_targets,
)
from relgrowth.schemas.config.allocation import AllocationSubsystem


@dataclass(frozen=True)
class Input:
    """One subsystem, ready for the models."""

    settings: AllocationSubsystem
    source: Literal["coefficients", "targets", "log"]
    tested: float
    curves: ExponentialCurves
    power_law: PowerLawCurves | None = None
    """For Coit's model; without it, the tangent to `curves` is taken."""
    not_improving: str = "Its intensity does not fall with testing."
    """What to say if the curves do not fall."""
    warning: str | None = None


def given(settings: AllocationSubsystem, run: float) -> Input:
    """From coefficients or targets, after `run` hours of system test on this budget."""
    try:
        mean = settings.mean or mean_from_targets(settings.targets or ())
        if settings.sd:
            curves = ExponentialCurves(mean, settings.sd)
        else:
            curves = ExponentialCurves.proportional(mean, variation(settings))
    except CannotEstimate as reason:
        raise CannotEstimate(f"{settings.name}: {reason}") from reason
    return Input(
        settings=settings,
        source="coefficients" if settings.mean else "targets",
        tested=settings.tested + run + settings.detection * settings.spent,
        curves=curves,
        power_law=PowerLawCurves(*settings.power_law) if settings.power_law else None,
    )


def variation(settings: AllocationSubsystem) -> float:
    """σ/μ from the Weibull shape that is given, or that the subgroups give."""
    if settings.shape is not None:
        return coefficient_of_variation(settings.shape)
    # SciPy takes longer to import than all the rest of `relgrowth allocate` takes to run.
    from relgrowth.models.life_checks import pooled_shape

    return coefficient_of_variation(
        pooled_shape([g for g in settings.subgroups or () if len(g) > 1])
    )
