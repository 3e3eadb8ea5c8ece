"""One workbook as a lab keeps it, and small logs in the shapes of public ones."""

from datetime import date, timedelta

import numpy as np
import pytest

from relgrowth.tasks.report.text import text
from support.log_forms import as_xlsx

START = date(2026, 6, 15)
PACE = {"CP-001": 12, "CP-002": 11, "CP-003": 11.5}
"""Hours a day."""
DAYS = [2, 3, 5, 6, 8, 9, 11, 13, 16, 19, 23, 27, 33]
TITLE = [
    ["CP-200 Reliability Growth Test"],
    ["Contract:", "C-0042", None, "Prepared by:", "Lab"],
    [],
]
PLAN = "[plan]\ninitial_mtbf = 60\nfirst_stage = 900\ngoal_mtbf = 240\ntotal_time = 6000"
TEST_TIME = 35 * sum(PACE.values())


def workbook(*, wide, last_typed_as=1):
    def on(day):
        return START + timedelta(days=day)

    incidents = [["FR No.", "Date", "Unit S/N", "ETM hours", "Root cause / failure mode", "Owner"]]
    for number, day in enumerate(DAYS):
        unit = list(PACE)[number % 3]
        mode = ("Seal leak", "Bearing noise")[number % 2]
        incidents.append([f"FR-{number:03}", on(day), unit, PACE[unit] * day, mode, "Design"])
    incidents[-1][3] *= last_typed_as
    weeks = range(0, 36, 7)
    if wide:
        meters = [["Date", *PACE, "Total"]]
        meters += [[on(d), *(d * p for p in PACE.values()), d * sum(PACE.values())] for d in weeks]
    else:
        meters = [["Date", "Unit S/N", "ETM hours", "Read by"]]
        meters += [[on(d), unit, d * pace, "Lab"] for d in weeks for unit, pace in PACE.items()]
    return as_xlsx({"Incidents": TITLE + incidents, "Hour meters": TITLE + meters})


def crow(times, end):
    """β and the MTBF at the end by maximum likelihood, as MIL-HDBK-189C gives them."""
    beta = len(times) / np.log(end / np.array(times)).sum()
    return pytest.approx((beta, end / (len(times) * beta)))


def fitted(status):
    return status.crow_amsaa.beta.value, status.crow_amsaa.mtbf.value


@pytest.mark.parametrize("wide", [True, False])
def test_it_needs_no_setting(program, wide):
    status = program.save("FRACAS.xlsx", workbook(wide=wide)).analyze()
    assert (status.failures, status.time, status.provisional) == (13, TEST_TIME, False)
    assert fitted(status) == crow([day * sum(PACE.values()) for day in DAYS], TEST_TIME)


@pytest.mark.parametrize("slip", [10, 0.1])
def test_a_slipped_decimal_point_changes_no_figure_and_is_asked_about(program, slip):
    program.configure(PLAN).save("FRACAS.xlsx", workbook(wide=False, last_typed_as=slip))
    status = program.analyze()
    assert (status.failures, status.time, status.provisional) == (13, TEST_TIME, True)
    assert fitted(status) == crow([day * sum(PACE.values()) for day in DAYS], TEST_TIME)
    assert [question.sheet for question in status.data.questions] == ["Incidents"]
    assert "ahead of plan" not in text(status).lower()


def test_counts_as_jmp_has_them(program):
    program.configure('time_unit = "days"\n[columns]\ntime = "Day"\ncount = "Fixes"')
    status = program.logs(log="Day,Fixes; 4,3; 11,2; 26,4; 70,0; 95,3; 320,0").analyze()
    assert not status.provisional
    assert fitted(status) == crow([4] * 3 + [11] * 2 + [26] * 4 + [95] * 3, 320)


def test_counts_beside_words_that_end_a_unit(program):
    program.configure('[values.event]\nfailure = ["Replacement"]\nend = ["End"]').logs(
        log="unit,hours,count,event; P1,120,1,Replacement; P1,410,2,Replacement; P1,900,0,End; "
        "P2,530,3,Replacement; P2,820,0,End; P3,760,0,End"
    )
    status = program.analyze()
    assert (status.failures, status.time, status.provisional) == (6, 900 + 820 + 760, False)


def test_intervals_of_no_width_are_exact_times(program):
    times = [9.5, 21, 48.25, 77, 130, 204]
    status = program.logs(
        log="; ".join(["start,end,failures", *(f"{t},{t},1" for t in times)])
    ).analyze()
    assert fitted(status) == crow(times, 204)
