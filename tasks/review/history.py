"""A program's assessments and baselines, as much as suits one page."""

from dataclasses import dataclass

from relgrowth.models.estimate import Estimate
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.warehouse import assessments, baselines
from relgrowth.warehouse.assessments import Summary
from relgrowth.warehouse.baselines import Baseline
from relgrowth.warehouse.connection import reading
from relgrowth.wording import states

_ON_A_PAGE = 50
_PATIENCE = 5.0


@dataclass(frozen=True)
class Line:
    """One assessment."""

    summary: Summary
    names: tuple[str, ...]
    """Its baselines, and the stage that it ends."""

    @property
    def mtbf(self) -> Estimate:
        """As it was published."""
        return Estimate(self.summary.mtbf, self.summary.mtbf_lower, self.summary.mtbf_upper)

    @property
    def plan(self) -> str:
        """Its standing in words, if it has one."""
        return states.PLAN[self.summary.standing][0] if self.summary.standing else ""

    @property
    def decision(self) -> str:
        """Its acceptance in words, if it has one."""
        return (
            states.outcome_words((self.summary.acceptance, False))
            if self.summary.acceptance
            else ""
        )


@dataclass(frozen=True)
class History:
    """Both lists of lines have the newest first."""

    last: int
    lines: tuple[Line, ...]
    named: tuple[Line, ...]
    """Those with a name, however old."""
    baselines: tuple[Baseline, ...]

    def reference_for(self, number: int) -> int | None:
        """What to compare an assessment with: the last named one before it, or the one before."""
        named = (line.summary.assessment for line in self.named)
        return next((each for each in named if each < number), number - 1 or None)


def of(folder: ProgramFolder, before: int | None = None) -> History:
    """The latest assessments, or those that came before a number."""
    with reading(folder, _PATIENCE) as db:
        summaries, named = assessments.history(db), baselines.every(db)
    lines = [Line(each, _names(each, named)) for each in reversed(summaries)]
    shown = [line for line in lines if before is None or line.summary.assessment < before]
    return History(
        last=summaries[-1].assessment if summaries else 0,
        lines=tuple(shown[:_ON_A_PAGE]),
        named=tuple(line for line in lines if line.names),
        baselines=tuple(named),
    )


def _names(summary: Summary, named: list[Baseline]) -> tuple[str, ...]:
    own = [each.name for each in named if each.assessment == summary.assessment]
    return (*own, *([f"end of {summary.stage}"] if summary.stage else []))
