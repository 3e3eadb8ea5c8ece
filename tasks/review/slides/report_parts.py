"""The report's own tables and sentences, as plain text.

The slides are filled from the built-in report, so that the two can never word or round a thing
differently. Only its structure is read: sections, tables, readings and lists.
"""

from dataclasses import dataclass
from typing import Any

from lxml import html

from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report import page

Cell = tuple[str, str]
"""A figure or a name, and what goes with it in small type."""


@dataclass(frozen=True)
class Table:
    """`words` are the columns that hold text and not figures."""

    caption: str
    heads: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    words: tuple[int, ...] = (0,)
    note: str = ""


class Report:
    """A part that the report lacks comes back empty."""

    def __init__(self, status: Status) -> None:
        self._page = html.fromstring(page.within("report.html.j2", status, Look(), None, {}))

    def table(self, section: str) -> Table | None:
        """A section's first table, with its folded rows."""
        for whole in self._find(section, '//div[@class="table"]')[:1]:
            heads = whole.xpath("table/thead//th")
            return Table(
                caption=_text(whole.xpath("table/caption")[0]),
                heads=tuple(map(_text, heads)),
                rows=tuple(tuple(map(_cell, row)) for row in whole.xpath(".//tbody/tr")),
                words=tuple(place for place, head in enumerate(heads) if "words" in head.classes),
                note=" ".join(map(_text, whole.xpath('p[@class="note"]'))),
            )
        return None

    def readings(self, section: str) -> list[tuple[str, Cell]]:
        """The labelled figures at the head of a section."""
        return [(_text(label), _cell(label.getnext())) for label in self._find(section, "//dt")]

    def paragraphs(self, section: str) -> list[str]:
        """A section's running text, without its footnotes."""
        return [text for each in self._find(section, "//p[not(@class)]") if (text := _text(each))]

    def items(self, section: str) -> list[tuple[str, str]]:
        """(the words in bold, the rest) of each item in a section's lists."""
        found = []
        for item in self._find(section, "//ul[not(@class)]/li"):
            opening = item.xpath("b[not(preceding-sibling::node())]")
            rest = item.xpath("b[1]/following-sibling::node()" if opening else "node()")
            words = "".join(each if isinstance(each, str) else each.text_content() for each in rest)
            found.append((_text(opening[0]) if opening else "", " ".join(words.split())))
        return found

    def _find(self, section: str, path: str) -> list[Any]:
        return list(self._page.xpath(f"//section[@id=$name]{path}", name=section))


def _text(element: Any) -> str:
    return " ".join(element.text_content().split())


def _cell(element: Any) -> Cell:
    main = "".join(element.xpath(".//text()[not(ancestor::small)]"))
    return " ".join(main.split()), "; ".join(map(_text, element.xpath(".//small")))
