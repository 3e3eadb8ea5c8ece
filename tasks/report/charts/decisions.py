"""The charts of the in-time decision and of the demonstration test."""

from relgrowth.schemas.status.decision import Decision
from relgrowth.schemas.status.demonstration import Demonstration
from relgrowth.tasks.report.charts.engine.marks import (
    BLUE,
    GRAY,
    GREEN,
    INK,
    ORANGE,
    REQUIREMENT,
    Line,
    Mark,
    Pen,
    Plot,
    Points,
    level,
    stairs,
)
from relgrowth.tasks.report.charts.engine.scales import Axis
from relgrowth.wording.numbers import count, number, percent
from relgrowth.wording.terms import Terms

_MOST_STEPS = 60
_ACCEPT, _REJECT = Pen(GREEN, width=1.6), Pen(ORANGE, "dashed", 1.6)
_GAPS = {
    "undecided": (Pen(GRAY, shape="s", hollow=True), "Undecided"),
    "reject": (Pen(ORANGE, shape="X"), "Reject"),
    "accept": (Pen(BLUE), "Passes, for one look"),
}


def history(decision: Decision, terms: Terms) -> Plot | None:
    """Each gap between failures against the lengths that accept and reject."""
    steps = [step for step in decision.steps if step.accept_from is not None][-_MOST_STEPS:]
    if not steps:
        return None
    order = [step.step for step in steps]
    edges = [edge for step in order for edge in (step - 0.5, step + 0.5)]
    accept = [step.accept_from for step in steps for _ in "ab"]
    reject = [step.reject_before for step in steps for _ in "ab"]
    marks: list[Mark] = [Line(edges, accept, _ACCEPT, "Accepts from here up")]
    if accept != reject:
        marks.insert(0, Line(edges, reject, _REJECT, "Rejects below here"))
    for verdict, (pen, label) in _GAPS.items():
        if alike := [step for step in steps if step.verdict == verdict]:
            x, gaps = [step.step for step in alike], [step.gap for step in alike]
            marks.append(Points(x, gaps, pen, label, size=8 if len(steps) <= 25 else 6))
    accepted = sum(step.verdict == "accept" for step in steps)
    cut = f": the last {_MOST_STEPS}" if len(steps) == _MOST_STEPS else ""
    return Plot(
        f"Each gap against its thresholds{cut}",
        f"Chart of {count(len(steps), 'gap')} between failures, of which {accepted} reached the "
        "length that accepts.",
        Axis.linear("Failure number", edges, "whole", zero=False),
        Axis.linear(
            f"Time since the failure before ({terms.unit})", (v for m in marks for v in m.y)
        ),
        marks,
    )


def evidence(decision: Decision, terms: Terms) -> Plot | None:
    data = decision.evidence
    if len(data.time) < 2 or not data.time[-1]:
        return None
    x = Axis.linear(terms.time_heading, data.time)
    return Plot(
        "Evidence that the requirement is met",
        f"Chart of the evidence against test time. It stands at {number(decision.log_evidence)}, "
        f"and {number(decision.evidence_needed)} is needed to confirm an accept.",
        x,
        Axis.linear("Log likelihood ratio", [*data.log_evidence, decision.evidence_needed]),
        [
            level(x, decision.evidence_needed, Pen(GREEN, "dashed", 1.6), "Needed to confirm"),
            Line(data.time, data.log_evidence, Pen(BLUE), "Evidence"),
        ],
    )


def boundary(test: Demonstration, terms: Terms) -> Plot | None:
    """The failures so far between the lines that end the test."""
    limits = test.plan.boundary
    if not limits.failures:
        return None
    accepts = [(t, n) for t, n in zip(limits.accept_at, limits.failures, strict=True) if t]
    rejects = [(t, n) for t, n in zip(limits.reject_until, limits.failures, strict=True) if t]
    marks: list[Mark] = []
    if rejects:
        times = [0.0, *(time for time, _ in rejects)]
        failures = [*(n for _, n in rejects), rejects[-1][1]]
        marks.append(stairs(times, failures, _REJECT, "Reject on reaching"))
    if accepts:
        times = [*(time for time, _ in accepts), accepts[-1][0]]
        line = stairs([times[0], *times[:-1]], [0, *(n for _, n in accepts)], _ACCEPT)
        marks.append(Line(line.x, line.y, _ACCEPT, "Accept on reaching"))
    # A stage known only by its count has an end, but no path.
    if test.begun and (not test.failures or any(0 < t < test.time for t in test.path.time)):
        times, failures = [0.0, *test.path.time, test.time], [0, *test.path.failures, test.failures]
        marks.append(stairs(times, failures, Pen(BLUE, width=2.6)))
    if test.begun:
        marks.append(Points([test.time], [test.failures], Pen(BLUE), "This test", size=9))
    return Plot(
        "The test against its boundaries",
        f"Chart of {count(test.failures, 'failure')} in {terms.time(test.time)}, against the "
        f"lines that accept and reject. {test.plan.description}",
        Axis.linear(f"{terms.time_heading} in this stage", (v for m in marks for v in m.x)),
        Axis.linear("Failures", (v for m in marks for v in m.y), "whole"),
        marks,
    )


def characteristic(test: Demonstration, terms: Terms) -> Plot | None:
    data = test.plan.characteristic
    if len(data.mtbf) < 2:
        return None
    levels = [terms.level(mtbf) for mtbf in data.mtbf]
    minimum, target = terms.level(test.lower_mtbf), terms.level(test.upper_mtbf)
    marks: list[Mark] = [Line([minimum] * 2, (0, 1), REQUIREMENT, "Requirement")]
    if target:
        marks.insert(0, Line([target] * 2, (0, 1), Pen(INK, "dotted", 1.5), "Design target"))
    marks.append(Line(levels, data.p_accept, Pen(BLUE)))
    return Plot(
        "Operating characteristic",
        f"Chart of the chance of acceptance against the true {terms.measure}. At the requirement "
        f"it is {percent(test.plan.consumer_risk)}.",
        Axis.linear(
            "True reliability" if terms.one_shot else f"True {terms.heading}", levels, zero=False
        ),
        Axis("Chance that the test accepts", 0, 1, style="percent"),
        marks,
    )
