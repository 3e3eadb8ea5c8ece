"""What further fixes, more test or another pace would do, by the forecast's own model."""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path

from relgrowth.models._reliability import reliabilities
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.names import name_key
from relgrowth.schemas.what_if import AskedFix, FewestFixes, FewestHours, Prospect, WhatIf
from relgrowth.tasks.assess.forecast import schedule
from relgrowth.tasks.assess.history.recall import Recalled, recall
from relgrowth.tasks.assess.mode_model.fitted import USUAL_FEF, Fits
from relgrowth.tasks.assess.mode_model.section import check_design_evolves
from relgrowth.tasks.program import stored_status
from relgrowth.tasks.review.scenario import backward
from relgrowth.tasks.review.scenario.dates import Pace
from relgrowth.wording.numbers import count, given, listed, shortened

__all__ = ["what_if"]

_REACH = 5
"""More test is within reach up to this multiple of the test so far."""
_FAR, _FARTHEST = 3, 1000

Fixes = Mapping[str, float | None] | Iterable[str]


def what_if(
    program: str | Path,
    fixes: Fixes = (),
    add_time: float = 0.0,
    *,
    units: int | None = None,
    per_week: float | None = None,
    chance: float = 0.80,
) -> WhatIf:
    """The forecast of a program's latest assessment, with some changes. Nothing is stored.

    Parameters
    ----------
    program
        The program's folder.
    fixes
        The modes to fix at once, or a mapping from each to the FEF claimed for its fix. With no
        FEF, a mode has that of its open fix, or else the program's default.
    add_time
        Test time past the planned end, or past now if none lies ahead, in the program's unit.
    units, per_week
        The number of units on test from now on, or the test time a week of them all together.
        Either changes the dates, and nothing else.
    chance
        The chance of meeting the requirement that the backward answers aim at.

    Examples
    --------
    `pump` is a folder that holds the example "crow_extended", and has been run once.

    >>> answer = what_if(pump, add_time=100)
    >>> answer.after.end - answer.before.end
    100.0
    """
    outlook = Outlook.of(ProgramFolder.at(program))
    return outlook.answer(fixes, add_time, units=units, per_week=per_week, chance=chance)


class Outlook:
    """One assessment's model, fitted once, to put questions to."""

    def __init__(self, stored: Recalled) -> None:
        self.status, self._stored = stored.status, stored
        snapshot, config = stored.snapshot, stored.config
        fits = Fits(snapshot)
        try:
            check_design_evolves(fits)
            self._model = fits.complete
        except CannotEstimate as reason:
            raise RelgrowthError(f"There is no forecast to change. {reason}") from None
        self._now, self._time = fits.complete_through, snapshot.time
        self.planned_end = schedule.end_ahead(snapshot)
        self._required = (
            config.requirement.minimum(snapshot.one_shot) if config.requirement else None
        )
        self.pace = Pace.of(snapshot, stored.books.records.rows["usage"])

    @classmethod
    def of(cls, folder: ProgramFolder) -> "Outlook":
        """Of the latest assessment."""
        return cls(recall(folder, stored_status.number_of(folder, None)))

    @cached_property
    def claims(self) -> dict[str, float]:
        """Every mode that can be fixed, with the FEF that it has if none is given."""
        default = self._stored.config.projection.default_fef
        usual = USUAL_FEF if default is None else default
        return {mode.name: self._planned.get(mode.name, usual) for mode in self._model.modes}

    @cached_property
    def open_modes(self) -> list[str]:
        """Those that the report ranks, the greatest gain first."""
        ranking = self.status.fixes.ranking if self.status.fixes else None
        return [row.mode for row in (ranking.rows if ranking else ()) if row.mode in self.claims]

    def answer(
        self,
        fixes: Fixes,
        add_time: float,
        *,
        units: int | None,
        per_week: float | None,
        chance: float,
    ) -> WhatIf:
        """See `what_if`."""
        self._check(add_time, units, per_week, chance)
        asked, pace = self._named(fixes), self.pace.changed(units, per_week)
        end = self.planned_end or self._time
        by_fixes = self._fewest_fixes(asked, end + add_time, chance)
        by_test, together = self._fewest_hours(asked, end + add_time, chance, pace), None
        if (
            by_fixes
            and by_fixes.modes
            and by_test
            and by_fixes.outcome == by_test.outcome == "out_of_reach"
        ):
            every = asked | {mode: self.claims[mode] for mode in by_fixes.modes}
            together = self._fewest_hours(every, end + add_time, chance, pace)
        return WhatIf(
            program=self.status.program,
            assessment=self.status.assessment or 0,
            provisional=self.status.provisional,
            requirement_mtbf=self._required,
            planned_end=self.planned_end,
            fixes=tuple(
                AskedFix(
                    mode=mode,
                    fef=fef,
                    expected_fef=self._model.expected_fef(fef),
                    planned=mode in self._planned,
                )
                for mode, fef in asked.items()
            ),
            add_time=add_time,
            before=self._prospect({}, end, self.pace),
            after=self._prospect(asked, end + add_time, pace),
            chance=chance,
            fewest_fixes=by_fixes,
            fewest_hours=by_test,
            with_every_fix=together,
            warnings=tuple(self._warnings(end + add_time, add_time, units)),
        )

    @cached_property
    def _planned(self) -> dict[str, float]:
        model = self._model
        return {mode.name: fef for mode in model.modes if (fef := mode.open_fef(model.end))}

    def _check(
        self, add_time: float, units: int | None, per_week: float | None, chance: float
    ) -> None:
        most = _FARTHEST * self._time
        if not 0 <= add_time <= most:
            raise RelgrowthError(
                f"The time to add must be from 0 to {given(most)}, not {add_time:g}."
            )
        if units is not None and not 1 <= units <= 1_000_000:
            raise RelgrowthError(f"The number of units must be from 1 to a million, not {units}.")
        if per_week is not None and not 0 < per_week < math.inf:
            raise RelgrowthError(f"The test time a week must be above 0, not {per_week:g}.")
        if not 0 < chance < 1:
            raise RelgrowthError(f"The chance must be between 0 and 1, as 0.8 is, not {chance:g}.")

    def _named(self, fixes: Fixes) -> dict[str, float]:
        """Each mode as the log spells it, with its FEF."""
        if not isinstance(fixes, Mapping):
            fixes = dict.fromkeys([fixes] if isinstance(fixes, str) else fixes)
        known, asked = {name_key(mode): mode for mode in self.claims}, {}
        for name, fef in fixes.items():
            if (mode := known.get(name_key(name))) is None:
                near = [known[key] for key in difflib.get_close_matches(name_key(name), known)]
                offered = listed([f'"{each}"' for each in near or self.open_modes], joint="or")
                advice = f"Did you mean {offered}?" if offered else "No mode is open."
                raise RelgrowthError(
                    f'No counted failure has the mode "{shortened(name, 80)}". {advice}'
                )
            if fef is not None and not 0 <= fef <= 1:
                raise RelgrowthError(f'The FEF of "{mode}" must be from 0 to 1, not {fef:g}.')
            asked[mode] = self.claims[mode] if fef is None else fef
        return asked

    def _prospect(self, fixes: Mapping[str, float], end: float, pace: Pace) -> Prospect:
        future, confidence = self._model.future(fixes, self._now), self.status.confidence
        mtbf, required = future.mtbf(end, confidence), self._required
        needed = future.times_to_reach(required, 0.5)[0] if required else None
        return Prospect(
            end=end,
            end_date=pace.date_of(end),
            mtbf=mtbf,
            reliability=reliabilities(mtbf, self._model.one_shot),
            p_requirement=future.p_meets(required, end) if required else None,
            failures=future.failures_between(self._now, end, confidence)
            if end > self._now
            else Estimate(0, 0, 0),
            time_needed=needed,
            date_needed=pace.date_of(needed),
            met_already=needed == self._now,
            per_week=pace.per_week,
        )

    def _fewest_fixes(
        self, asked: dict[str, float], end: float, chance: float
    ) -> FewestFixes | None:
        if not (required := self._required):
            return None
        return backward.fewest_fixes(
            lambda more: self._model.future(asked | dict(more), self._now).p_meets(required, end),
            {mode: self.claims[mode] for mode in self.open_modes if mode not in asked},
            chance,
        )

    def _fewest_hours(
        self, asked: dict[str, float], end: float, chance: float, pace: Pace
    ) -> FewestHours | None:
        if not (required := self._required):
            return None
        future = self._model.future(asked, self._now)
        found = backward.fewest_hours(
            lambda added: future.p_meets(required, end + added), _REACH * self._time, chance
        )
        if found.outcome != "reachable":
            return found
        return found.model_copy(update={"end_date": pace.date_of(end + found.add_time)})

    def _warnings(self, end: float, add_time: float, units: int | None) -> Iterator[str]:
        if self.status.acceptance == "failed":
            yield "The demonstration has failed, and no chance that is given here undoes that."
        yield from self.status.forecast.warnings if self.status.forecast else ()
        if add_time and end > _FAR * self._now:
            reach = given(end / self._now, 2)
            yield f"With the added time it looks ahead to {reach} times the test so far."
        if units is not None:
            lately = count(self.pace.units, "unit")
            yield f"Each unit is taken to be as busy as the {lately} on test lately."
