from datetime import date, datetime, timedelta

import numpy as np
import pytest

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.forecast import section as forecast
from relgrowth.tasks.assess.mode_model.fitted import Fits
from relgrowth.tasks.assess.projection import section as projection
from relgrowth.tasks.assess.tracking import section as tracking
from support.snapshots import snapshot

# 400 failures lying exactly on β = ½: the MTBF is 5 at 1,000 hours and 10 at 4,000.
TIMES = 1000 * ((np.arange(400) + 0.5) / 400) ** 2
REQUIRED = "[requirement]\nlower_mtbf = 10\n"


def schedule(**ends):
    return "".join(f'[[stage]]\nname = "{k}"\nplanned_end = {v}\n' for k, v in ends.items())


def assess(times=TIMES, toml=REQUIRED, **given):
    made = snapshot(times, toml=toml, **({"end": 1000} | given))
    return forecast.assess(Fits(made))


def test_a_known_power_law_is_carried_forward():
    result = assess(toml=REQUIRED + schedule(A=1000, B=4000), stages={"A": 1000})
    # The curve gives an even chance at 4,000 hours. A stall or a setback can only take from that.
    assert 0.25 < result.p_requirement < 0.5
    assert 4000 < result.time_needed.value < 7000
    assert (
        result.mtbf_at_end.lower
        < 5.5
        < 8
        < result.mtbf_at_end.value
        < 10
        < result.mtbf_at_end.upper
    )
    stage = result.next_stage
    assert (stage.stage, stage.under_way) == ("B", False)
    assert stage.failures.value == pytest.approx(400, rel=0.15)
    assert (result.band.time[0], result.band.time[-1]) == (1000, 4000)
    assert "extrapolation" in result.summary


def test_growth_stops_where_the_demonstration_starts():
    toml = REQUIRED + schedule(A=1000, Demo=4000) + "demonstration = true"
    result = assess(toml=toml, stages={"A": 1000})
    assert result.planned_end is result.p_requirement is None
    assert result.next_stage.failures.value == pytest.approx(3000 / 5, rel=0.05)


def test_the_curves_end_outlasts_a_schedule_that_is_only_begun():
    curve = '[plan]\nmodel = "table"\npoints = [[0, 1], [3000, 12]]\n'
    result = assess(toml=curve + schedule(A=1500))
    assert (result.planned_end, result.next_stage.under_way) == (3000, True)
    assert result.time_needed is None


def test_the_date_follows_the_recent_pace():
    last = datetime(2026, 6, 1)
    calendar = ((datetime(2024, 1, 1), 0), (last - timedelta(90), 100), (last, 1000))
    result = assess(calendar=calendar)
    assert result.calendar.pace == pytest.approx(10)
    days = (result.time_needed.value - 1000) / 10
    assert abs(result.calendar.value - date(2026, 6, 1) - timedelta(days)) < timedelta(1)
    assert result.calendar.earliest < result.calendar.value


@pytest.mark.parametrize(
    "points", [[(1, 1000)], [(1, 0), (9, 300)], [(1, 0), (2, 1000), (12, 1000)]]
)
def test_no_date_from_one_stale_or_idle_calendar(points):
    calendar = tuple((datetime(2026, month, 1), time) for month, time in points)
    assert assess(calendar=calendar).calendar is None


def test_readings_alone_earn_nothing():
    result = assess(end=3000, complete_through=1000)
    assert (result.time, result.time_needed) == (1000, assess().time_needed)


def test_passing_the_growth_potential_is_flagged():
    modes = {"mode": ["a", "b", "c", "d"] * 100}
    made = snapshot(
        TIMES,
        end=1000,
        toml=REQUIRED + schedule(A=9000),
        columns=modes,
        fixes=(Fix("a", 0.5), Fix("b", 0.5)),
    )
    tracked = tracking.assess(made)
    result = forecast.assess(Fits(made), projection.assess(made, tracked))
    assert result.passes_growth_potential
    assert "growth potential" in result.warnings[0]
    assert not forecast.assess(Fits(made)).passes_growth_potential


def test_a_late_collapse_is_not_averaged_away():
    times = [*TIMES, *np.arange(1000.5, 1100, 0.5)]
    result = assess(times, REQUIRED + schedule(A=2000), end=1100)
    assert result.approximate
    assert result.band.mtbf[0] < 1


def test_a_worsening_system_never_gets_there():
    result = assess(1000 * np.linspace(0.002, 1, 500) ** 0.6)
    assert result.time_needed.value is result.time_needed.lower is None
    assert "unlikely to reach the requirement" in result.summary


def test_counts_and_trials():
    stages = {"A": (250, 200), "B": (1000, 200)}
    now = assess((), stages=stages).band
    assert now.lower[0] < 750 / 200 < now.mtbf[0] < now.upper[0]
    toml = "[requirement]\nlower_reliability = 0.9\n" + schedule(C=4000)
    shots = assess((), toml, stages=stages, one_shot=True)
    assert 1 - 200 / 750 < shots.reliability_at_end.value < 0.9 < shots.reliability_at_end.upper


@pytest.mark.parametrize("times", [[999, 999.5, 999.9], [1e-9, 2e-9, 3e-9], [5, 5, 5]])
def test_extreme_trends_give_finite_figures_or_none(times):
    text = repr(assess(times, REQUIRED + schedule(A=1e6)).model_dump())
    assert "inf" not in text
    assert "nan" not in text


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "No test time"),
        ({"end": 50}, "no failure"),
        ({"end": 50, "complete_through": 0}, "fully logged"),
        ({"times": TIMES, "toml": "[tracking]\nfleet = true"}, "fleet"),
    ],
)
def test_why_it_is_skipped(given, message):
    with pytest.raises(CannotEstimate, match=message):
        forecast.assess(Fits(snapshot(**given)))


def test_the_track_record_foretells_each_stage_from_those_before():
    counts = [20, 21, 19, 20, 90]
    stages = {f"S{i}": (100 * i, n) for i, n in enumerate(counts, 1)}
    record = assess((), stages=stages, end=500).track_record
    assert [(past.stage, past.failures, past.held) for past in record] == [
        ("S2", 21, True), ("S3", 19, True), ("S4", 20, True), ("S5", 90, False),
    ]  # fmt: skip
    assert record[-1].expected.value == pytest.approx(20, rel=0.15)


def test_a_last_stage_that_closed_early_leaves_nothing_ahead():
    result = assess(toml=REQUIRED + schedule(A=1100), stages={"A": 1000})
    assert result.planned_end is result.p_requirement is None


def test_an_excluded_window_moves_the_clock_and_nothing_else():
    window = "[tracking]\nexclude = [{start = 1000, end = 1500}]\n"
    plain = assess(toml=REQUIRED + schedule(A=4000))
    cut = assess([*TIMES, 1200], REQUIRED + window + schedule(A=4500), end=1500)
    assert cut.p_requirement == pytest.approx(plain.p_requirement)
