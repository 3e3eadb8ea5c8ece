"""A matplotlib figure that is drawn on in CSS pixels, from its top left corner.

Artists go straight on the figure. An Axes, with its ticks and layout, costs several times as much,
and a report has a dozen charts or more.
"""

import html
import io
import re
import threading
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, Literal

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from relgrowth.models._display.figure import NotebookFigure
from relgrowth.tasks.report.charts.engine.marks import Pen
from relgrowth.wording.numbers import one_line

Form = Literal["svg", "png"]
Box = tuple[float, float, float, float]
"""Left, top, right, bottom."""

TEXT_SIZE = 13.0
MUTED = "#4d5a68"
_PNG_SCALE = 2.5
_FONT = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
# The bundled font, which a PNG is set in, runs wider than those that browsers use.
_PNG_TEXT_SCALE = 0.9
_FAMILIES = "-apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_DASHES = {"solid": (), "dashed": (6, 4), "dotted": (2, 3), "dash_dot": (8, 3, 2, 3)}
_SETTINGS = ("text.", "font.", "lines.", "markers.", "patch.", "path.", "figure.", "svg.", "agg.")
_one_at_a_time = threading.Lock()


@contextmanager
def own_settings() -> Iterator[None]:
    """Draw with matplotlib's defaults, whatever the user's are, and put theirs back afterwards."""
    ours: dict[Any, Any] = {
        key: value for key, value in matplotlib.rcParamsDefault.items() if key.startswith(_SETTINGS)
    }
    ours |= {"svg.fonttype": "none", "svg.hashsalt": "relgrowth", "text.parse_math": False}
    with _one_at_a_time, matplotlib.rc_context(ours):
        yield


def text_width(text: str) -> float:
    """Roughly, and a little over: the reader's browser chooses the font."""
    return TEXT_SIZE * sum(map(_advance, text))


def fitted(text: str, width: float) -> str:
    """Cut in the middle, since names that share a beginning are told apart by their ends."""
    line = one_line(text)
    if len(line) < 200 and text_width(line) <= width:
        return line
    for kept in range(min(len(line), 100), 2, -1):
        cut = f"{line[: kept - kept // 3].rstrip()}…{line[-(kept // 3) :].lstrip()}"
        if text_width(cut) <= width:
            return cut
    return "…"


def _advance(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF" or character in "mwMW@%…":
        return 0.88 if character.isascii() else 1.0
    if character in " iljtfrI.,:;'()[]|!-":
        return 0.33
    return 0.72 if character.isupper() else 0.57


@cache
def _glyphs() -> frozenset[int]:
    return frozenset(FT2Font(str(_FONT)).get_charmap())


class Sheet:
    """Use it inside `own_settings()`."""

    def __init__(self, width: float, height: float, form: Form, margin: int = 0) -> None:
        self.height = height
        """Without the margin."""
        width, height = width + 2 * margin, height + 2 * margin
        self._form, self._size, self._margin = form, (width, height), margin
        scale = _PNG_SCALE if form == "png" else 1
        self._figure = NotebookFigure((width / 72, height / 72), dpi=72 * scale, facecolor="white")
        self._pixels = Affine2D().scale(1, -1).translate(margin, height - margin).scale(scale)
        self._texts: list[tuple[float, float, str, str, str]] = []

    def line(
        self, x: Sequence[float], y: Sequence[float], pen: Pen, clip: Box | None = None
    ) -> None:
        """NaN breaks the line."""
        line = Line2D(x, y, color=pen.color, linewidth=pen.width, solid_capstyle="butt")
        if dashes := _DASHES[pen.dash]:
            line.set_dashes([length / pen.width for length in dashes])
        self._add(line, clip)

    def markers(self, x: Sequence[float], y: Sequence[float], pen: Pen, size: float) -> None:
        markers = Line2D(
            x,
            y,
            linestyle="none",
            marker=pen.shape,
            markersize=size * (0.85 if pen.shape in "Ds" else 1),
            markerfacecolor="white" if pen.hollow else pen.color,
            markeredgecolor=pen.color,
            markeredgewidth=min(size / 4, 1.7) if pen.hollow else 0,
        )
        self._add(markers)

    def area(
        self,
        corners: Sequence[tuple[float, float]],
        color: str,
        opacity: float = 1.0,
        clip: Box | None = None,
    ) -> None:
        self._add(Polygon(corners, facecolor=color, alpha=opacity, linewidth=0), clip)

    def box(self, box: Box, color: str, opacity: float = 1.0) -> None:
        left, top, right, bottom = box
        self.area([(left, top), (right, top), (right, bottom), (left, bottom)], color, opacity)

    def can_write(self, text: str) -> bool:
        """An SVG's text is set by the browser, in any script. A PNG has one font."""
        return self._form == "svg" or _glyphs().issuperset(map(ord, text))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        align: Literal["left", "center", "right"] = "left",
        color: str = MUTED,
    ) -> None:
        """One line, centered on the height `y`."""
        baseline, line = y + 0.35 * TEXT_SIZE, one_line(text)
        if self._form == "svg":
            self._texts.append((x + self._margin, baseline + self._margin, line, align, color))
            return
        if not self.can_write(line):
            line = re.sub(r" \(.*\)", "", line)  # A time unit that the font lacks is left out.
        line = "".join(character if self.can_write(character) else "?" for character in line)
        font = FontProperties(fname=_FONT, size=TEXT_SIZE * _PNG_TEXT_SCALE)
        self._add(Text(x, baseline, line, color=color, ha=align, fontproperties=font))

    def figure(self) -> Figure:
        """A PNG sheet's figure, made to follow whatever size or resolution it is saved at."""
        width, height = self._figure.bbox.size
        following = Affine2D().scale(1 / width, 1 / height) + self._figure.transFigure
        for artist in self._figure.artists:
            artist.set_transform(self._pixels + following)
            if clip := artist.get_clip_box():
                artist.set_clip_box(TransformedBbox(Bbox(clip.get_points()), following))
        return self._figure

    def png(self) -> bytes:
        buffer = io.BytesIO()
        FigureCanvasAgg(self._figure).print_png(buffer, metadata={"Software": None})  # type: ignore[no-untyped-call]
        return buffer.getvalue()

    def svg(self, name: str, description: str) -> str:
        """An element for a page, or a whole file. `name` sets its ids apart from the others'."""
        buffer = io.StringIO()
        unsigned = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        FigureCanvasSVG(self._figure).print_svg(buffer, metadata=unsigned)  # type: ignore[no-untyped-call]
        whole = buffer.getvalue()
        shapes = whole[whole.index('<g id="figure_1">') : whole.rindex("</svg>")]
        shapes = re.sub(r'<g id="\w+">', "<g>", shapes).replace("xlink:href", "href")
        shapes = re.sub(r'(id="|href="#|url\(#)', rf"\1{name}-", shapes)
        shapes = re.sub(r"(\.\d\d)\d+", r"\1", re.sub(r"\s+", " ", shapes)).replace("> <", "><")
        # The text is added here, and not by matplotlib, which would measure it in a font that has
        # no Chinese or Japanese, warn of each such letter, and take most of the drawing time.
        anchors = {"left": "start", "center": "middle", "right": "end"}
        texts = "".join(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchors[align]}" fill="{color}">'
            f"{html.escape(line)}</text>"
            for x, y, line, align, color in self._texts
        )
        width, height = self._size
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" '
            f'width="{width:g}" height="{height:g}" role="img" '
            f'aria-label="{html.escape(one_line(description))}" stroke-linejoin="round" '
            f'font-family="{_FAMILIES}" font-size="{TEXT_SIZE:g}">{shapes}{texts}</svg>'
        )

    def _add(self, artist: Line2D | Polygon | Text, clip: Box | None = None) -> None:
        artist.set_transform(self._pixels)
        artist.set_zorder(1)
        if clip:
            left, top, right, bottom = clip
            artist.set_clip_box(Bbox(self._pixels.transform([(left, bottom), (right, top)])))
        self._figure.add_artist(artist)
