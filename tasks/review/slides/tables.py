"""A table on a slide: as many of its rows as fit, and a count of the others."""

from collections.abc import Sequence
from dataclasses import replace

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from relgrowth.tasks.review.slides import canvas, fitting
from relgrowth.tasks.review.slides.canvas import Box, Slide
from relgrowth.tasks.review.slides.fitting import INK, MUTED, Paragraph
from relgrowth.tasks.review.slides.report_parts import Cell, Table
from relgrowth.wording.numbers import count

_SMALL = 10
_FEW_ROWS = 6
"""Up to this many, a table that has the slide's whole width is set in larger type."""
_PAD_ACROSS, _PAD_DOWN = 9.0, 4.0
_LINES = 2
_MOST_ROWS = 14
_BANDS = "FFFFFF", "F3F5F8"


def draw(slide: Slide, box: Box, table: Table, *, keep_last: bool = False) -> float:
    """Returns the height that it takes. With `keep_last`, the first rows are those left out."""
    top = slide.text(replace(box, height=20), [Paragraph(table.caption, 14, bold=True)]) + 6
    rows = (table.rows[::-1] if keep_last else table.rows)[:_MOST_ROWS]
    size = 17 if len(table.rows) <= _FEW_ROWS and box.width > 800 and box.height > 350 else 13
    widths = _widths(table, rows, box.width, size)
    lines = [[[Paragraph(head, size - 2, bold=True, color="FFFFFF")] for head in table.heads]]
    lines += [[_paragraphs(*each, size) for each in zip(row, widths, strict=True)] for row in rows]
    heights = [
        2 * _PAD_DOWN + max(map(fitting.height_of, line, (w - 2 * _PAD_ACROSS for w in widths)))
        for line in lines
    ]

    def note() -> Paragraph:
        rest = len(table.rows) - len(lines) + 1
        more = f"The report has {count(rest, 'earlier row' if keep_last else 'more row')}. "
        return Paragraph(f"{more if rest else ''}{table.note}", _SMALL, color=MUTED)

    while len(lines) > 2 and top + sum(heights) + 6 + note().height(box.width) > box.height:
        del lines[-1], heights[-1]
    if keep_last:
        lines[1:], heights[1:] = lines[:0:-1], heights[:0:-1]
    _grid(slide, replace(box.below(top), height=sum(heights)), lines, widths, heights, table.words)
    used = top + sum(heights) + 6
    return used + slide.text(box.below(used), [note()] if note().text else [])


def _widths(table: Table, rows: Sequence[Sequence[Cell]], room: float, size: int) -> list[float]:
    """Narrow columns get what they need, and the wide ones share the rest equally."""
    wanted = [
        2 * _PAD_ACROSS
        + max(
            *(
                fitting.width_of(word, size - 1)
                for word in [*head.split(), head[: len(head) // 2], ""]
            ),
            *(fitting.width_of(row[place][0], size) for row in rows),
            *(fitting.width_of(row[place][1], _small(size)) for row in rows),
        )
        for place, head in enumerate(table.heads)
    ]
    left, widths = room, list(wanted)
    for done, place in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[place] = min(wanted[place], left / (len(wanted) - done))
        left -= widths[place]
    return [width + left / len(widths) for width in widths]


def _paragraphs(cell: Cell, width: float, size: int) -> list[Paragraph]:
    room = (width - 2 * _PAD_ACROSS) * (_LINES - 0.2)
    main, small = fitting.cut(cell[0], size, room), fitting.cut(cell[1], _small(size), room)
    return [
        Paragraph(main, size),
        *([Paragraph(small, _small(size), color=MUTED)] if cell[1] else []),
    ]


def _small(size: int) -> int:
    return size * 4 // 5


def _grid(
    slide: Slide,
    box: Box,
    lines: list[list[list[Paragraph]]],
    widths: list[float],
    heights: list[float],
    words: Sequence[int],
) -> None:
    grid = slide.shapes.add_table(len(lines), len(widths), *box.emus).table
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = Pt(width)
    for number, (row, line, height) in enumerate(zip(grid.rows, lines, heights, strict=True)):
        row.height = Pt(height)
        for place, (cell, paragraphs) in enumerate(zip(row.cells, line, strict=True)):
            cell.margin_left = cell.margin_right = Pt(_PAD_ACROSS)
            cell.margin_top = cell.margin_bottom = Pt(_PAD_DOWN)
            cell.vertical_anchor = MSO_ANCHOR.TOP if number else MSO_ANCHOR.BOTTOM
            cell.fill.solid()
            cell.fill.fore_color.rgb = canvas.rgb(_BANDS[(number + 1) % 2] if number else INK)
            align = PP_ALIGN.LEFT if place in words else PP_ALIGN.RIGHT
            canvas.fill(cell.text_frame, paragraphs, align)
