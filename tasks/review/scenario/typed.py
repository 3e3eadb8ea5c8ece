"""The figures of a what-if, as people type them."""

import re

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.wording.numbers import shortened

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?")


def amount(text: str, what: str) -> float | None:
    """A number such as 1,500 or 0,7; None for nothing. `what` names it in an error."""
    if not (text := text.strip()):
        return None
    try:
        return float(text.replace(",", "" if _THOUSANDS.fullmatch(text) else "."))
    except ValueError:
        raise RelgrowthError(f'{what} must be a number, not "{shortened(text, 40)}".') from None


def fraction(text: str, what: str) -> float | None:
    """The same, where 70% is 0.7."""
    value = amount(text.strip().removesuffix("%"), what)
    return value / 100 if value and text.strip().endswith("%") else value
