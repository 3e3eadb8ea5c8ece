"""Checking the failure times and counts that a caller passes."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray


def checked_times(times: ArrayLike, end: float | None = None) -> NDArray[np.float64]:
    """A sorted copy of times that lie in (0, end]."""
    values = np.array(times, dtype=np.float64)
    if values.ndim != 1:
        raise ValueError(f"times must be a flat sequence; got an array of shape {values.shape}")
    if end is not None and not 0 < end < math.inf:
        raise ValueError(f"end must be a positive, finite time; got {end!r}")
    if not len(values):
        return values
    if not (values[1:] >= values[:-1]).all():
        values.sort()
    for value in values[0], values[-1]:  # NaN sorts last
        if not 0 < value < math.inf:
            raise ValueError(f"times must be positive and finite; got {value:g}")
    if end is not None and values[-1] > end:
        raise ValueError(f"end must not precede the last failure, at {values[-1]:g}; got {end:g}")
    return values


def checked_counts(counts: ArrayLike, name: str, length: int | None = None) -> NDArray[np.float64]:
    """Whole numbers that are not negative."""
    values = np.array(counts, dtype=np.float64, ndmin=1)
    if values.ndim != 1 or (length is not None and len(values) != length):
        raise ValueError(f"{name} must have one number for each interval; got shape {values.shape}")
    bad = ~np.isfinite(values) | (values < 0) | (values != np.round(values))
    if bad.any():
        raise ValueError(f"{name} must be whole and not negative; got {values[bad][0]:g}")
    return values
