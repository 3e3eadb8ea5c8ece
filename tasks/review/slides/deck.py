"""What each slide of a stage review holds. All of its words are the report's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from relgrowth.schemas.comparison import Comparison
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report.charts import by_section
from relgrowth.tasks.report.headline.lead import Headline
from relgrowth.tasks.review import comparison_words
from relgrowth.tasks.review.slides import fitting, tables
from relgrowth.tasks.review.slides.canvas import Box, Deck, Slide
from relgrowth.tasks.review.slides.fitting import MUTED, Paragraph
from relgrowth.tasks.review.slides.report_parts import Report, Table
from relgrowth.wording.numbers import count, fef, listed, one_line, sentence, shortened
from relgrowth.wording.states import SECTIONS
from relgrowth.wording.terms import Terms

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.presentationml.presentation"

_TONES = {
    "good": ("E2F4ED", "00614A"),
    "neutral": ("EEF1F4", "3D4957"),
    "caution": ("FFF3D9", "7A4D00"),
    "bad": ("FCE9E7", "9C1F18"),
}
"""The report's ground and ink for each tone."""
_WHERE_PRESENT = ("measures", "demonstration", "life", "allocation")
"""The sections that get a slide only in the programs that have them."""


def render(status: Status, look: Look, comparison: Comparison | None = None) -> bytes:
    """A .pptx file. With a comparison, a slide says what changed and why."""
    review = _Review(status, look)
    review.standing(comparison)
    review.curve()
    if comparison:
        review.changes(comparison)
    if review.has_growth_test:
        review.stages()
        review.modes()
    review.actions()
    if review.has_growth_test:
        review.section("forecast")
    for name in _WHERE_PRESENT:
        if getattr(status, name):
            review.section(name)
    review.data()
    review.assumptions()
    return review.deck.content()


class _Review:
    def __init__(self, status: Status, look: Look) -> None:
        self.status, self.terms, self.headline = status, Terms.of(status), Headline.of(status)
        self.report, self.charts = Report(status), by_section.named(status, self.terms)
        self.has_growth_test = bool(status.time or not (status.life or status.allocation))
        # A slide may be shown alone, so each one says what the figures must be read with.
        flags = [flag.title for flag in self.headline.flags]
        footer = " · ".join([*flags, shortened(status.program, 60), *self.headline.scope_parts])
        self.deck = Deck(look, footer)
        about = self.deck.file.core_properties
        about.title, about.author = f"{one_line(self.headline.program)}: stage review", "relgrowth"
        about.last_modified_by, about.comments = "relgrowth", ""
        if status.made_at:
            about.created = about.modified = status.made_at.replace(tzinfo=None)

    def standing(self, comparison: Comparison | None) -> None:
        headline = self.headline
        slide, room = self.deck.slide(f"{shortened(headline.program, 150)}: status")
        if flags := [Paragraph(flag.text, 12, opening=f"{flag.title}.") for flag in headline.flags]:
            height = min(fitting.height_of(flags, room.width - 24) + 14, 64)
            slide.card(replace(room, height=height), _TONES["caution"][0], flags)
            room = room.below(height + 10)
        lead = Paragraph(headline.lead, 24, bold=True, color=_TONES[headline.tone][1])
        room = room.below(slide.text(replace(room, height=60), [lead]) + 14)
        room = _cards(slide, room, [(f.label, f.value, f.text, f.tone) for f in headline.facts])
        changed = headline.changed
        if comparison:
            since = comparison_words.title(comparison.before)
            changed = f"Since {since}: {comparison_words.lead(comparison, self.terms)}"
        left, right = room.columns(1, 1)
        slide.text(left, _headed("What changed", [changed]))
        slide.text(right, _headed("What to do next", headline.next_steps))

    def curve(self) -> None:
        slide, room = self.deck.slide("Growth curve" if self.has_growth_test else "At a glance")
        if (chart := self.charts.get(by_section.FIRST)) is None:
            slide.text(room, [Paragraph(self.headline.lead)])
            return
        left, right = room.columns(5, 2)
        slide.chart(left, chart)
        basis = _headed("The figure", filter(None, [self.headline.basis]), 15)
        slide.text(right, basis + _headed("Read with care", self.headline.cautions, 15))

    def changes(self, comparison: Comparison) -> None:
        words = comparison_words
        slide, room = self.deck.slide(f"What changed since {words.title(comparison.before)}")
        lead = [Paragraph(words.lead(comparison, self.terms), 20, bold=True)]
        lead += _cautions(words.cautions(comparison))
        room = room.below(slide.text(replace(room, height=70), lead) + 12)
        causes = words.causes(comparison, self.terms)
        room = _cards(slide, room, [(c.title, c.change, c.meaning, "neutral") for c in causes])
        for cause, box in zip(causes, room.columns(*[1] * len(causes), gap=14), strict=True):
            slide.text(box, [Paragraph(detail, 14, above=4) for detail in cause.details])

    def stages(self) -> None:
        slide, room = self.deck.slide("Stages")
        if not (self.status.stages and (table := self.report.table("stages"))):
            self._absent(slide, room, "stages", "No stage has begun.")
            return
        first = shortened(self.status.stages.rows[0].stage, 100)
        tables.draw(slide, room, table, keep_last=table.rows[0][0][0] == " ".join(first.split()))

    def modes(self) -> None:
        slide, room = self.deck.slide("Failure modes")
        chart, ranked = self.charts.get(by_section.name_of("projection", 0)), self.status.fixes
        table = self.report.table(
            "fixes" if ranked and ranked.ranking and ranked.ranking.rows else "projection"
        )
        if table is None:
            self._absent(slide, room, "projection", "No failure names its mode.")
            return
        if ranked:
            room = room.below(slide.text(replace(room, height=44), [Paragraph(ranked.advice)]) + 12)
        if chart:
            left, room = room.columns(4, 5)
            slide.chart(left, chart)
        tables.draw(slide, room, table)

    def actions(self) -> None:
        slide, room = self.deck.slide("Open actions")
        if table := self.report.table("actions") or self._fixes_to_come():
            tables.draw(slide, room, table)
        else:
            self._absent(slide, room, "actions", "This assessment lists no open action.")

    def _fixes_to_come(self) -> Table | None:
        """For a log that gives classes and no actions, and for the statuses of earlier releases."""
        modes = self.status.projection.modes if self.status.projection else ()
        rows = tuple(
            ((mode.mode, ""), (f"{mode.failures:,}", ""), (fef(mode.fef), ""))
            for mode in modes
            if mode.mode_class == "BD"
        )
        return (
            Table("Modes with a fix to come", ("Mode", "Failures", "FEF"), rows) if rows else None
        )

    def section(self, name: str) -> None:
        """A section's opening words, its cautions, its labelled figures, and its first table."""
        slide, room = self.deck.slide(SECTIONS[name])
        if (part := getattr(self.status, name)) is None:
            self._absent(slide, room, name, "This was not assessed.")
            return
        opening = [Paragraph(text, 15) for text in self.report.paragraphs(name)[:1]]
        opening += _cautions(getattr(part, "warnings", ()))
        room = room.below(slide.text(replace(room, height=130), opening) + 12)
        if readings := self.report.readings(name)[:5]:
            figures = [(label, value, note, "neutral") for label, (value, note) in readings]
            room = _cards(slide, room, figures, size=20)
        if (table := self.report.table(name)) and room.height > 110:
            tables.draw(slide, room, table)

    def data(self) -> None:
        status, data = self.status, self.status.data
        slide, room = self.deck.slide("Data")
        counts = {
            "Failures counted": status.failures,
            "Still to be scored": data.pending,
            "Scored out": data.scored_out_count,
        }
        cards = [
            (label, f"{n:,}", "", "neutral") for label, n in counts.items() if self.has_growth_test
        ]
        tone = "caution" if data.quarantined else "neutral"
        cards.append(("Faults in quarantine", f"{data.quarantined:,}", "", tone))
        room = _cards(slide, room, cards)
        points = [Paragraph(text, opening=word, above=8) for word, text in _about_the_data(status)]
        slide.text(room, points)

    def assumptions(self) -> None:
        slide, room = self.deck.slide("Assumptions")
        items = self.report.items("methods")
        slide.text(room, [Paragraph(text, 16, opening=word, above=8) for word, text in items])

    def _absent(self, slide: Slide, room: Box, name: str, otherwise: str) -> None:
        slide.text(room, [Paragraph(self.status.skipped.get(name, otherwise))])


def _about_the_data(status: Status) -> Iterator[tuple[str, str]]:
    """(opening, text) of each point, the gravest first."""
    data = status.data
    for notice in (each for each in data.notices if each.provisional):
        yield "To settle.", shortened(notice.message, 400)
    for fault in status.quarantine:
        yield "In quarantine.", shortened(fault.describe(), 400)
    for each in data.withdrawn:
        yield "Withdrawn.", shortened(f"{sentence(each.what)}: {each.reason}", 400)
    for notice in (each for each in data.notices if not each.provisional):
        yield "", shortened(notice.message, 400)
    if status.time and data.timeline:
        yield "", data.timeline
    if names := [shortened(source.file, 60) for source in data.sources]:
        yield f"{count(len(names), 'file')}:", f"{listed(names)}."
    else:
        yield "", "No log has arrived yet."


def _headed(heading: str, texts: Iterable[str], size: float = 18) -> list[Paragraph]:
    body = [Paragraph(text, size, above=4) for text in texts]
    return [Paragraph(heading, 13, bold=True, color=MUTED, above=14), *body] if body else []


def _cautions(warnings: Iterable[str]) -> list[Paragraph]:
    return [
        Paragraph(each, 12, color=_TONES["caution"][1], opening="Caution.", above=5)
        for each in warnings
    ]


def _cards(
    slide: Slide, room: Box, cards: list[tuple[str, str, str, str]], size: float = 26
) -> Box:
    """A row of (label, value, text, tone). Returns the room beneath."""
    if not cards:
        return room
    boxes = room.columns(*[1] * len(cards), gap=14)
    contents = [
        [
            Paragraph(label, 12, bold=True, color=MUTED),
            Paragraph(value, size, bold=True, color=_TONES[tone][1], above=2),
            *([Paragraph(text, 14, above=3)] if text else []),
        ]
        for label, value, text, tone in cards
    ]
    height = min(max(fitting.height_of(each, boxes[0].width - 24) for each in contents) + 16, 160)
    for box, content, (*_, tone) in zip(boxes, contents, cards, strict=True):
        slide.card(replace(box, height=height), _TONES[tone][0], content)
    return room.below(height + 16)
