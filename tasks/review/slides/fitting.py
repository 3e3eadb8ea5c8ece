"""Making text fit its box beforehand. A slide's text is not laid out until someone opens it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from relgrowth.tasks.report.charts.engine.sheet import TEXT_SIZE, fitted, text_width
from relgrowth.wording.numbers import count, one_line, shortened

INK, MUTED = "1B2733", "4D5A68"
LINE = 1.2
"""The height of a line, over the size of its type."""
_SMALLEST = 10.0
_MOST = 60
"""More paragraphs than any slide has room for."""


@dataclass(frozen=True)
class Paragraph:
    """Sizes are in points. `opening` goes before the text, in bold."""

    text: str
    size: float = 16
    bold: bool = False
    color: str = INK
    opening: str = ""
    above: float = 0
    """The space before it."""

    def height(self, width: float) -> float:
        """With the space above."""
        words = f"{self.opening} {self.text}".split()
        scale = self.size / TEXT_SIZE * (1.04 if self.bold else 0.97)
        lines, used, space = 1, 0.0, text_width(" ") * scale
        for word in (text_width(word) * scale for word in words):
            if used and used + word > width:
                lines, used = lines + 1, 0.0
            more, used = divmod(used + word, width)
            lines, used = lines + int(more), used + space
        return self.above + lines * self.size * LINE


def height_of(paragraphs: Sequence[Paragraph], width: float) -> float:
    """Of some paragraphs, one under another."""
    return sum(paragraph.height(width) for paragraph in paragraphs)


def within(paragraphs: Sequence[Paragraph], width: float, height: float) -> list[Paragraph]:
    """The paragraphs in type small enough to fit. What still does not fit is counted at the end."""
    given = [
        replace(p, text=shortened(p.text, 1200), opening=one_line(p.opening))
        for p in paragraphs[:_MOST]
    ]
    for scale in (1, 0.92, 0.84, 0.76, 0.68):
        kept = [
            replace(
                p, size=max(round(p.size * scale), min(p.size, _SMALLEST)), above=p.above * scale
            )
            for p in given
        ]
        if height_of(kept, width) <= height:
            return kept
    rest: list[Paragraph] = []
    while len(kept) > 1 and height_of([*kept, *rest], width) > height:
        kept.pop()
        more = f"And {count(len(paragraphs) - len(kept), 'more point')}."
        rest = [Paragraph(more, _SMALLEST, color=MUTED, above=4)]
    while len(kept[0].text) > 20 and height_of([*kept, *rest], width) > height:
        kept[0] = replace(kept[0], text=shortened(kept[0].text, len(kept[0].text) * 9 // 10))
    return [*kept, *rest]


def cut(text: str, size: float, width: float) -> str:
    """A text no wider than `width`, with its middle left out if need be."""
    return fitted(text, width * TEXT_SIZE / size)


def width_of(text: str, size: float) -> float:
    """On one line."""
    return text_width(text) * size / TEXT_SIZE
