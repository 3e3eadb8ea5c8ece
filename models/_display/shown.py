"""One summary of a fit, given as text, as HTML and as a picture."""

import html
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models.estimate import Estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Figures = dict[str, Estimate | float | None]
"""Bounds are two-sided, at 80%."""

_MOST_POINTS = 500


@dataclass(frozen=True)
class Trace:
    """Observations are drawn as points, what is fitted as a line, and its bounds dashed."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["points", "line", "dashed"] = "line"


@dataclass(frozen=True)
class Picture:
    """What a plot shows. With `rows`, y counts them from 0 at the top."""

    x_label: str
    y_label: str
    traces: Sequence[Trace]
    log_x: bool = False
    log_y: bool = False
    rows: Sequence[str] = ()


class Shown(ABC):
    """A fit that shows itself. As a dataclass it needs `repr=False`."""

    @abstractmethod
    def _figures(self) -> Figures: ...

    @abstractmethod
    def _picture(self) -> Picture: ...

    def plot(self) -> "Figure":
        """Draw the fit, and return the matplotlib figure. Only this imports matplotlib."""
        from relgrowth.models._display import figure

        return figure.draw(self._picture())

    def __repr__(self) -> str:
        said = ", ".join(f"{name}={_text(value)}" for name, value in self._figures().items())
        return f"{type(self).__name__}({said})"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{html.escape(name)}</th><td>{_text(value)}</td></tr>"
            for name, value in self._figures().items()
        )
        return f"<table><caption>{type(self).__name__}</caption>{rows}</table>"


def failures_by(times: NDArray[np.float64], fitted: ArrayLike, grid: ArrayLike, of: str) -> Picture:
    """Events counted up against test time, beside the count that a fit expects on a grid."""
    shown = some_of(len(times))
    traces = [Trace("Observed", times[shown], shown + 1, "points"), Trace("Fitted", grid, fitted)]
    return Picture("Test time", f"Cumulative {of}", traces)


def some_of(count: int) -> NDArray[np.int64]:
    """The places of as many points as a plot can show, evenly spread, the last included."""
    return np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(np.int64)


def _text(value: Estimate | float | None) -> str:
    if not isinstance(value, Estimate):
        return _number(value)
    if value.lower is None and value.upper is None:
        return _number(value.value)
    return f"{_number(value.value)} (80%: {_number(value.lower)} to {_number(value.upper)})"


def _number(value: float | None) -> str:
    if value is None:
        return "None"
    if 0.999 < value < 1:
        return f"{value:.10g}"  # A reliability must not be rounded up to 1.
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e12 else f"{value:.4g}"
