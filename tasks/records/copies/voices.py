"""How the files that share records are related, judged by their rows and never by their dates.

A *voice* is one file under all the names that it has had, or all the posts under one name.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from relgrowth.schemas.kinds import Kind
from relgrowth.schemas.ledger import Delivery, source_of
from relgrowth.schemas.records import VERSIONS_IN_A_REVISION, Frames
from relgrowth.tasks.records.identity import repeated, sign_of_a_copy
from relgrowth.tasks.records.span import Span, span_of


@dataclass(frozen=True)
class Voice:
    """A file, or the posts of one name."""

    name: str
    saved_in: int
    """The revision at which its latest contents came."""
    left_in: int | None
    """The revision at which it was found to have left the inbox."""


def voice_numbers(deliveries: Iterable[Delivery]) -> dict[int, int]:
    """The voice of each log. It is the log's own number, or that of the first post of its name."""
    first: dict[str, int] = {}
    return {
        delivery.log: first.setdefault(source_of(delivery.file), delivery.log)
        for delivery in sorted(deliveries, key=lambda delivery: delivery.log)
    }


class _Overlap:
    """How many keys each two voices have in common."""

    def __init__(self, frames: Iterable[pl.DataFrame]) -> None:
        self._groups: dict[int, list[tuple[frozenset[int], int]]] = defaultdict(list)
        self._known: dict[tuple[int, int], int] = {}
        for rows in frames:
            holders = rows.group_by(pl.exclude("voice")).agg(pl.col("voice").unique().sort())
            for voices, keys in holders.group_by("voice").len().iter_rows():
                members = frozenset(voices)
                for voice in members:
                    self._groups[voice].append((members, keys))

    def between(self, one: int, other: int) -> int:
        if (one, other) not in self._known:
            common = sum(keys for members, keys in self._groups[one] if other in members)
            self._known[one, other] = common
        return self._known[one, other]

    def partners(self, voice: int) -> set[int]:
        return set().union(*(members for members, _ in self._groups[voice])) - {voice}


class Voices:
    """The voices of a ledger. Nothing is worked out until it is asked for."""

    def __init__(self, deliveries: Iterable[Delivery], rows: Frames) -> None:
        """`rows` are the live versions, each with its `record` and its `voice`."""
        deliveries = sorted(deliveries, key=lambda delivery: delivery.arrival)
        numbers = voice_numbers(deliveries)
        self._voices = {
            numbers[d.log]: Voice(source_of(d.file), d.arrival, d.left_in) for d in deliveries
        }
        self._rows = {kind: frame for kind, frame in rows.items() if frame.height}
        self._spans: dict[int, Span] = {}

    def __getitem__(self, voice: int) -> Voice:
        return self._voices[voice]

    def __iter__(self) -> Iterator[int]:
        return iter(self._voices)

    def is_present(self, voice: int) -> bool:
        """Whether the file is in the inbox."""
        return self[voice].left_in is None

    def are_copies(self, one: int, other: int) -> bool:
        """Whether most of the rows of the shorter are in the longer too."""
        shorter = min(self._sizes.get(one, 0), self._sizes.get(other, 0))
        return 2 * self._alike.between(one, other) > shorter

    def copies_of(self, voice: int) -> list[int]:
        """The voices that are copies of this one, or that it is a copy of."""
        return sorted(v for v in self._alike.partners(voice) if self.are_copies(voice, v))

    def has_all_of(self, one: int, other: int) -> bool:
        """Whether the first has, or once had, every record of the second."""
        return self._ever.between(one, other) >= self._sizes[other]

    def continues(self, later: int, earlier: int) -> bool:
        """Whether the first is the second with more of the test in it, as a later export is."""
        return (
            self.are_copies(later, earlier)
            and self.has_all_of(later, earlier)
            and not self.has_all_of(earlier, later)
            and self.span(later).ends_after(self.span(earlier))
        )

    def overlap_now(self, one: int, other: int) -> bool:
        """Whether any record is in both, leaving aside the rows that have gone from either."""
        return self._now.between(one, other) > 0

    def standing(self, voice: int) -> tuple[int, int]:
        """Highest for the live log: the one that last brought a new record, or else the elder."""
        return self._last_news.get(voice, 0), -voice

    def leads(self, one: int, other: int) -> bool:
        """Whether the first is more likely than the second to be the live log."""
        return self.standing(one) > self.standing(other)

    def span(self, voice: int) -> Span:
        """The stretch of the test that a voice covers."""
        if voice not in self._spans:
            own = {kind: rows.filter(pl.col("voice") == voice) for kind, rows in self._rows.items()}
            self._spans[voice] = span_of(own)
        return self._spans[voice]

    @cached_property
    def is_shared(self) -> Mapping[Kind, pl.Series]:
        """Which rows are of a record that has other rows too."""
        return {kind: repeated(rows["record"]) for kind, rows in self._rows.items()}

    @cached_property
    def _shared(self) -> Frames:
        return {
            kind: rows.filter(self.is_shared[kind])
            for kind, rows in self._rows.items()
            if self.is_shared[kind].any()
        }

    @cached_property
    def _first_rows(self) -> pl.DataFrame:
        """For each record of each voice, its first row's `lineage`, and whether that was news."""
        parts = [
            rows.select("voice", "lineage", news=True).filter(~self.is_shared[kind])
            for kind, rows in self._rows.items()
        ]
        for rows in self._shared.values():
            first = rows.group_by("record", "voice").agg(pl.col("lineage").min())
            news = pl.col("lineage") == pl.col("lineage").min().over("record")
            parts.append(first.select("voice", "lineage", news=news))
        return pl.concat(parts)

    @cached_property
    def _sizes(self) -> dict[int, int]:
        return dict(self._first_rows.group_by("voice").len().iter_rows())

    @cached_property
    def _last_news(self) -> dict[int, int]:
        revision = pl.col("lineage").max() // VERSIONS_IN_A_REVISION
        return dict(self._first_rows.filter("news").group_by("voice").agg(revision).iter_rows())

    @cached_property
    def _ever(self) -> _Overlap:
        return _Overlap(rows.select("record", "voice") for rows in self._shared.values())

    @cached_property
    def _now(self) -> _Overlap:
        return _Overlap(
            rows.filter(~pl.col("absent")).select("record", "voice")
            for rows in self._shared.values()
        )

    @cached_property
    def _alike(self) -> _Overlap:
        return _Overlap(
            rows.select("record", "voice", sign=sign_of_a_copy(kind))
            for kind, rows in self._shared.items()
        )
