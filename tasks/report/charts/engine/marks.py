"""What a chart shows, apart from its size and its file format."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from relgrowth.tasks.report.charts.engine.scales import Axis

# After Okabe and Ito's palette for color-blind readers, darkened to 3:1 or more against white.
INK, GRAY, BLUE, ORANGE = "#1b2733", "#6b7785", "#0068a8", "#c4510a"
GREEN, PURPLE, GOLD, PALE = "#00825f", "#a8508c", "#a87400", "#a9b3be"

Dash = Literal["solid", "dashed", "dotted", "dash_dot"]
Shape = Literal["o", "s", "D", "^", "v", "X"]
Values = Sequence[float | None]


@dataclass(frozen=True)
class Pen:
    """Two series never differ by color alone: the dash, the width or the shape differs too."""

    color: str
    dash: Dash = "solid"
    width: float = 2.0
    shape: Shape = "o"
    hollow: bool = False


SERIES = (
    Pen(BLUE),
    Pen(ORANGE, "dashed", shape="s"),
    Pen(GREEN, "dotted", shape="^"),
    Pen(PURPLE, "dash_dot", shape="D"),
    Pen(INK, width=1.0, shape="v"),
)
REQUIREMENT = Pen(ORANGE, "dashed", 1.6)


@dataclass(frozen=True)
class Line:
    """A missing value breaks the line. A mark with a label is in the legend."""

    x: Values
    y: Values
    pen: Pen
    label: str = ""


@dataclass(frozen=True)
class Band:
    """An area, with a line through it if `y` is given. A missing bound is the plot's edge."""

    x: Sequence[float]
    lower: Values
    upper: Values
    pen: Pen
    label: str = ""
    y: Values = ()


@dataclass(frozen=True)
class Points:
    """Markers, with whiskers if there are bounds. One that leaves the plot has no cap."""

    x: Sequence[float]
    y: Values
    pen: Pen
    label: str = ""
    lower: Values = ()
    upper: Values = ()
    size: float = 7.5
    nudge: float = 0.0
    """Pixels to the right, to stand clear of another marker at the same place."""


@dataclass(frozen=True)
class Span:
    """A named stretch of the x axis. Every other one is shaded."""

    start: float
    end: float
    name: str


Mark = Line | Band | Points


@dataclass(frozen=True)
class Plot:
    """Marks on two axes, drawn in order; the legend lists the topmost first."""

    title: str
    description: str
    """What the chart shows, for a reader who cannot see it."""
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    spans: Sequence[Span] = ()


@dataclass(frozen=True)
class Fill:
    """A kind of bar."""

    label: str
    color: str
    texture: Literal["solid", "outline", "striped"] = "solid"


@dataclass(frozen=True)
class Bar:
    name: str
    value: float
    fill: Fill
    text: str
    """Written at the bar's end."""
    aside: str = ""
    """Written in a column at the right."""


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, from the top down."""

    title: str
    description: str
    heading: str
    bars: Sequence[Bar]
    aside_heading: str = ""


Chart = Plot | Bars


def level(x: Axis, y: float, pen: Pen, label: str = "") -> Line:
    """A line across the whole plot."""
    return Line((x.low, x.high), (y, y), pen, label)


def stairs(x: Sequence[float], y: Sequence[float], pen: Pen, label: str = "") -> Line:
    """A line that holds each value until the next."""
    return Line([v for v in x for _ in "ab"][1:], [v for v in y for _ in "ab"][:-1], pen, label)
