"""The charts of failure modes and their fixes."""

from itertools import accumulate

from relgrowth.schemas.status.fixes import Discovery, Ranking
from relgrowth.schemas.status.projection import Projection
from relgrowth.tasks.report.charts.engine.marks import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    PALE,
    REQUIREMENT,
    Bar,
    Bars,
    Fill,
    Line,
    Mark,
    Pen,
    Plot,
    level,
)
from relgrowth.tasks.report.charts.engine.scales import Axis
from relgrowth.tasks.report.charts.growth import observed
from relgrowth.wording.numbers import count, fef, listed, percent, shortened
from relgrowth.wording.states import MODE_CLASSES
from relgrowth.wording.terms import Terms

_MOST_BARS = 10
_FILLS = {
    "A": Fill(MODE_CLASSES["A"], ORANGE),
    "BD": Fill(MODE_CLASSES["BD"], BLUE, "striped"),
    "BC": Fill(MODE_CLASSES["BC"], GREEN, "outline"),
}


def pareto(projection: Projection) -> Bars | None:
    if not projection.modes:
        return None
    modes = [(mode.mode, mode.failures, _FILLS[mode.mode_class]) for mode in projection.modes]
    if projection.unnamed_failures:
        modes.append(("No mode logged", projection.unnamed_failures, _FILLS["A"]))
    top = sorted(modes, key=lambda mode: -mode[1])[:_MOST_BARS]
    total = sum(failures for _, failures, _ in modes) or 1
    bars = [
        Bar(name, failures, fill, f"{failures:,}", percent(so_far / total))
        for (name, failures, fill), so_far in zip(top, accumulate(m[1] for m in top), strict=True)
    ]
    leaders = listed([f"{shortened(bar.name, 40)} ({bar.text})" for bar in bars[:3]])
    return Bars(
        "Failures by mode" + (f": the top {len(top)}" if len(top) < len(modes) else ""),
        f"Pareto chart of failures by mode, with each mode's fix status. The largest: {leaders}.",
        "Failures",
        bars,
        "Running share",
    )


def sensitivity(projection: Projection, terms: Terms) -> Bars | None:
    """The projection as claimed, and with one FEF for every delayed fix."""
    if not projection.delayed_modes:
        return None
    claimed = projection.projected_mtbf.value, projection.growth_potential_mtbf.value
    other = Fill("", PALE)
    cases = [
        ("Demonstrated", Fill("", BLUE), projection.demonstrated_mtbf.value, None),
        ("As claimed", Fill("", GREEN), *claimed),
        *(
            (f"All at FEF {fef(row.fef)}", other, row.projected_mtbf, row.growth_potential_mtbf)
            for row in projection.sensitivity
        ),
    ]
    bars = [
        Bar(
            name, terms.level(mtbf) or 0, fill, terms.figure(mtbf), terms.figure(top) if top else ""
        )
        for name, fill, mtbf, top in cases
    ]
    if minimum := terms.level(terms.minimum):
        written = terms.limit(terms.minimum, unit=False)
        bars.append(Bar("Requirement", minimum, Fill("", ORANGE, "outline"), written))
    said = [
        f"{b.name}: {b.text}" + (f", growth potential {b.aside}" if b.aside else "") for b in bars
    ]
    return Bars(
        "The projection, if the fixes are weaker or stronger",
        f"Chart of the projected {terms.measure}. {'. '.join(said)}.",
        terms.heading,
        bars,
        "Growth potential",
    )


def ladder(ranking: Ranking, terms: Terms) -> Plot | None:
    """The MTBF as the ranked fixes are made one after another."""
    mtbfs = [ranking.demonstrated_mtbf, *(row.cumulative_mtbf for row in ranking.rows)]
    levels = [terms.level(mtbf) for mtbf in mtbfs if mtbf]
    if len(levels) < 3:
        return None
    fixes = list(range(len(levels)))
    x = Axis.linear("Fixes made, the greatest gain first", fixes, "whole")
    marks: list[Mark] = [Line(fixes, levels, Pen(BLUE, width=1.2))]
    if minimum := terms.level(terms.minimum):
        marks.append(level(x, minimum, REQUIREMENT, "Requirement"))
    marks.append(observed(fixes, levels, "Expected"))
    return Plot(
        "What the next fixes would give",
        f"Chart of the {terms.measure} as open modes are fixed, from {terms.amount(mtbfs[0])} to "
        f"{terms.figure(mtbfs[len(levels) - 1])} after {len(levels) - 1} fixes.",
        x,
        Axis.linear(terms.heading, [*levels, minimum], zero=not terms.one_shot),
        marks,
    )


def discovery(found: Discovery, terms: Terms) -> Plot | None:
    if len(found.time) < 2:
        return None
    return Plot(
        "New modes found",
        f"Chart of the discovery of {count(found.modes, 'mode')} over the test. {found.verdict}",
        Axis.linear(terms.time_heading, found.time),
        Axis.linear("Modes seen so far", [*found.observed, *found.fitted], "whole"),
        [
            Line((0, *found.time), (0, *found.fitted), Pen(INK, width=1.5), "Fit"),
            observed(found.time, found.observed),
        ],
    )
