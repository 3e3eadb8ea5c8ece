"""What an assessment says of the one before: new failures, and stages that were restated."""

from datetime import datetime

import pytest

from relgrowth.tasks.report import page

FAILURES = "id,time,date,mode,description; F1,10,2026-03-02,Seal,Drips; F2,40,2026-03-04,Fan,"


@pytest.mark.system
def test_the_new_failures_are_listed_with_the_datas_date(program):
    first = program.logs(failures=FAILURES).assess()
    assert [each.id for each in first.data.latest_failures] == ["F2", "F1"]
    late = "F3,90,2026-03-09,Seal,Pours; F4,20,2026-03-03,Fan,<b>Late</b>"
    status = program.logs(failures=f"{FAILURES}; {late}").assess()
    assert [(f.id, f.time, f.description) for f in status.changes.failures] == [
        ("F3", 90, "Pours"),
        ("F4", 20, "<b>Late</b>"),
    ]
    assert status.data.last_date == datetime(2026, 3, 9)


@pytest.mark.system
def test_a_closed_stage_keeps_its_mark_until_its_first_figures_hold_again(program):
    def after(more, end=50):
        program.logs(failures=f"{FAILURES}; {more}", stages=f"stage,end; A,{end}")
        return program.assess()

    after("F3,90,,,")
    assert after("F3,90,,,; F4,95,,,").changes.restated == ()
    after("F3,45,,,; F4,95,,,")
    status = after("F3,45,,,; F4,95,,,; F5,99,,,", end=60)
    (first,) = status.changes.restated
    assert (first.until, first.failures, first.end, first.average_mtbf) == (3, 2, 50, 25)
    assert status.stages_closed == ()
    assert "Up to assessment 3, A had 2 failures" in page.render(status, program.settings().look)
    assert after("F3,90,,,; F4,95,,,; F5,99,,,").changes.restated == ()
