"""Evidence against "the MTBF is at most the lower limit" that is valid at any stopping time.

Before each gap a rate q ≤ λ_U is chosen from the past alone. The likelihood ratio of q to λ_U is
then a supermartingale for as long as the true rate is at least λ_U, so by Ville's inequality it
ever reaches 1/risk with probability at most the risk. Times here are in units of the lower MTBF,
which makes λ_U = 1. The last axis runs over a program's failures.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

RECENT = 10


@dataclass(frozen=True, eq=False)
class Confirmation:
    """What a whole record shows. Unlike the rest of this module, it is in the log's own unit."""

    log_evidence: float
    evidence_needed: float
    recent_gaps_short: bool
    time_needed: float | None
    """Further failure-free time: 0 once confirmed, None where time alone will not be enough."""
    evidence: Floats
    """Just after 0, 1 … n failures."""

    @property
    def is_enough(self) -> bool:
        return self.log_evidence >= self.evidence_needed


def confirm(gaps: Floats, running: float, lower: float, ratio: float, risk: float) -> Confirmation:
    """Weigh the gaps, and the `running` time since the last, against the `lower` MTBF."""
    evidence, slopes = accrue(np.cumsum(gaps) / lower, ratio)
    needed, slope = -math.log(risk), float(slopes[-1]) / lower
    log_evidence = float(evidence[-1]) + slope * running
    recovery = float(recovery_time(gaps[-RECENT:] / lower)) * lower
    missing = needed - log_evidence
    wait = 0.0 if missing <= 0 else missing / slope if slope else math.inf
    wait = max(wait, recovery - running)
    return Confirmation(
        log_evidence, needed, recovery > running, wait if wait < math.inf else None, evidence
    )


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
