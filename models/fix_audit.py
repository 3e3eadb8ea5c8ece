"""Whether fixes did what was claimed for them.

A mode repeats n₀ times in the t₀ before its fix and n₁ times in the t₁ after. Given n₀ + n₁, the
mode's own rate drops out, and n₁ is binomial with odds (1 − d)·t₁/t₀ for an achieved FEF of d.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import bdtr, bdtrc, betaincinv, expit

from relgrowth.models._numerics.intervals import tail
from relgrowth.models._projection import binomial_sum
from relgrowth.models.estimate import Estimate
from relgrowth.models.modes import Mode, check_history

__all__ = ["Evidence", "Pooled", "evidence", "pool"]

Finding = Literal["worked", "fell_short", "cannot_tell"]


@dataclass(frozen=True)
class Evidence:
    """A mode's record on either side of its fix. `evidence` makes one."""

    mode: str
    claimed_fef: float | None
    failures_before: int
    time_before: float
    failures_after: int
    time_after: float
    from_decision: bool
    """If not, the repeats may be what prompted the fix, and the achieved FEF flatters it."""
    p_value: float
    """The chance of so many failures since the fix, were the claim (or 0, without one) true.

    It sets them against the old design's whole record, the discovering failure included. That
    favors the fix, and can still catch one that went in before the mode had time to repeat.
    """

    @property
    def informative(self) -> bool:
        """Whether there is test time on both sides, and a repeat on either."""
        repeats = self.failures_before + self.failures_after
        return self.time_before > 0 and self.time_after > 0 and repeats > 0

    def achieved_fef(self, confidence: float = 0.80) -> Estimate:
        """1 − (n₁/t₁)/(n₀/t₀), with Clopper-Pearson bounds. With n₀ = 0, an upper bound alone."""
        a, before, after = tail(confidence), self.failures_before, self.failures_after
        if not self.informative:
            return Estimate(None)

        def fef(share_before: float) -> float:
            return 1 - (1 / share_before - 1) * self.time_before / self.time_after

        upper = fef(float(betaincinv(before + 1, after, 1 - a))) if after else 1.0
        if not before:
            return Estimate(None, None, upper)
        lower = fef(float(betaincinv(before, after + 1, a)))
        return Estimate(fef(before / (before + after)), lower, upper)

    def finding(self, significance: float = 0.05) -> Finding:
        """`worked` needs a significant fall in the rate, counted from the decision to fix."""
        if self.p_value <= _checked(significance):
            return "fell_short"
        if not (self.from_decision and self.informative):
            return "cannot_tell"
        share = self.time_after / (self.time_before + self.time_after)
        useless = bdtr(self.failures_after, self.failures_before + self.failures_after, share)
        return "worked" if useless <= significance else "cannot_tell"


@dataclass(frozen=True)
class Pooled:
    """One FEF for several fixes. `pool` makes one."""

    modes: int
    """Those with evidence; the counts are theirs."""
    failures_before: int = 0
    failures_after: int = 0
    achieved_fef: Estimate = Estimate(None)  # noqa: RUF009 (it is frozen)
    claimed_fef: float | None = None
    """The one FEF that implies as many failures after as the claims do; a missing claim is 0."""
    expected_after: float | None = None
    from_decision: bool = False
    p_value: float | None = None
    """The chance of so many failures after the fixes, were the claims true."""
    finding: Finding = "cannot_tell"


def evidence(
    mode: Mode, end: float, *, decided_at: float | None = None, since: float = 0.0
) -> Evidence:
    """Set a mode's failures before its fix against those after, to see what the fix achieved.

    Repeats are counted from `decided_at`, where that leaves any time before the fix, else from the
    first occurrence. `since` is when an earlier fix for the same mode went in.

    Parameters
    ----------
    mode
        The mode, whose fix went in at `fixed_at` and claimed `fef`.
    end
        The test time so far, in the same unit as the failure times.
    decided_at
        The test time at which the fix was decided on.
    since
        The test time at which an earlier fix for the same mode went in.

    Examples
    --------
    It repeated 4 times in 200 hours before the fix, and once in 800 hours after.

    >>> leak = Mode("Leak", [100, 150, 200, 250, 300, 700], "BC", fef=0.8, fixed_at=300)
    >>> round(evidence(leak, end=1100).achieved_fef().value, 4)
    0.9375
    """
    check_history([mode], end)
    fixed_at, first = mode.fixed_at, float(mode.times[0])
    if fixed_at is None or not 0 <= since <= fixed_at <= end:
        raise ValueError(f"fixed_at must be between {since:g} and {end:g}; got {fixed_at!r}")
    from_decision = decided_at is not None and max(first, since, decided_at) < fixed_at
    start = max(first, since, (decided_at or 0.0) if from_decision else 0.0)
    later = mode.failures_after(fixed_at)
    after, time_after = later - (first > fixed_at), end - max(first, fixed_at)
    old, left = mode.failures_after(since) - later, (1 - (mode.fef or 0.0)) * time_after
    p_value = 1.0
    if after and fixed_at > since:
        p_value = float(bdtrc(after - 1, old + after, left / (left + fixed_at - since)))
    return Evidence(
        mode=mode.name,
        claimed_fef=mode.fef,
        failures_before=max(mode.failures_after(start) - later, 0),
        time_before=max(fixed_at - start, 0.0),
        failures_after=after,
        time_after=time_after,
        from_decision=from_decision,
        p_value=p_value,
    )


def pool(
    records: Sequence[Evidence], *, confidence: float = 0.80, significance: float = 0.05
) -> Pooled:
    """Estimate what several fixes achieved together, where each alone has too few failures.

    The records' likelihoods are multiplied. The bounds invert the distribution of the sum of n₁.

    Parameters
    ----------
    records
        What `evidence` gives for each fix.
    confidence
        Of the two-sided bounds, as a fraction: 0.80 leaves 10% on each side.
    significance
        The risk of a false alarm, as a fraction.

    Examples
    --------
    >>> leak = Mode("Leak", [100, 150, 200, 250, 300, 700], "BC", fef=0.8, fixed_at=300)
    >>> jam = Mode("Jam", [100, 200, 300, 500, 900], "BC", fef=0.8, fixed_at=300)
    >>> both = pool([evidence(leak, end=1100), evidence(jam, end=1100)])
    >>> both.failures_before, both.failures_after, round(both.achieved_fef.value, 3)
    (6, 3, 0.875)
    """
    a, level = tail(confidence), _checked(significance)
    used = [record for record in records if record.informative]
    if not used:
        return Pooled(0)
    trials = np.array([r.failures_before + r.failures_after for r in used], dtype=np.float64)
    log_odds = np.log([r.time_after / r.time_before for r in used])
    after = sum(r.failures_after for r in used)
    before = int(trials.sum()) - after

    def bound(count: int, probability: float) -> float:
        return -math.expm1(binomial_sum.shift_for_tail(trials, log_odds, count, probability))

    def fef_expecting(failures: float) -> float:
        if not failures:
            return 1.0
        return -math.expm1(binomial_sum.shift_for_mean(trials, log_odds, failures))

    left = np.array([1 - (r.claimed_fef or 0.0) for r in used])
    can_fail = left > 0
    claimed = trials[can_fail], log_odds[can_fail] + np.log(left[can_fail])
    expected = float(claimed[0] @ expit(claimed[1]))
    p_value = binomial_sum.at_least(*claimed, after)
    from_decision = all(r.from_decision for r in used)
    finding: Finding = "cannot_tell"
    if p_value <= level:
        finding = "fell_short"
    elif from_decision and binomial_sum.at_least(trials, -log_odds, before) <= level:
        finding = "worked"
    return Pooled(
        modes=len(used),
        failures_before=before,
        failures_after=after,
        achieved_fef=Estimate(
            fef_expecting(after) if before else None,
            bound(after + 1, 1 - a) if before else None,
            bound(after, a) if after else 1.0,
        ),
        claimed_fef=None if all(r.claimed_fef is None for r in used) else fef_expecting(expected),
        expected_after=expected,
        from_decision=from_decision,
        p_value=p_value,
        finding=finding,
    )


def _checked(significance: float) -> float:
    if not 0 < significance < 1:
        raise ValueError(f"significance must be between 0 and 1; got {significance!r}")
    return significance
