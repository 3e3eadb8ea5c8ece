"""The arithmetic of a two-sided interval."""

import math
from typing import Literal

from scipy.special import ndtri

from relgrowth.models.estimate import Estimate

Bounds = Literal["crow", "fisher"]


def tail(confidence: float) -> float:
    """The probability left outside each end."""
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must be between 0 and 1, such as 0.80; got {confidence!r}")
    return (1 - confidence) / 2


def is_fisher(bounds: str) -> bool:
    if bounds not in ("crow", "fisher"):
        raise ValueError(f'bounds must be "crow" or "fisher"; got {bounds!r}')
    return bounds == "fisher"


def from_log(logarithm: float) -> float | None:
    """exp, or None where a float cannot hold it."""
    return math.exp(logarithm) if abs(logarithm) < 700 else None


def log_normal(log_value: float, variance: float, confidence: float) -> Estimate:
    """Fisher's bounds: normal on the logarithm, whose variance is given."""
    width = -float(ndtri(tail(confidence))) * math.sqrt(variance)
    return Estimate(from_log(log_value), from_log(log_value - width), from_log(log_value + width))
