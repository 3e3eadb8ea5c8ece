"""`[values]`: what the words of a column mean."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, model_validator

from relgrowth.schemas.config.base import Table
from relgrowth.schemas.names import name_key

Meaning = Literal[
    "failure", "pending", "scored_out", "fix", "reading", "start", "end", "ignore",
    "open", "closed", "rejected",
]  # fmt: skip


def _listed(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    return [str(v).lower() if isinstance(v, int | float) else v for v in values]


Words = Annotated[tuple[str, ...], BeforeValidator(_listed)]


def word_key(word: str) -> str:
    """The form in which a cell and a listed word are compared. A workbook's 1 may be 1.0."""
    key = name_key(word)
    return key.removesuffix(".0") if key.removesuffix(".0").lstrip("-").isdigit() else key


class ColumnValues(Table):
    """One `[values.HEADER]`. The word "" is an empty cell."""

    failure: Words = ()
    pending: Words = ()
    """Counted as failures until they are scored."""
    scored_out: Words = ()
    """Kept and shown, but not counted."""
    fix: Words = ()
    """The row's mode was fixed at the row's time."""
    reading: Words = ()
    """Test time, and no event."""
    start: Words = ()
    end: Words = ()
    """The observation of the row's unit begins, or stops, at the row's time."""
    ignore: Words = ()
    """Neither an event nor test time."""
    open: Words = ()
    closed: Words = ()
    rejected: Words = ()
    otherwise: Meaning | None = None
    """The meaning of every word that is not listed. Without it, such a word is a question."""

    def _lists(self) -> list[tuple[Meaning, tuple[str, ...]]]:
        return [(meaning, getattr(self, meaning)) for meaning in get_args(Meaning)]

    @model_validator(mode="after")
    def _one_meaning_for_each_word(self) -> Self:
        seen: dict[str, Meaning] = {}
        for meaning, words in self._lists():
            for word in words:
                if (first := seen.setdefault(word_key(word), meaning)) != meaning:
                    raise ValueError(f'"{word}" is under both {first} and {meaning}. Keep one')
        return self

    @property
    def meanings(self) -> dict[str, Meaning]:
        """The meaning of each word, by its `word_key`."""
        return {word_key(word): meaning for meaning, words in self._lists() for word in words}

    def overridden_by(self, later: Self) -> Self:
        """Both tables' words. Of a word that both list, the later one has the say."""
        taken = later.meanings
        update: dict[str, Any] = {
            meaning: (*(w for w in words if word_key(w) not in taken), *getattr(later, meaning))
            for meaning, words in self._lists()
        }
        return later.model_copy(update=update | {"otherwise": later.otherwise or self.otherwise})


Values = dict[str, ColumnValues]
"""By the column's header."""


def merged_values(earlier: Mapping[str, ColumnValues], later: Mapping[str, ColumnValues]) -> Values:
    """Two `[values]` as one."""
    merged = dict(earlier)
    for header, values in later.items():
        same = next((known for known in merged if name_key(known) == name_key(header)), None)
        merged[same or header] = merged[same].overridden_by(values) if same else values
    return merged
