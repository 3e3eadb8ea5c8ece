"""The one module of `models` that imports matplotlib. It is loaded when a plot is asked for."""

import io

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from relgrowth.models._display.shown import Picture

_STYLES = {"points": "o", "line": "-", "dashed": "--"}


class NotebookFigure(Figure):
    """A figure that a notebook shows without pyplot, which would keep it alive for good."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=100)
        return buffer.getvalue()


class _PlainMinorTicks(LogFormatter):
    """The ticks that matplotlib would label, as 40 and not as 4 × 10¹."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def draw(picture: Picture) -> Figure:
    """One set of axes, in the user's own matplotlib style."""
    figure = NotebookFigure(layout="constrained")
    axes = figure.add_subplot(xlabel=picture.x_label, ylabel=picture.y_label)
    for trace in picture.traces:
        color = "C0" if trace.style == "points" else "C1"
        axes.plot(
            trace.x, trace.y, _STYLES[trace.style], color=color, markersize=4, label=trace.label
        )
    if picture.log_x:
        axes.set_xscale("log")
    if picture.log_y:
        axes.set_yscale("log")
    for axis, is_log in ((axes.xaxis, picture.log_x), (axes.yaxis, picture.log_y)):
        if is_log:
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(_PlainMinorTicks())
    if picture.rows:
        axes.set_yticks(range(len(picture.rows)), picture.rows, parse_math=False)
        axes.invert_yaxis()
    axes.grid(alpha=0.3)
    if any(trace.label for trace in picture.traces):
        axes.legend()
    return figure
