"""The time of day in a cell, however it is joined to its date."""

import re
from datetime import timedelta

_HALF = r" ?(?P<half>[ap])\.?m\b\.?"
_ZONE = r"(?: ?(?:z|utc|gmt))?(?: ?(?P<sign>[+-])(?P<zone_h>\d\d?)(?::?(?P<zone_m>\d\d))?)?"
_SECONDS = r"(?P<s>\d\d(?:[.,]\d+)?)"
_MARKED = rf"(?P<h>\d\d?)(?:[:h](?P<m>\d\d)(?:[:m]{_SECONDS}s?)?|(?= ?[ap]\.?m\b))(?:{_HALF})?"
_UNMARKED = rf"(?P<h>\d\d|\d(?=\.))(?P<by>[-._]?)(?P<m>\d\d)(?:(?P=by){_SECONDS})?(?:{_HALF})?"
_WORD = r"(?: ?(?:h|hrs?|uhr))?"
_JOINT = r"(?: ?(?:[-–_/|@,;:t]|at|um|à) ?| )"
_WHOLE_DATE = (
    r"\d{8}|\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}\.?"
    r"|\d\d?\w{0,2}[-/. ]?[a-z]{3,9}[-/., ]{0,2}\d{2,4}|[a-z]{3,9}\.? \d\d?\w{0,2},? \d{4}"
)
_FORMS = [
    re.compile(form)
    for form in (
        # A colon, an "h" or "pm" marks a time, which can then stand anywhere.
        rf"(?P<day>.{{6,}}?){_JOINT}{_MARKED}{_WORD}{_ZONE}",
        rf"{_MARKED}{_WORD}(?: ?(?:z|utc|gmt))?(?: on |{_JOINT})(?P<day>.{{6,}})",
        rf"(?P<day>[a-z]{{3,9}} \d\d?) {_MARKED}{_ZONE} (?P<year>\d{{4}})",
        # 1430, 14.30 and 14-30-00 are times only after a whole date.
        rf"(?P<day>{_WHOLE_DATE}){_JOINT}{_UNMARKED}{_WORD}{_ZONE}",
        rf"(?P<day>(?:19|20)\d{{6}})(?=\d{{4}}(?:\d\d)?(?!\d)){_UNMARKED}{_ZONE}",
    )
]
_SHORTEST, _LONGEST = 11, 80


def split(cell: str) -> tuple[str, re.Match[str] | None]:
    """A cell in lower case as its date, and its time of day if it has one."""
    for form in _FORMS if _SHORTEST <= len(cell) <= _LONGEST else ():
        if time := form.fullmatch(cell):
            year = time.groupdict().get("year") or ""
            return f"{time['day'].strip(', ')} {year}".strip(), time
    return cell, None


def since_midnight(time: re.Match[str]) -> timedelta:
    """What `split` found, in UTC if it has an offset. Raises `ValueError` if impossible."""
    parts = time.groupdict()
    hour, minute, half = int(parts["h"]), int(parts["m"] or 0), parts["half"]
    seconds = float((parts["s"] or "0").replace(",", "."))
    zone = timedelta(hours=int(parts.get("zone_h") or 0), minutes=int(parts.get("zone_m") or 0))
    if hour > (12 if half else 24) or minute > 59 or seconds >= 61 or zone > timedelta(hours=14):
        raise ValueError(time[0])
    hours = hour % 12 + 12 * (half == "p") if half else hour
    local = timedelta(hours=hours, minutes=minute, seconds=seconds)
    return local + zone if parts.get("sign") == "-" else local - zone
