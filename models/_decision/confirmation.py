"""Evidence against "the MTBF is at most the lower limit" that is valid at any stopping time.

Before each gap a rate q ≤ λ_U is chosen from the past alone. The likelihood ratio of q to λ_U is
then a supermartingale for as long as the true rate is at least λ_U, so by Ville's inequality it
ever reaches 1/risk with probability at most the risk. Times here are in units of the lower MTBF,
which makes λ_U = 1. The last axis runs over a program's failures.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RECENT = 10


def accrue(times: Floats, ratio: float) -> tuple[Floats, Floats]:
    """The log evidence after 0, 1 … n failures, and the rate at which it then grows, 1 − q."""
    count = np.arange(1.0, times.shape[-1] + 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(times)
        intensity = count**2 / (times * np.maximum(count * logs - np.cumsum(logs, axis=-1), 0))
    rates = np.full((*times.shape[:-1], times.shape[-1] + 1), 1 / ratio)
    fitted = intensity[..., 1:]
    rates[..., 2:] = np.where(fitted < 1, np.minimum(np.maximum(fitted, 0.25), 1 / ratio), 1.0)
    gains = (1 - rates[..., :-1]) * np.diff(times, prepend=0.0) + np.log(rates[..., :-1])
    evidence = np.zeros_like(rates)
    np.cumsum(gains, axis=-1, out=evidence[..., 1:])
    return evidence, 1 - rates


def recovery_time(gaps: Floats) -> Floats:
    """The failure-free time after `gaps` from which the last ten average at least the limit.

    The running gap counts among the ten once that helps, so a long clean run is never ignored.
    """
    finished, kept = gaps[..., -RECENT:], gaps[..., 1 - RECENT :]
    shortfall = kept.shape[-1] + 1 - kept.sum(axis=-1)
    return np.where(finished.sum(axis=-1) >= finished.shape[-1], 0.0, np.maximum(shortfall, 0.0))
