"""Right-censored lifetimes, as every life model takes them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Lifetimes:
    """Row i stands for `count[i]` units, of which `failures[i]` failed at `life[i]`."""

    life: Floats
    failures: Floats
    count: Floats

    @classmethod
    def checked(cls, life: ArrayLike, failed: ArrayLike | None, count: ArrayLike | None) -> Self:
        """A caller's arguments, or a ValueError that names the wrong one."""
        lives = np.asarray(life, dtype=float)
        if lives.ndim != 1 or not lives.size:
            raise ValueError(f"life must be a non-empty list of times, not of shape {lives.shape}")
        if (bad := lives[~(np.isfinite(lives) & (lives > 0))]).size:
            raise ValueError(f"life must be positive and finite, not {bad[0]:g}")
        flags = column("failed", 1 if failed is None else failed, lives.size)
        if (bad := flags[(flags != 0) & (flags != 1)]).size:
            raise ValueError(f"failed must be true or false (1 or 0), not {bad[0]:g}")
        counts = column("count", 1 if count is None else count, lives.size)
        if (bad := counts[(counts < 1) | (counts != np.round(counts))]).size:
            raise ValueError(f"count must be a whole number of 1 or more, not {bad[0]:g}")
        return cls(lives, flags * counts, counts)

    def merged(self) -> Self:
        """The same units with one row for each distinct life, in order."""
        life, row = np.unique(self.life, return_inverse=True)
        failures, count = (np.bincount(row, w).astype(float) for w in (self.failures, self.count))
        return type(self)(life, failures, count)

    def take(self, rows: NDArray[np.intp]) -> Self:
        """Some of the rows."""
        return type(self)(self.life[rows], self.failures[rows], self.count[rows])

    @property
    def failure_count(self) -> int:
        return int(self.failures.sum())

    @property
    def unit_count(self) -> int:
        return int(self.count.sum())


def column(name: str, values: ArrayLike, size: int) -> Floats:
    """One finite number for each life. A single number stands for them all."""
    array = np.asarray(values, dtype=float)
    if array.ndim and array.shape != (size,):
        raise ValueError(f"{name} must have one entry for each life ({size}), not {array.size}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, not {array[~np.isfinite(array)][0]:g}")
    return np.broadcast_to(array, size)
