"""Fixes that go into some units before others: which units, when, and what each had run."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.schemas.fixes import Fitting, Fix
from relgrowth.schemas.kinds import ALL_UNITS
from relgrowth.schemas.names import name_key
from relgrowth.tasks.timeline.clocks.placing import Placed
from relgrowth.tasks.timeline.findings import Doubts
from relgrowth.wording.numbers import listed

_MOST_POINTS = 200
_BETWEEN_NAMES = r"(?i)\s*(?:[,;&/\n]|\s\+\s|\band\b(?! (?:up|on|later|subs)))\s*"
_ALL_BUT = r"(?i)all(?: \w+)? (?:but|except(?: for)?) (.+)"
_RANGE = r"(?i)(.+?)(?:\s+(?:to|thru|through|-)\s+|\s*(?:–|\.\.)\s*)(.+)"
_ONWARD = r"(?i)(.+?)\s*(?:\+|\bonwards?|\band (?:up|on|later|subs\w*\.?))"


class Fleet:
    """The units on test: their names as a lab may write them, and their clocks."""

    def __init__(self, placed: Placed, time: float) -> None:
        self.placed, self.time = placed, time
        self.names = sorted((unit.name for unit in placed.units), key=_parts)

    def named_in(self, text: str) -> tuple[set[str], list[str]]:
        """The units that a cell names, and the parts of it that name none."""
        if re.search(ALL_UNITS, text):
            return set(self.names), []
        if but := re.fullmatch(_ALL_BUT, text):
            left_out, unknown = self.named_in(but[1])
            return set(self.names) - left_out, unknown
        text = re.sub(r"(?i)^only\s+|[\s(]+only\)?$", "", text)
        if (whole := self._place(text)) is not None:
            return {self.names[whole]}, []
        found, unknown = set(), []
        text = re.sub(r"(?i)\bs/ns?\b[\s:#]*", "", text)
        for part in filter(None, re.split(_BETWEEN_NAMES, text)):
            found.update(names := self._span(part))
            if not names:
                unknown.append(part)
        return found, unknown

    def _span(self, part: str) -> list[str]:
        """One unit, "A to C", "B onward", or names with only spaces between them."""
        if (place := self._place(part)) is not None:
            return [self.names[place]]
        if ends := re.fullmatch(_RANGE, part):
            first, last = self._place(ends[1]), self._place(ends[2])
            return [] if first is None or last is None else self.names[first : last + 1]
        if onward := re.fullmatch(_ONWARD, part):
            first = self._place(onward[1])
            return [] if first is None else self.names[first:]
        words = re.sub(r"(?i)^(units?|serials?|sn)\b[\s:#]*", "", part).split()
        places = [self._place(word) for word in words]
        return [] if None in places else [self.names[p] for p in places if p is not None]

    def _place(self, text: str) -> int | None:
        return self._places.get(name_key(text), self._places.get(_parts(text)))

    @cached_property
    def _places(self) -> dict[object, int]:
        """By name; by name without punctuation and leading zeros; and by a padded number alone."""
        short: dict[object, list[int]] = {}
        for place, name in enumerate(self.names):
            # A bare "2" is not offered for CP-002, since it may be how many units have the fix.
            for key in {_parts(name), *re.findall(r"(?<!\d)0\d+$", name)}:
                short.setdefault(key, []).append(place)
        alone = {key: places[0] for key, places in short.items() if len(places) == 1}
        return alone | {name_key(name): place for place, name in enumerate(self.names)}

    def clocks(self, moments: Iterable[float]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Shared times that include `moments`, and each unit's clock at each (a row a unit)."""
        times, ages = self._history
        some = times[:: 1 + len(times) // _MOST_POINTS]
        wanted = np.unique([*some, times[-1], *moments, self.time])
        return wanted, np.array([np.interp(wanted, times, own) for own in ages])

    @cached_property
    def _history(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        final = {unit.name: unit.age for unit in self.placed.units}
        ends = np.array([final[name] for name in self.names])
        dated = self.placed.clocks
        if dated is None:  # With no dates the units are taken to have started together.
            steps = np.unique(ends)
            ages = np.minimum(ends[:, None], steps[:: 1 + len(steps) // _MOST_POINTS])
        else:
            days = np.unique(dated.clocks.day)
            days = days[:: 1 + len(days) // (5 * _MOST_POINTS)]
            numbers = dated.numbered(pl.DataFrame({"clock": self.names}))["number"].to_numpy()
            ages = dated.clocks.age_at(numbers.repeat(len(days)), np.tile(days, len(ends)))
            ages = np.nan_to_num(ages).reshape(len(ends), len(days))
        ages = np.column_stack([np.zeros_like(ends), ages, ends])
        times, first = np.unique(ages.sum(axis=0), return_index=True)
        return times, ages[:, first]


def joined(rows: pl.DataFrame, fixes: list[Fix], fleet: Fleet, doubts: Doubts) -> list[Fix]:
    """Make one fix of the rows that put one change into different units.

    `fixes` has one for each of `rows`, which are in order of mode and then of time. A row for units
    that already have the mode's last fix is a second fix.
    """
    if not rows["units"].count():
        return fixes
    whole: list[tuple[Fix, dict[str, float | None]]] = []
    for index, (fix, text) in enumerate(zip(fixes, rows["units"], strict=True)):
        units = _units_of(text, rows.slice(index, 1), fleet, doubts)
        for first, fitted in reversed(whole):
            if first.mode != fix.mode:
                whole.append((fix, dict.fromkeys(units, fix.implemented_at)))
                break
            if _continues(first, set(fitted), fix, units):
                # Where a row is closed with no time, all its units' repeats count against the fix.
                at = first.implemented_at if fix.closed else fix.implemented_at
                fitted.update(dict.fromkeys(units - fitted.keys(), at))
                break
        else:
            whole.append((fix, dict.fromkeys(units, fix.implemented_at)))
    return [_rolled_out(fix, fitted, fleet) for fix, fitted in whole]


def _units_of(text: str | None, row: pl.DataFrame, fleet: Fleet, doubts: Doubts) -> set[str]:
    if text is None or len(fleet.names) < 2:
        return set(fleet.names)
    units, unknown = fleet.named_in(text)
    if unknown:
        near = difflib.get_close_matches(unknown[0], fleet.names, n=1)
        cure = f' Did you mean "{near[0]}"?' if near else ""
        taken = "the other units that it names" if units else "all the units"
        names = listed([f'"{name[:40]}"' for name in unknown], joint="or")
        doubts.note(
            row, f"no unit on test is called {names}, so the fix is taken to be in {taken}.{cure}"
        )
    return units or set(fleet.names)


def _continues(first: Fix, covered: set[str], fix: Fix, units: set[str]) -> bool:
    """Whether a row carries on the retrofit that `first` began."""
    if first.rejected or fix.rejected:
        return False
    if first.id is not None and fix.id is not None and name_key(first.id) == name_key(fix.id):
        return True
    alike = first.fef is None or fix.fef is None or first.fef == fix.fef
    return alike and bool(units) and not units & covered


def _rolled_out(fix: Fix, fitted: dict[str, float | None], fleet: Fleet) -> Fix:
    at = [fitted.get(name) for name in fleet.names]
    if fix.implemented_at is None or fix.rejected or set(at) <= {fix.implemented_at}:
        return fix
    times, ages = fleet.clocks(time for time in at if time is not None)
    since = np.array([np.inf if time is None else time for time in at])
    then = np.array([np.interp(time, times, own) for time, own in zip(since, ages, strict=True)])
    run_with = np.maximum(ages - then[:, None], 0).sum(axis=0)
    return replace(
        fix,
        rollout=tuple(zip(times.tolist(), run_with.tolist(), strict=True)),
        fittings=tuple(map(Fitting, fleet.names, at, map(tuple, ages.tolist()))),
    )


def _parts(name: str) -> tuple[str, ...]:
    """A name's words and numbers, such that "CP-2" is "cp 002" and comes before "CP-10"."""
    return tuple(
        p.zfill(20) if p.isdigit() else p for p in re.findall(r"\d+|[^\W\d_]+", name_key(name))
    )
