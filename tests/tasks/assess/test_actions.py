"""The audit of retrofits and second fixes, and the list of the actions that are open."""

import pytest

from relgrowth.tasks.report import page

# Two units run 10 hours a day through March.
READINGS = "unit,date,reading; A,2026-03-01,0; B,2026-03-01,0; A,2026-03-31,300; B,2026-03-31,300"


def logged(program, actions, **days):
    rows = [
        f"{name[-1]},2026-03-{day:02},{10 * (day - 1)},{name[:-2]}"
        for name, own in days.items()
        for day in own
    ]
    return program.logs(
        usage=READINGS,
        failures="; ".join(["unit,date,time,mode", *rows]),
        actions="; ".join(["id,mode,fef,status,date,units,Owner,Due date", *actions]),
    )


def test_repeats_on_units_without_the_fix_are_the_old_designs(program):
    fix = ["CA-1,Seal,0.9,closed,2026-03-11,A,,"]
    status = logged(program, fix, Seal_A=[3, 8], Seal_B=[5, 13, 17, 21, 25, 29]).analyze(end=600)
    (row,) = status.fixes.audit.rows
    # The old design ran 100 hours in A and 300 in B, of which 40 before the mode was first seen.
    assert (row.failures_before, row.time_before) == (7, pytest.approx(360))
    assert (row.failures_after, row.time_after, row.came_back) == (0, pytest.approx(200), False)
    assert [(u.unit, u.time_before, u.failures_before, u.time_after) for u in row.units] == [
        ("A", 100, 2, 200),
        ("B", 300, 6, 0),
    ]
    assert status.fixes.advice.startswith("Finish the retrofit for Seal")
    (action,) = status.actions.rows
    assert action.units_left == ("B",)
    assert action.mtbf_gain == status.fixes.ranking.rows[0].mtbf_gain > 0
    assert 'class="defect"' not in page.render(status, program.settings().look)


def test_a_fix_that_fails_where_it_is_fitted_is_not_one_to_finish(program):
    fix = ["CA-1,Seal,0.9,closed,2026-03-11,A,,"]
    status = logged(program, fix, Seal_A=[3, 13, 17, 21, 25, 29], Seal_B=[5]).analyze(end=600)
    assert status.fixes.audit.rows[0].came_back
    assert status.fixes.advice.startswith("Find a better fix for Seal")


def test_a_first_fix_that_failed_stays_beside_the_second(program):
    fixes = ["CA-1,Seal,0.9,closed,2026-03-06,All,,", "CA-2,Seal,0.8,closed,2026-03-16,All,,"]
    status = logged(program, fixes, Seal_A=[2, 7, 10, 13], Seal_B=[8, 11, 15]).analyze(end=600)
    audit = status.fixes.audit
    (second,) = audit.rows
    (first,) = second.earlier
    assert (first.id, first.failures_after, first.time_after) == ("CA-1", 6, 200)
    assert (second.id, second.failures_after, second.time_after) == ("CA-2", 0, 300)
    assert first.finding == "fell_short"
    assert "CA-1, fixed at 100 hours, since replaced" in page.render(
        status, program.settings().look
    )
    assert (audit.came_back, audit.fixed_modes, status.actions) == ((), 1, None)


@pytest.mark.system
def test_open_actions_come_overdue_first_and_then_by_gain(program):
    actions = [
        "CA-1,Fan,0.7,open,,,Thermal,2099-01-01",
        "CA-2,Seal,0.8,open,,,Seals,",
        "CA-3,Plug,0.5,open,,,<i>Wiring</i>,2020-03-20",
        "CA-4,Belt,0.5,closed,2026-03-20,,Drives,2020-03-10",
        "CA-5,Seal,0.9,rejected,,,Seals,2020-03-10",
    ]
    logged(program, actions, Seal_A=[3, 9, 15, 21, 27], Fan_B=[5, 25], Plug_A=[7], Belt_B=[2])
    status = program.assess()
    rows = status.actions.rows
    assert [(r.id, r.overdue) for r in rows] == [("CA-3", True), ("CA-2", False), ("CA-1", False)]
    assert rows[1].mtbf_gain > rows[2].mtbf_gain > rows[0].mtbf_gain > 0
    shown = program.sql("SELECT id, owner, year(due), overdue, mtbf_gain FROM actions ORDER BY id")
    assert shown[2:] == [
        ("CA-3", "<i>Wiring</i>", 2020, True, rows[0].mtbf_gain),
        ("CA-4", "Drives", 2020, None, None),
        ("CA-5", "Seals", 2020, None, None),
    ]
    html = page.render(status, program.settings().look)
    assert "&lt;i&gt;Wiring" in html
    assert "<i>Wiring" not in html
