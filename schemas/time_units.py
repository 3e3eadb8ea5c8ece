"""The units that test time is written in, and which of them convert."""

_SPELLINGS = {
    "hours": "h hr hrs hour hours std stunden heures horas",
    "minutes": "min mins minute minutes",
    "seconds": "s sec secs second seconds",
    "milliseconds": "ms millisecond milliseconds",
    "days": "d day days",
    "weeks": "wk wks week weeks",
    "months": "month months",
    "years": "yr yrs year years",
    "cycles": "cyc cycle cycles",
    "miles": "mi mile miles",
    "kilometers": "km kms kilometer kilometers kilometre kilometres",
    "rounds": "rds round rounds",
}
MEASURES = {word: measure for measure, words in _SPELLINGS.items() for word in words.split()}

# A day of testing is seldom 24 hours of running, so days do not convert to hours.
_SECONDS = {"hours": 3600.0, "minutes": 60.0, "seconds": 1.0, "milliseconds": 0.001}


def measure_of(word: str) -> str:
    """The usual name of a unit; or, where it is not known, the word itself."""
    word = word.lower().strip(" .")
    return MEASURES.get(word, word)


def factor(written: str, wanted: str) -> float | None:
    """What turns an amount in one unit into the other, or None if nothing does."""
    written, wanted = measure_of(written), measure_of(wanted)
    if written.removesuffix("s") == wanted.removesuffix("s"):
        return 1.0
    if written in _SECONDS and wanted in _SECONDS:
        return _SECONDS[written] / _SECONDS[wanted]
    return None
