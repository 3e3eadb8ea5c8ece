"""The plan against stages as they are really run, and plans worked back from their last test."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.plan import section
from relgrowth.tasks.assess.plan.outline import outline
from relgrowth.tasks.assess.sections import assess
from relgrowth.tasks.assess.stages import section as stages
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.report import page, text
from support.programs import Program
from support.snapshots import snapshot


def schedule(*ends):
    return "".join(
        f'[[stage]]\nname = "DT{i + 1}"\nplanned_end = {end}\n' for i, end in enumerate(ends)
    )


PUMP = "[plan]\ninitial_mtbf = 60\nfirst_stage = 900\ngoal_mtbf = 240\ntotal_time = 6000\n"
PM2 = (
    '[plan]\nmodel = "pm2"\ninitial_mtbf = 25\ntotal_time = 30000\n'
    "management_strategy = 0.95\nfef = 0.8\n"
)
CONTINUOUS = schedule(5000, 15000, 30000) + PM2 + "goal_mtbf = 90\n"
STEPS = CONTINUOUS + 'fixes = "between_stages"\n'


def evenly(*stretches):
    """Failures from (start, end, MTBF)."""
    return np.concatenate([np.arange(start + m, end, m) for start, end, m in stretches])


def planned(times=(), *, still_open=False, **arguments):
    made = snapshot(times, **arguments)
    if still_open:
        made = replace(made, stages=(*made.stages[:-1], replace(made.stages[-1], closed=False)))
    return against_plan(made)


def against_plan(made):
    if not made.time:
        return section.assess(made, None, None)
    rows = stages.assess(made)
    return section.assess(made, rows.rows[-1].mtbf, rows)


def test_a_first_stage_that_ran_a_little_long_is_not_behind(tmp_path):
    times = "; ".join(f"{time:.0f},M{i % 5}" for i, time in enumerate(np.linspace(50, 930, 15)))
    program = Program(tmp_path).configure(PUMP + schedule(900, 2400, 6000))
    program.logs(failures=f"time,mode; {times}", stages="stage,end; DT1,966")
    status = program.logs(actions="mode,fef,implemented_at; M1,0.7,966; M2,0.7,966").analyze()
    result = status.plan.stages[0]
    assert (status.plan.planned_mtbf, result.planned_mtbf) == pytest.approx((60, 60))
    assert result.met
    assert status.plan.standing != "behind"
    assert "behind plan" not in text.text(status).lower()


@pytest.mark.parametrize(
    ("arguments", "waits"),
    [
        ({"stages": {"DT1": 1300}}, True),
        ({"stages": {"Phase A": 1100}}, True),
        ({"stages": {"DT1": 1100}, "still_open": True}, True),
        ({"end": 950}, True),
        ({"end": 1200, "fixes": (Fix("M", 0.7),)}, True),
        ({"end": 1200, "fixes": (Fix("M", 0.7, 400),)}, False),
        ({"end": 1200}, False),
        ({"stages": {"DT1": 1400}, "still_open": True}, False),
        ({"stages": {"DT1": 966, "DT2": 1200}}, False),
    ],
)
def test_how_long_the_jump_waits(arguments, waits):
    plan = planned(evenly((0, 940, 60)), toml=PUMP, **arguments)
    assert (plan.planned_mtbf == 60) == waits
    assert plan.waiting_since == (900 if waits else None)


def test_a_jump_in_a_table_waits_too():
    table = '[plan]\nmodel = "table"\npoints = [[900, 60], [900, 110], [2000, 110]]\n'
    for end in 900, 966:
        assert planned(evenly((0, end, 60)), toml=table, stages={"A": end}).planned_mtbf == 60


def test_a_closed_stage_is_not_still_to_finish():
    made = snapshot(evenly((0, 850, 60)), toml=PUMP + schedule(900, 2400), stages={"DT1": 850})
    html = page.render(assess(made), Look())
    table = html.partition("Stages still to finish")[2].partition("</table>")[0]
    assert "DT2" in table
    assert "DT1" not in table


@pytest.mark.parametrize(
    ("toml", "steps"), [(STEPS, [25, 59.3, 80.1]), (CONTINUOUS, [43, 71.4, 85.8])]
)
def test_the_handbooks_example_in_flat_steps_and_as_averages(toml, steps):
    assert [round(step.mtbf, 1) for step in planned(toml=toml).steps] == steps


@pytest.mark.parametrize("ends", [(5000, 15000, 30000), (5600, 14000, 31000), (4000, 17000, 29000)])
def test_a_program_on_its_steps_is_never_told_that_it_missed(ends):
    times = evenly(*zip((0, *ends), ends, (25.01, 59.4, 80.2), strict=False))
    logged = {f"DT{i + 1}": end for i, end in enumerate(ends)}
    made = snapshot(times, toml=STEPS, stages=logged)
    for now, step in (ends[0], 25), (ends[0] + 300, 59.3), (ends[1], 59.3), (ends[2], 80.1):
        plan = against_plan(made.as_of(now))
        assert (round(plan.planned_mtbf, 1), plan.standing) == (step, "on_track")
    assert [result.met for result in plan.stages] == [True] * 3


@pytest.mark.parametrize("logged", [{"DT1": 9000}, {"DT1": 5000, "DT2": 9000}, None])
def test_a_program_that_never_grows_is_behind_whatever_its_stages(logged):
    plan = planned(evenly((0, 9000, 25)), end=9000, toml=STEPS, stages=logged, still_open=True)
    assert plan.standing == "behind"


@pytest.mark.parametrize(
    ("toml", "at", "suggested"),
    [
        (CONTINUOUS, (5000, 5000, 5020), True),
        (CONTINUOUS, (800, 2100, 5000), False),
        (CONTINUOUS + 'fixes = "continuous"', (5000, 5000, 5000), False),
    ],
)
def test_the_setting_is_suggested_where_the_log_shows_steps(toml, at, suggested):
    fixes = tuple(Fix(f"M{i}", 0.8, time) for i, time in enumerate(at))
    plan = planned(evenly((0, 6000, 90)), toml=toml, stages={"DT1": 5000}, fixes=fixes)
    assert plan.suggests_steps == suggested
    assert any("between_stages" in warning for warning in plan.warnings) == suggested


def test_one_shot_stages_are_judged_by_their_steps():
    toml = schedule(100, 250, 402) + (
        '[plan]\nmodel = "pm2_discrete"\ninitial_reliability = 0.8987\ngoal_reliability = 0.9639\n'
        "total_time = 400\nmanagement_strategy = 0.9\nfef = 0.8\n"
        'fixes = "between_stages"\nfix_lag = 2'
    )
    plan = planned(toml=toml, stages={"DT1": (100, 10), "DT2": (250, 20)}, one_shot=True)
    second = 0.8987 ** (1 - 0.72 * 98 / (39.09 + 98))
    assert [row.planned_reliability for row in plan.stages] == pytest.approx([0.8987, second], 1e-5)
    assert ([row.met for row in plan.stages], plan.standing) == ([True, False], "behind")


@pytest.mark.parametrize(
    ("modes", "ruled_out", "unnamed", "too_few"),
    [(90, 0, 0, False), (50, 0, 0, True), (90, 40, 0, True), (50, 0, 40, False)],
)
def test_the_modes_found_stand_beside_those_planned(modes, ruled_out, unnamed, too_few):
    """τ = 30,000 × (0.76/(1 − 25/90) − 1) = 1,569.2, and 0.038·τ·ln(1 + 5,000/τ) = 85.4."""
    numbers = [i % modes if i < 199 - unnamed else None for i in range(199)]
    columns = {
        "mode": [None if n is None else f"M{n}" for n in numbers],
        "class": ["A" if n is not None and n < ruled_out else None for n in numbers],
    }
    plan = planned(evenly((0, 5000, 25)), toml=STEPS, stages={"DT1": 5000}, columns=columns)
    stage = plan.stages[0]
    assert (stage.expected_modes, stage.planned_share_seen) == pytest.approx((85.4, 0.761), 1e-3)
    assert (stage.new_modes, plan.modes.too_few) == (modes - ruled_out, too_few)
    assert (stage.share_seen is None) == bool(unnamed)


def test_a_log_with_no_modes_is_not_told_that_it_found_too_few():
    plan = planned(evenly((0, 5000, 250)), toml=STEPS, stages={"DT1": 5000})
    assert (plan.modes, plan.stages[0].new_modes) == (None, None)


TEST = '[[stage]]\nname = "OT"\nplanned_end = 33000\ndemonstration = { length = 3000 }\n'
BACKWARD = "[requirement]\nlower_mtbf = 60\n" + schedule(5000, 15000, 30000) + TEST
SHOTS = (
    "[requirement]\nlower_reliability = 0.85\n"
    + schedule(100, 400)
    + '[[stage]]\nname = "OT"\ndemonstration = { length = 60 }\n'
    '[plan]\nmodel = "pm2_discrete"\ninitial_reliability = 0.85\ntotal_time = 400\n'
    "management_strategy = 0.95\nfef = 0.8\nderating = 0.1\n"
)


@pytest.mark.parametrize(
    "plan",
    [
        PM2,
        PM2 + 'fixes = "between_stages"\nfix_lag = 3000\n',
        "[plan]\ninitial_mtbf = 25\nfirst_stage = 5000\ntotal_time = 30000\n",
        "[plan]\ngrowth_rate = 0.3\nfirst_stage = 5000\ntotal_time = 30000\n",
    ],
)
def test_the_demonstration_stage_of_a_plan_worked_back_passes_as_often_as_wanted(plan):
    result = outline(snapshot(toml=BACKWARD + plan + "derating = 0.1").config, one_shot=False)
    allowed = stats.poisson.ppf(0.2, 3000 / 60) - 1
    entering = 0.9 * result.passing.final_mtbf
    assert stats.poisson.cdf(allowed, 3000 / entering) == pytest.approx(0.8)
    assert result.steps[-1].mtbf == pytest.approx(entering)
    assert (result.goal_worked_back, result.total_time) == (True, 30000)


@pytest.mark.parametrize("more", ["", 'fixes = "between_stages"\nfix_lag = 20'])
def test_a_one_shot_plan_is_worked_back(more):
    result = outline(snapshot(toml=SHOTS + more).config, one_shot=True)
    allowed = stats.binom.ppf(0.2, 60, 0.15) - 1
    assert stats.binom.cdf(allowed, 60, 1 / (0.9 * result.passing.final_mtbf)) == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("toml", "keys"),
    [
        (PM2 + "goal_mtbf = 110", {"initial_mtbf", "goal_mtbf", "management_strategy", "fef"}),
        (PM2 + "goal_mtbf = 20", {"initial_mtbf", "goal_mtbf"}),
        (PUMP + "growth_rate = 0.2", {"initial_mtbf", "goal_mtbf", "growth_rate", "total_time"}),
        (PUMP.replace("6000", "800"), {"first_stage", "total_time"}),
        (BACKWARD + PM2 + "derating = 0.3", {"initial_mtbf", "fef", "derating", "length"}),
        (BACKWARD.replace("length = 3000", "length = 50") + PM2, {"length"}),
        (SHOTS + "goal_reliability = 0.99", {"initial_reliability", "goal_reliability"}),
        (
            SHOTS.replace("initial_reliability = 0.85", "initial_reliability = 0.6"),
            {"initial_reliability"},
        ),
    ],
)
def test_an_impossible_plan_is_told_what_to_change_and_each_change_works(toml, keys):
    with pytest.raises(RelgrowthError) as error:
        snapshot(toml=toml)
    cures = dict(re.findall(r"(\w+) = ([\d.]*\d)", str(error.value).partition("just do:")[2]))
    assert keys <= set(cures)
    for key, value in cures.items():
        assert snapshot(toml=re.sub(rf"\b{key} = [\d.]+", f"{key} = {value}", toml)).config.plan


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (PM2, "give goal_mtbf or discovery_time. Or have the goal worked back"),
        (CONTINUOUS + "fix_lag = 500", 'set fixes = "between_stages"'),
        (STEPS + "fix_lag = 30000", "no fix would ever go in"),
        (PM2.replace("pm2", "pm2_discrete"), "for one-shot trials"),
        (BACKWARD.replace("{ length = 3000 }", "true") + PM2, "set upper_mtbf"),
    ],
)
def test_mistakes_in_the_new_keys(toml, message):
    with pytest.raises(RelgrowthError, match=message):
        snapshot(toml=toml)
