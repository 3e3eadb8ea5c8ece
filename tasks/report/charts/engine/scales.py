"""Axes: their range, their ticks, and where a value falls on them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from relgrowth.wording import numbers

Kind = Literal["linear", "log", "weibull"]
_WEIBULL_TICKS = (1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.999)


@dataclass(frozen=True)
class Axis:
    """A value outside `low` to `high` is drawn off the plot."""

    title: str
    low: float
    high: float
    kind: Kind = "linear"
    style: Literal["number", "whole", "percent", "hidden"] = "number"
    names: tuple[str, ...] = ()
    """Labels for 0, 1, 2 and so on, in place of numbers."""

    @classmethod
    def linear(
        cls,
        title: str,
        values: Iterable[float | None],
        style: Literal["number", "whole", "percent", "hidden"] = "number",
        *,
        zero: bool = True,
    ) -> "Axis":
        """Over the values, with a little room, and from zero unless told otherwise."""
        known = [v for v in values if v is not None and math.isfinite(v)] + [0.0] * zero
        low, high = min(known, default=0.0), max(known, default=0.0)
        room = 0.05 * (high - low) or 0.05 * abs(high) or 1.0
        return cls(title, low if zero and low == 0 else low - room, high + room, "linear", style)

    @classmethod
    def log(cls, title: str, values: Iterable[float | None]) -> "Axis":
        """Over the positive values, with a little room."""
        known = [v for v in values if v is not None and 1e-150 < v < 1e150] or [1.0]
        low, high = min(known), max(known)
        room = max((high / low) ** 0.05, 1.15)
        return cls(title, low / room, high * room, "log")

    def place(self, value: float) -> float:
        """0 at `low` and 1 at `high`; kept within a distance that a drawing can hold."""
        start, end = self._straightened(self.low), self._straightened(self.high)
        return min(max((self._straightened(value) - start) / (end - start), -20.0), 20.0)

    def ticks(self, most: int) -> list[tuple[float, str]]:
        """At most about `most` round values, with their labels."""
        if self.names or self.style == "hidden":
            return list(enumerate(self.names))
        if self.kind == "weibull":
            values = [v for v in _WEIBULL_TICKS if self.low <= v <= self.high]
        else:
            values = self._log_ticks(most) if self.kind == "log" else self._even_ticks(most)
        if self.style == "percent":
            return [(v, f"{numbers.given(100 * v)}%") for v in values]
        return [(v, _label(v, max(map(abs, values)))) for v in values]

    def _straightened(self, value: float) -> float:
        if self.kind == "weibull":
            return math.log(-math.log1p(-min(max(value, 1e-300), 1 - 1e-15)))
        return math.log(max(value, 1e-300)) if self.kind == "log" else value

    def _even_ticks(self, most: int) -> list[float]:
        rough = (self.high - self.low) / most
        decade = 10.0 ** math.floor(math.log10(rough))
        step = next(decade * m for m in (1, 2, 5, 10) if decade * m >= rough)
        step = max(step, 1.0) if self.style == "whole" else step
        first, last = math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9)
        return [step * i for i in range(first, last + 1)]

    def _log_ticks(self, most: int) -> list[float]:
        if self.high / self.low < 3:
            return self._even_ticks(most)
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        for multiples in ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
            every = (m * 10.0**power for power in powers for m in multiples)
            values = [v for v in every if self.low <= v <= self.high]
            if len(values) <= most + 1:
                return values
        return values[:: math.ceil(len(values) / most)]


def _label(value: float, largest: float) -> str:
    if 1e5 <= largest < 1e9 and abs(value) >= 1e3:
        size, suffix = (1e6, "M") if abs(value) >= 1e6 else (1e3, "k")
        return numbers.given(value / size) + suffix
    if abs(value) >= 1e9:
        return numbers.number(value, 2).replace(".0×", "×").removeprefix("1×")
    return numbers.given(value, digits=7).removeprefix("1×")
