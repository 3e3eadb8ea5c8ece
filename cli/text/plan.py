"""A program's planning, as text for the terminal."""

from collections.abc import Callable, Iterator

import numpy as np

from relgrowth.cli.text.table import aligned
from relgrowth.schemas.config.planning import Requirement
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.decision import FalseAccept
from relgrowth.schemas.status.demonstration import DemonstrationPlan
from relgrowth.schemas.status.plan import Plan
from relgrowth.schemas.status.planning import Planning
from relgrowth.wording.numbers import chance, given, number, percent
from relgrowth.wording.terms import Terms

_MODELS = {
    "idealized": "idealized curve",
    "pm2": "PM2 curve",
    "pm2_discrete": "PM2-Discrete curve",
    "table": "tabulated curve",
}
_COLUMNS, _ROWS = 64, 13
_LONGEST_RULES = 12


def render(result: Planning, config: ProgramConfig, *, hint: bool) -> list[str]:
    """The paragraphs. `hint` adds how to get the curve as a picture."""

    def figure(mtbf: float) -> str:
        return Terms("", result.one_shot).figure(mtbf)

    parts = []
    if plan := result.plan:
        minimum = config.requirement.minimum(result.one_shot) if config.requirement else None
        drawing = _drawing(plan, minimum, result, figure)
        parts += [
            _parameters(plan, result),
            drawing + ("\nFor a picture, add --chart plan.png." if hint else ""),
        ]
        parts += [_steps(plan, result, figure)] if plan.steps else []
        parts += filter(None, [_passing(plan, Terms.of_program(config, result.one_shot))])
    tests = {"Fixed": result.fixed, "Sequential": result.sequential}
    named = {name: test for name, test in tests.items() if test}
    named |= {f'"{stage}"': test for stage, test in result.prescribed.items()}
    if named:
        parts += [_tests(named, result, config), _characteristics(named, result, figure)]
    if result.sequential:
        parts.append(_rules(result.sequential, result.time_unit))
    if result.false_accept:
        parts.append(_false_accepts(result.false_accept))
    signs = [*(plan.warning_signs if plan else ()), *result.warnings]
    if signs:
        parts.append("\n".join(["Warning signs", *(f"- {sign}" for sign in signs)]))
    elif plan:
        parts.append("The plan shows none of the usual warning signs.")
    if result.skipped:
        parts.append("\n".join(dict.fromkeys(result.skipped.values())))
    return parts


def _parameters(plan: Plan, result: Planning) -> str:
    unit, one_shot = result.time_unit, result.one_shot
    first, goal = (
        Terms(unit, one_shot).amount(mtbf) for mtbf in (plan.curve.mtbf[0], plan.goal_mtbf)
    )
    lines = [
        f"{result.program}: {_MODELS[plan.model]}, from {first} "
        f"to {goal} in {given(plan.total_time)} {unit} of test"
    ]
    notes = {plan.solved_for: "  (solved for)"}
    if plan.goal_worked_back:
        notes["goal_reliability" if one_shot else "goal_mtbf"] = "  (from the demonstration test)"
    lines += [
        f"  {key} = {value:.6g}{notes.get(key, '')}" for key, value in plan.parameters.items()
    ]
    if plan.fixes == "between_stages":
        lag = f", for the modes found up to {given(plan.fix_lag)} {unit} before the end"
        lines.append(f"Fixes go in between stages{lag if plan.fix_lag else ''}.")
    if plan.growth_potential_mtbf:
        lines.append(
            f"The growth potential is {Terms(unit, one_shot).amount(plan.growth_potential_mtbf)}."
        )
    return "\n".join(lines)


def _drawing(
    plan: Plan, minimum: float | None, result: Planning, figure: Callable[[float], str]
) -> str:
    """The curve in plain ASCII, which every terminal and pipe can take."""
    end = plan.curve.time[-1]
    times = (np.arange(_COLUMNS) + 0.5) / _COLUMNS * end
    top = max(*plan.curve.mtbf, minimum or 0)
    grid = np.full((_ROWS, _COLUMNS), " ")

    def row(mtbf: float) -> int:
        return round((1 - mtbf / top) * (_ROWS - 1))

    labels = {row(mtbf): figure(mtbf) for mtbf in (plan.curve.mtbf[0], plan.goal_mtbf)}
    key = ["* curve"]
    if minimum:
        grid[row(minimum)] = "."
        labels.setdefault(row(minimum), figure(minimum))
        key.append(". requirement")
    for column, mtbf in enumerate(np.interp(times, plan.curve.time, plan.curve.mtbf).tolist()):
        grid[row(mtbf), column] = "*"
    for step in plan.steps:
        line, within = grid[row(step.mtbf)], (step.start < times) & (times <= step.end)
        line[within] = np.where(line[within] == "*", "#", "=")
    key += ["= stage step", "# both"] if plan.steps else []
    margin = max(map(len, labels.values()))
    lines = [f"{labels.get(i, ''):>{margin}} |{''.join(x)}".rstrip() for i, x in enumerate(grid)]
    axis = f"{given(end)} {result.time_unit}"
    return "\n".join(
        [
            f"{'Reliability' if result.one_shot else 'MTBF'}   ({', '.join(key)})",
            *lines,
            f"{'':{margin}} +{'-' * _COLUMNS}",
            f"{'':{margin}} 0{axis:>{_COLUMNS}}",
        ]
    )


def _steps(plan: Plan, result: Planning, figure: Callable[[float], str]) -> str:
    planned = "Planned reliability" if result.one_shot else "Planned MTBF"
    modes = plan.steps[0].expected_modes is not None
    rows = [
        [
            step.stage + (" (demonstration)" if step.demonstration else ""),
            given(step.start),
            given(step.end),
            figure(step.mtbf),
            number(step.expected_failures),
            *([number(step.expected_modes), percent(step.share_seen)] if modes else []),
        ]
        for step in plan.steps
    ]
    header = ["Stage", "From", "To", planned, "Expected failures"]
    if not modes:
        return aligned([header, *rows])
    return (
        aligned([[*header, "New modes", "Rate seen"], *rows])
        + "\nThe last two are of the correctable modes, and of their share of the failure rate."
    )


def _passing(plan: Plan, terms: Terms) -> str:
    if (passing := plan.passing) is None or not (
        passing.stage or passing.p_growth_test is not None
    ):
        return ""
    lines = [
        f"A system that follows the plan ends its growth at {terms.amount(passing.final_mtbf)}."
    ]
    if passing.stage:
        lost = f", after a derating of {percent(plan.derating)}" if plan.derating else ""
        lines += [
            f'  "{passing.stage}": {passing.test}',
            f"  The chance that it passes{lost}: {chance(passing.p_demonstration)}",
            f"  For a chance of {chance(passing.wanted)}, growth must reach "
            f"{terms.amount(passing.needed_mtbf)}.",
        ]
    if passing.p_growth_test is not None:
        lines.append(
            f"  The chance that the growth test's own data show {terms.limit(terms.minimum)} with "
            f"{percent(passing.confidence)} confidence: {chance(passing.p_growth_test)}"
        )
    if passing.p_growth_test_as_drawn is not None:
        lines.append(
            "  That is the handbook's figure. Allowing for the level first stage, it is "
            f"{chance(passing.p_growth_test_as_drawn)}."
        )
    return "\n".join(lines)


def _tests(tests: dict[str, DemonstrationPlan], result: Planning, config: ProgramConfig) -> str:
    unit, terms = result.time_unit, Terms("", result.one_shot)

    def share(value: float | None) -> str:
        return "-" if value is None else f"{value:.1%}"

    plans = tests.values()
    rows = [
        ["Demonstration test", *tests],
        [f"Longest, {unit}", *(given(t.length) for t in plans)],
        ["Most failures allowed", *(f"{t.allowed_failures:,}" for t in plans)],
        [f"Soonest accept, {unit}", *(given(t.shortest_accept) for t in plans)],
        [f"Mean {unit} at the minimum", *(_amount(t.expected_time_lower) for t in plans)],
        [f"Mean {unit} at the target", *(_amount(t.expected_time_upper) for t in plans)],
        ["Consumer's risk", *(share(t.consumer_risk) for t in plans)],
        ["Producer's risk", *(share(t.producer_risk) for t in plans)],
    ]
    if result.plan:
        rows.append(["Accepts the plan's goal", *(share(t.p_accept_at_goal) for t in plans)])
    wanted = percent(1 - (config.requirement or Requirement()).producer_risk)
    rows.append(
        [f"Goal that passes {wanted} of the time", *(terms.figure(t.needed_goal) for t in plans)]
    )
    derated = bool(config.plan and config.plan.derating)
    return aligned(rows) + ("\nThe last two rows allow for the derating." if derated else "")


def _characteristics(
    tests: dict[str, DemonstrationPlan], result: Planning, figure: Callable[[float], str]
) -> str:
    curves = [test.characteristic for test in tests.values()]
    # Counted from the top, since a low reliability cuts points off the bottom.
    rows = [
        [figure(curves[0].mtbf[i]), *(f"{curve.p_accept[i]:.1%}" for curve in curves)]
        for i in range(len(curves[0].mtbf))[::-4][::-1]
    ]
    header = ["True reliability" if result.one_shot else "True MTBF", *tests]
    return "Operating characteristic: the chance of an accept\n" + aligned([header, *rows])


def _rules(test: DemonstrationPlan, unit: str) -> str:
    def rows() -> Iterator[list[str]]:
        yield ["Failures", f"Reject by, {unit}", f"Accept at, {unit}"]
        rules = test.boundary
        stride = 1 + (len(rules.failures) - 1) // _LONGEST_RULES
        for i in sorted({*range(0, len(rules.failures), stride), len(rules.failures) - 1}):
            yield [
                f"{rules.failures[i]:,}",
                _amount(rules.reject_until[i]),
                _amount(rules.accept_at[i]),
            ]

    more = (
        "\n--json gives more of the rows." if len(test.boundary.failures) > _LONGEST_RULES else ""
    )
    return f"The sequential test's rules\n{aligned(list(rows()))}{more}"


def _false_accepts(figures: FalseAccept) -> str:
    return (
        f"A system stuck at the minimum, watched for {figures.failures} failures "
        f"({figures.programs:,} simulated programs):\n"
        f"  accepted at some point by the in-time rule: {chance(figures.in_time)}\n"
        f"  accepted and confirmed: {chance(figures.confirmed)}"
    )


def _amount(value: float | None) -> str:
    return "-" if value is None else number(value)
