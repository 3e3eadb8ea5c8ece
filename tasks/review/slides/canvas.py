"""A 16:9 deck to draw on, in points from the top left corner. Text and tables stay editable."""

import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pptx
from PIL import Image
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.util import Pt

from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report.charts.engine import drawing
from relgrowth.tasks.report.charts.engine.marks import Chart
from relgrowth.tasks.review.slides import fitting
from relgrowth.tasks.review.slides.fitting import MUTED, Paragraph
from relgrowth.wording.numbers import one_line

WIDTH, HEIGHT, MARGIN = 960.0, 540.0, 40.0
FONT = "Arial"
_TITLE_ONLY = 5
_LOGO = 110.0, 36.0
_TITLE_HEIGHT = 60.0


@dataclass(frozen=True)
class Box:
    """A part of a slide."""

    left: float
    top: float
    width: float
    height: float

    @property
    def emus(self) -> tuple[int, int, int, int]:
        """In the unit of the file."""
        return Pt(self.left), Pt(self.top), Pt(self.width), Pt(self.height)

    def below(self, height: float) -> "Box":
        """What is left under its top part."""
        return replace(self, top=self.top + height, height=self.height - height)

    def columns(self, *shares: float, gap: float = 24) -> list["Box"]:
        """Boxes side by side, with widths in these proportions."""
        room, left, boxes = self.width - gap * (len(shares) - 1), self.left, []
        for share in shares:
            boxes.append(replace(self, left=left, width=room * share / sum(shares)))
            left += boxes[-1].width + gap
        return boxes


class Deck:
    """Every slide gets the marking at its top and bottom, the logo, a footer and its number."""

    def __init__(self, look: Look, footer: str) -> None:
        self.file: Any = pptx.Presentation()
        self._look, self._footer = look, footer
        stretch = Pt(WIDTH) / self.file.slide_width
        self.file.slide_width, self.file.slide_height = Pt(WIDTH), Pt(HEIGHT)
        # The library's layouts are 4:3. Widened, they also suit the slides that people add.
        for layout in (self.file.slide_master, *self.file.slide_layouts):
            for shape in layout.placeholders:
                if shape.element.xfrm is not None:
                    shape.left, shape.width = int(shape.left * stretch), int(shape.width * stretch)

    def slide(self, title: str) -> tuple["Slide", Box]:
        """A new slide, and the room that is left on it."""
        slide = Slide(self.file.slides.add_slide(self.file.slide_layouts[_TITLE_ONLY]))
        banner = self._marking(slide)
        room = Box(MARGIN, banner + 10, WIDTH - 2 * MARGIN, HEIGHT - 2 * banner - 42)
        head = replace(room, height=_TITLE_HEIGHT, width=room.width - self._logo(slide, room))
        shape = slide.shapes.title
        shape.left, shape.top, shape.width, shape.height = head.emus
        write(
            shape.text_frame,
            fitting.within([Paragraph(title, 24, bold=True)], head.width, head.height),
        )
        shape.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        foot, number = Box(MARGIN, HEIGHT - banner - 22, room.width, 16).columns(30, 1, gap=0)
        slide.text(foot, [Paragraph(fitting.cut(self._footer, 10, foot.width), 10, color=MUTED)])
        place = Paragraph(str(len(self.file.slides)), 10, color=MUTED)
        slide.text(number, [place], align=PP_ALIGN.RIGHT)
        return slide, room.below(_TITLE_HEIGHT + 6)

    def content(self) -> bytes:
        """The .pptx file."""
        self.file.save(data := io.BytesIO())
        return data.getvalue()

    def _marking(self, slide: "Slide") -> float:
        """Returns the height of one banner. The marking is never cut."""
        look = self._look
        if not look.marking:
            return 8
        words = Paragraph(one_line(look.marking), 10, bold=True, color=look.marking_ink[1:])
        height = words.height(WIDTH - 20) + 6
        for top in (0, HEIGHT - height):
            shape = slide.panel(Box(0, top, WIDTH, height), look.marking_color[1:], "Marking")
            write(shape.text_frame, [words], PP_ALIGN.CENTER, inset=(10, 3))
        return height

    def _logo(self, slide: "Slide", room: Box) -> float:
        """Returns the width that it takes. An SVG cannot be put on a slide, and is left out."""
        if not self._look.logo:
            return 0
        try:
            width, height = Image.open(io.BytesIO(self._look.logo.content)).size
        except (OSError, Image.DecompressionBombError):
            return 0
        scale = min(_LOGO[0] / width, _LOGO[1] / height)
        box = Box(WIDTH - MARGIN - width * scale, room.top + 12, width * scale, height * scale)
        slide.picture(box, self._look.logo.content, "Logo")
        return box.width + 16


class Slide:
    """What can be put on one."""

    def __init__(self, slide: Any) -> None:
        self.shapes = slide.shapes

    def text(
        self, box: Box, paragraphs: Sequence[Paragraph], align: PP_ALIGN = PP_ALIGN.LEFT
    ) -> float:
        """A text box. Returns the height that its text takes."""
        if not paragraphs:
            return 0
        kept = fitting.within(paragraphs, box.width, box.height)
        height = fitting.height_of(kept, box.width)
        write(self.shapes.add_textbox(*replace(box, height=height).emus).text_frame, kept, align)
        return height

    def card(self, box: Box, color: str, paragraphs: Sequence[Paragraph]) -> None:
        """Text on a tinted ground."""
        kept = fitting.within(paragraphs, box.width - 24, box.height - 14)
        write(self.panel(box, color, "Card").text_frame, kept, inset=(12, 7))

    def panel(self, box: Box, color: str, name: str) -> Any:
        """An empty text box with a ground."""
        shape = self.shapes.add_textbox(*box.emus)
        shape.name = name
        shape.fill.solid()
        shape.fill.fore_color.rgb = rgb(color)
        return shape

    def chart(self, box: Box, chart: Chart) -> None:
        """A chart under its title, as large as the box allows."""
        self.text(replace(box, height=20), [Paragraph(chart.title, 14, bold=True)])
        box = box.below(22)
        png = drawing.png(chart, round(box.width), round(box.height) - 50, margin=2)
        width, height = Image.open(io.BytesIO(png)).size
        scale = min(box.width / width, box.height / height)
        self.picture(
            replace(box, width=width * scale, height=height * scale), png, chart.description
        )

    def picture(self, box: Box, image: bytes, description: str) -> None:
        """An image, with its text for those who cannot see it."""
        shape = self.shapes.add_picture(io.BytesIO(image), *box.emus)
        shape.element.nvPicPr.cNvPr.set("descr", one_line(description))


def rgb(color: str) -> RGBColor:
    """From six hexadecimal digits."""
    return RGBColor(*bytes.fromhex(color))  # type: ignore[no-untyped-call]


def write(
    frame: Any,
    paragraphs: Sequence[Paragraph],
    align: PP_ALIGN = PP_ALIGN.LEFT,
    inset: tuple[float, float] = (0, 0),
) -> None:
    """Fill a text frame."""
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.margin_left = frame.margin_right = Pt(inset[0])
    frame.margin_top = frame.margin_bottom = Pt(inset[1])
    fill(frame, paragraphs, align)


def fill(frame: Any, paragraphs: Sequence[Paragraph], align: PP_ALIGN) -> None:
    """Put paragraphs into a text frame or a table's cell."""
    for place, each in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if place else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = align, Pt(each.above if place else 0)
        opening = [(f"{each.opening} ", True)] if each.opening else []
        for text, bold in (*opening, (each.text, each.bold)):
            run = paragraph.add_run()
            run.text = one_line(text)
            run.font.name, run.font.size, run.font.bold = FONT, Pt(each.size), bold
            run.font.color.rgb = rgb(each.color)
