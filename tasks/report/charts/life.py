"""The charts of the life tests."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from relgrowth.schemas.status.life import Life, LifeLevel
from relgrowth.tasks.report.charts.engine.marks import (
    BLUE,
    GRAY,
    GREEN,
    INK,
    REQUIREMENT,
    SERIES,
    Band,
    Line,
    Mark,
    Pen,
    Plot,
    Points,
    level,
    stairs,
)
from relgrowth.tasks.report.charts.engine.scales import Axis
from relgrowth.wording.numbers import count, fef, given, listed, number, percent, shortened
from relgrowth.wording.terms import Terms

Series = Sequence[tuple[float, float]]


def against_stress(life: Life, terms: Terms) -> Plot | None:
    if len(life.curve) < 2:
        return None
    stresses = [point.stress for point in life.curve]
    medians = [point.median for point in life.curve]
    name = "Temperature (°C)" if life.stress == "temperature" else "Stress"
    x = Axis.linear(name, stresses, zero=False)
    marks: list[Mark] = []
    for index, other in enumerate(life.sensitivity):
        fefs = listed([fef(each.fef) for each in life.sensitivity], joint="or")
        label = "" if index else f"After fixes of FEF {fefs}"
        marks.append(_line(other.curve, Pen(GRAY, "dotted", 1.1), label))
    if life.projection:
        marks.append(_line(life.projection.curve, Pen(GREEN, "dash_dot"), "After the logged fixes"))
    if life.required_median:
        label = f"Requirement, {given(life.required_median)}"
        marks.append(level(x, life.required_median, REQUIREMENT, label))
    lower, upper = [m.lower for m in medians], [m.upper for m in medians]
    label = f"As tested, with {terms.bounds_name}"
    marks.append(Band(stresses, lower, upper, Pen(BLUE), label, [m.value for m in medians]))
    tested = [
        (lv.stress, lv.median.value) for lv in life.levels if lv.stress is not None and lv.median
    ]
    if tested:
        marks.append(
            Points([s for s, _ in tested], [m for _, m in tested], Pen(INK), "Test levels")
        )
    y = Axis.log(f"Median life ({terms.unit}), log scale", (v for m in marks for v in m.y))
    if life.use and life.use.stress is not None:
        marks.insert(0, Line([life.use.stress] * 2, (y.low, y.high), Pen(INK, width=1), "In use"))
    return Plot(
        f"Median life against {life.stress}",
        f"Chart of median life against {life.stress}. {life.use.finding if life.use else ''}",
        x,
        y,
        [mark for mark in marks if mark.x],
    )


def probability(life: Life, terms: Terms) -> Plot | None:
    levels = _most_failures([each for each in life.levels if each.points], len(SERIES))
    if not levels:
        return None
    marks: list[Mark] = []
    for each, pen in reversed(list(zip(levels, SERIES, strict=False))):
        marks.append(_line(each.line, Pen(pen.color, width=1.3)))
        marks.append(_line(each.poly_line, Pen(pen.color, "dashed", 1.3)))
        x, y = zip(*each.points, strict=True)
        marks.append(Points(x, y, pen, each.label, size=6.5 if len(x) <= 30 else 4.5))
    if any(each.poly_line for each in levels):
        marks.insert(0, Line((), (), Pen(GRAY, "dashed", 1.3), "Poly-Weibull fit"))
    marks.insert(0, Line((), (), Pen(GRAY, width=1.3), "Weibull fit"))
    shares = [share for each in levels for _, share in each.points]
    low, high = min(0.6 * min(shares), 0.04), max(1 - 0.4 * (1 - max(shares)), 0.6)
    return Plot(
        "Weibull probability plot" + _cut(len(levels), sum(bool(lv.points) for lv in life.levels)),
        f"Probability plot of {count(life.failures, 'failure')}. Points near a straight line "
        "follow one Weibull distribution.",
        Axis.log(f"Life ({terms.unit}), log scale", (t for lv in levels for t, _ in lv.points)),
        Axis("Share of units failed", low, min(high, 0.99999), "weibull", "percent"),
        marks,
    )


def hazard(life: Life, terms: Terms) -> Plot | None:
    levels = _most_failures([each for each in life.levels if each.hazard], len(SERIES) - 1)
    curves = [(each.label, each.hazard) for each in levels]
    if life.use and life.use.hazard and life.use.stress is not None:
        curves.append(("In use", life.use.hazard))
    if not curves:
        return None
    marks = [_line(c, pen, name) for (name, c), pen in zip(curves, SERIES, strict=False)]
    ages, rates = [t for m in marks for t in m.x], [h for m in marks for h in m.y if h]
    # A wear-out hazard starts from zero, which a logarithmic axis would follow for ever.
    floor = 0.02 * min(median(h for _, h in curve) for _, curve in curves)
    shown = [(t, h) for _, curve in curves for t, h in curve if h >= floor] or [(1.0, 1.0)]
    x = Axis.linear(f"Age ({terms.unit})", ages)
    if len(curves) > 1:
        x = Axis.log(f"Age ({terms.unit}), log scale", (t for t, _ in shown))
    return Plot(
        "Hazard",
        "Chart of the failure rate of surviving units against their age. A rising curve is wear.",
        x,
        Axis.log("Failure rate of survivors, log scale", (h for h in rates if h >= floor)),
        marks[::-1],
    )


def incidence(life: Life, terms: Terms) -> list[Plot]:
    """One chart for each of the levels with the most failures."""
    named = [lv for lv in life.levels if any(mode.mode and mode.curve for mode in lv.incidence)]
    # A mode keeps its pen from chart to chart.
    modes = list(dict.fromkeys(m.mode for lv in named for m in lv.incidence if m.curve))
    pens = dict(zip(modes, SERIES, strict=False))
    plots = []
    for each in _most_failures(named, 3):
        drawn = [mode for mode in each.incidence if mode.curve and mode.mode in pens]
        marks = [
            stairs(
                [0, *(t for t, _ in mode.curve), each.longest],
                [0, *(share for _, share in mode.curve), mode.incidence],
                pens[mode.mode],
                mode.mode or "No mode",
            )
            for mode in reversed(drawn)
        ]
        shares = [f"{shortened(m.mode or 'no mode', 40)} {percent(m.incidence)}" for m in drawn]
        y = Axis.linear("Share of units failed", (m.incidence for m in drawn), "percent")
        plots.append(
            Plot(
                f"Incidence by mode: {shortened(each.label, 60)}",
                f"Chart of the share of units that each mode has failed by "
                f"{number(each.longest)} {terms.unit}: {listed(shares, 5)}.",
                Axis.linear(f"Age ({terms.unit})", [each.longest]),
                replace(y, high=min(y.high, 1.02)),
                marks,
            )
        )
    return plots


def _line(series: Series, pen: Pen, label: str = "") -> Line:
    return Line([x for x, _ in series], [y for _, y in series], pen, label)


def _most_failures(levels: Sequence[LifeLevel], most: int) -> list[LifeLevel]:
    """In their own order."""
    kept = sorted(range(len(levels)), key=lambda index: -levels[index].failures)[:most]
    return [levels[index] for index in sorted(kept)]


def _cut(shown: int, total: int) -> str:
    return f": {shown} of {total:,} levels" if shown < total else ""
