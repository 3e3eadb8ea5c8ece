"""Maximum likelihood for Xing's stepwise growth model, for many histories at once.

Step i has the rate a/gᵢ, with gᵢ = bΓ(i−1+b)/Γ(i). With hᵢ = gᵢ/g₁ and a profiled out, the
log-likelihood of m gaps is −m·ln Σ τᵢ/hᵢ − Σ ln hᵢ, which leaves one equation in b.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import digamma, gammaln

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

_LOG_B_LIMIT = 14.0
_EXACT_STEPS = 512
_BLOCK_GROWTH = 1 + 1 / 32


@dataclass(frozen=True)
class StepwiseFits:
    """One entry for each history: NaN where zero gaps leave the likelihood with no maximum."""

    a: Floats
    b: Floats
    next_rate: Floats


def fit_prefixes(gaps: Floats, counts: Ints) -> StepwiseFits:
    """Fit the first `counts[k]` gaps, for each k.

    hᵢ is smooth in i, so late gaps are pooled in blocks 3% wide, each standing as two points with
    the block's total, mean step and variance. The cost of a fit then grows as ln n.
    """
    longest = int(counts.max())
    head = np.tile(gaps[: min(longest, _EXACT_STEPS)], (len(counts), 1))
    if longest <= _EXACT_STEPS:
        return fit_rows(head, counts)
    blocks = int(np.log(longest / _EXACT_STEPS) / np.log(_BLOCK_GROWTH)) + 2
    edges = np.round(_EXACT_STEPS * _BLOCK_GROWTH ** np.arange(blocks)).astype(np.int64)
    edges = np.minimum(edges, counts[:, None])
    step, own = np.arange(1.0, longest + 1), gaps[:longest]
    total, first, second = (
        np.diff(np.cumsum(term)[edges - 1], axis=1) for term in (own, own * step, own * step**2)
    )
    divisor = np.where(total > 0, total, 1.0)
    mean = np.clip(first / divisor, edges[:, :-1], edges[:, 1:])
    spread = np.sqrt(np.clip(second / divisor - mean**2, 0, np.diff(edges) ** 2 / 4))
    tail = np.hstack([mean - spread, mean + spread]), np.hstack([total, total]) / 2
    return fit_rows(head, counts, tail)


def fit_rows(gaps: Floats, counts: Ints, tail: tuple[Floats, Floats] | None = None) -> StepwiseFits:
    """Fit the first `counts[k]` gaps of row k. `tail` holds the (steps, gaps) of pooled blocks."""
    gaps = np.where(np.arange(gaps.shape[1]) < counts[:, None], gaps, 0.0)
    steps, pooled = tail or (gaps[:, :0], gaps[:, :0])
    m = counts.astype(np.float64)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        log_gaps = np.log(np.hstack([gaps, pooled]))
        log_b = _solve(log_gaps, steps, m)
        b = np.where(np.abs(log_b) < _LOG_B_LIMIT - 0.01, np.exp(log_b), np.nan)
        terms = log_gaps - _log_h(b, log_gaps.shape[1] - steps.shape[1], steps)
        peak = terms.max(axis=1)
        log_first_rate = np.log(m / np.exp(terms - peak[:, None]).sum(axis=1)) - peak
        return StepwiseFits(
            a=np.exp(log_first_rate + gammaln(1 + b)),
            b=b,
            next_rate=np.exp(log_first_rate - gammaln(m + b) + gammaln(m + 1) + gammaln(b)),
        )


def _solve(log_gaps: Floats, steps: Floats, m: Floats) -> Floats:
    """Newton's method on ln b, falling back on bisection, until every row has settled."""
    log_b = np.where(np.isfinite(log_gaps).any(axis=1), 0.3, np.nan)
    low, high = np.full(len(m), -_LOG_B_LIMIT), np.full(len(m), _LOG_B_LIMIT)
    rows = np.flatnonzero(np.isfinite(log_b))
    for _ in range(100):
        if not len(rows):
            break
        now = log_b[rows]
        score, slope = _score(np.exp(now), log_gaps[rows], steps[rows], m[rows])
        low[rows] = np.where(score > 0, now, low[rows])
        high[rows] = np.where(score > 0, high[rows], now)
        move = np.where(slope < 0, np.clip(-score / slope, -2, 2), np.copysign(2, score))
        settled = np.abs(move) < 1e-6
        inside = settled | ((low[rows] < now + move) & (now + move < high[rows]))
        log_b[rows] = np.where(inside, now + move, (low[rows] + high[rows]) / 2)
        rows = rows[~settled & (high[rows] - low[rows] > 1e-9)]
    return log_b


def _score(b: Floats, log_gaps: Floats, steps: Floats, m: Floats) -> tuple[Floats, Floats]:
    """The first two derivatives in ln b of the log-likelihood over m."""
    width = log_gaps.shape[1] - steps.shape[1]
    inverse = 1 / (np.arange(width - 1) + b[:, None])
    first, second = _running_sum(inverse), _running_sum(inverse**2)
    if steps.size:
        shifted = steps - 1 + b[:, None]
        beyond = second[:, -1:] + 1 / (width - 1.5 + b[:, None]) - 1 / (shifted - 0.5)
        first = np.hstack([first, digamma(shifted) - digamma(b)[:, None]])
        second = np.hstack([second, beyond])
    terms = log_gaps - _log_h(b, width, steps)
    weights = np.exp(terms - terms.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    weighted = np.einsum("ij,ij->i", weights, first)
    # The sums over all m steps of d ln hᵢ/db and of minus its derivative have closed forms.
    last = np.minimum(m, width).astype(np.int64) - 1
    rows = np.arange(len(m))
    sum_1, sum_2 = first[rows, last], second[rows, last]
    if steps.size:
        sum_1 += digamma(m - 1 + b) - digamma(last + b)
        sum_2 += np.where(m > width, 1 / (last - 0.5 + b) - 1 / (m - 1.5 + b), 0)
    score = weighted - ((m - 1 + b) * sum_1 - (m - 1)) / m
    slope = weighted**2 - np.einsum("ij,ij->i", weights, first**2 + second)
    slope += ((m - 1 + b) * sum_2 - sum_1) / m
    return b * score, b * score + b**2 * slope


def _log_h(b: Floats, width: int, steps: Floats) -> Floats:
    """ln hᵢ for steps 1 to `width`, by hᵢ₊₁ = hᵢ(i−1+b)/i, and then for `steps`."""
    i = np.arange(1.0, width)
    exact = _running_sum(np.log((i - 1 + b[:, None]) / i))
    if not steps.size:
        return exact
    later = gammaln(steps - 1 + b[:, None]) - gammaln(steps) - gammaln(b)[:, None]
    return np.hstack([exact, later])


def _running_sum(terms: Floats) -> Floats:
    sums = np.zeros((terms.shape[0], terms.shape[1] + 1))
    np.cumsum(terms, axis=1, out=sums[:, 1:])
    return sums
