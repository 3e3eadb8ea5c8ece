"""Crow's factors L and U, which turn the ML estimate of the MTBF into its exact bounds."""

import math

import numpy as np
from scipy.special import gammaln, ndtri

from relgrowth.models._numerics.gamma_mixture import LogGammaMixture, log_gamma_nodes
from relgrowth.models._numerics.roots import invert


def time_terminated(n: int, tail: float) -> tuple[float, float]:
    """L = n²/y where P(N ≤ n) = tail, and U = n²/y where P(N ≥ n) = tail.

    Given S, the count N has probabilities in proportion to y^j / ((j−1)! j!), with y = x²/4 in
    Crow's notation. Summing the terms near n does away with his Bessel function, which overflows.
    """
    reach = 25 + int(12 * math.sqrt(n))
    fewest = max(1, n - reach)
    counts = np.arange(fewest, n + reach + 1, dtype=np.float64)
    factorials = gammaln(counts)
    excess = counts[:-1] - n
    log_terms = excess * (2 * math.log(n)) - factorials[:-1] - factorials[1:]

    def factor(at_least: int, probability: float) -> float:
        # One product then gives the sum and first moment of all the terms, and of their tail.
        sums = np.ones((4, len(excess)))
        sums[1::2] = excess
        sums[2:, : at_least - fewest] = 0

        def survival(log_ratio: float) -> tuple[float, float]:
            logs = log_terms + excess * log_ratio
            total, moment, part, part_moment = sums.dot(np.exp(logs - logs[logs.argmax()])).tolist()
            share = part / total
            return share, (part_moment - share * moment) / total

        # √N is nearly normal, with mean y^¼ and variance ⅛.
        root = math.sqrt(at_least - 0.7) + float(ndtri(probability)) / math.sqrt(8)
        start = 4 * math.log(max(root, 0.1) / math.sqrt(n))
        return math.exp(-invert(survival, probability, start, -60, 60))

    return factor(n + 1, 1 - tail), factor(n, tail)


def failure_terminated(n: int, tail: float) -> tuple[float, float]:
    """n² over the quantiles of Gamma(n) × Gamma(n−1)."""
    product = LogGammaMixture(n - 1, *log_gamma_nodes(n, 48 if n > 10 else 96))
    return n * n / math.exp(product.quantile(1 - tail)), n * n / math.exp(product.quantile(tail))
