"""Figures and lists as they read in a sentence."""

import math
from collections.abc import Sequence


def number(value: float) -> str:
    """Three significant figures, or a whole number with separators."""
    if abs(value) >= 100:
        return f"{value:,.0f}"
    places = 2 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:.{places}f}".rstrip("0").rstrip(".") if places else f"{value:.0f}"


def count(amount: int, noun: str, plural: str | None = None) -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"


def names(items: Sequence[str], most: int = 5) -> str:
    """The first few, and how many more there are."""
    listed = ", ".join(items[:most])
    return listed if len(items) <= most else f"{listed} and {len(items) - most:,} more"


def level(mtbf: float, time_unit: str, one_shot: bool) -> str:
    """An MTBF with its unit or, for one-shot data, the reliability that it stands for."""
    if not one_shot:
        return f"{number(mtbf)} {time_unit}"
    # Enough digits that a high reliability is never rounded up to 1.
    return f"{max(1 - 1 / mtbf, 0):.{max(4, 2 + int(math.log10(mtbf)))}g}"


def chance(probability: float) -> str:
    """A whole percentage that never claims certainty."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"
