"""Numbers and users' text as a reader should see them."""

import math
import re
from collections.abc import Sequence

__all__ = [
    "MISSING",
    "chance",
    "count",
    "fef",
    "given",
    "listed",
    "number",
    "one_line",
    "p_value",
    "percent",
    "plural",
    "reliability",
    "sentence",
    "shortened",
]

MISSING = "–"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Control characters, line separators, direction overrides, surrogates and non-characters.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+")


def number(value: float | None, digits: int = 3) -> str:
    """An estimate: three significant figures, but whole from 100 to 99,999."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    sign, power = "−" if value < 0 else "", int(exponent)
    if not -4 <= power < 9:
        return f"{sign}{mantissa}×10{str(power).translate(_SUPERSCRIPT)}"
    size = float(f"{mantissa}e{power}") if power >= 5 else abs(value)
    return f"{sign}{size:,.{max(digits - 1 - power, 0)}f}"


def given(value: float | None, digits: int = 4) -> str:
    """A figure that was logged or set, not estimated: whole, or with no zeros for padding."""
    if value is not None and 10 ** (digits - 1) <= abs(value) < 1e12:
        return f"{value:,.0f}".replace("-", "−")
    return re.sub(r"(\.\d*?)0*(?=×|$)", lambda m: m[1].rstrip("."), number(value, digits))


def fef(value: float | None) -> str:
    """A fix's effectiveness, in the two decimals that the field uses."""
    if value is None or not math.isfinite(value):
        return MISSING
    return reliability(value) if 0.995 <= value < 1 else f"{value:z,.2f}".replace("-", "−")


def reliability(value: float | None, digits: int = 3) -> str:
    """Three decimals, or as many as show two digits of the chance of failure."""
    if value is None or not math.isfinite(value):
        return MISSING
    if 0 < 1 - value < 0.01:
        digits += min(-2 - math.floor(math.log10(1 - value) + 1e-9), 9)
    return f"{value:.{digits}f}"


def chance(probability: float | None) -> str:
    """A probability from a model, which is never certain."""
    if probability is None or not math.isfinite(probability):
        return MISSING
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def percent(share: float | None) -> str:
    """A share of a whole, which is 0% or 100% only if it is exactly so."""
    if share is None or not math.isfinite(share):
        return MISSING
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-12 else f"{round(100 * share):,}%".replace("-", "−")


def p_value(value: float) -> str:
    return "under 0.001" if value < 0.001 else f"{value:.{3 if value < 0.1 else 2}f}"


def plural(amount: int, noun: str, several: str | None = None) -> str:
    """The noun in the form that suits the amount. `several` is an irregular plural."""
    return noun if amount == 1 else several or noun + "s"


def count(amount: int, noun: str, several: str | None = None) -> str:
    """An amount with its noun: "1 row", "1,200 rows"."""
    return f"{amount:,} {plural(amount, noun, several)}"


def listed(items: Sequence[str], most: int = 8, joint: str = "and") -> str:
    """As in "a, b and c"; past `most`, the rest are counted."""
    shown = [*items] if len(items) <= most else [*items[:most], f"{len(items) - most:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def sentence(words: str) -> str:
    """Words with a capital, to start a sentence or a label."""
    return words[:1].upper() + words[1:]


def one_line(text: str) -> str:
    """Text that cannot start a new line, steer a terminal or reverse what follows it."""
    return _UNSAFE.sub(" ", text)


def shortened(text: str, most: int) -> str:
    """One line of at most `most` characters."""
    line = one_line(text)
    return line if len(line) <= most else line[: most - 1].rstrip() + "…"
