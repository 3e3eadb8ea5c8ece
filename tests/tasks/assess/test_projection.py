import json
import math
from dataclasses import astuple, replace

import pytest

from relgrowth.models.errors import CannotEstimate
from relgrowth.schemas.snapshot import Fix
from relgrowth.tasks.assess.projection import section as projection
from relgrowth.tasks.assess.tracking import section as tracking
from support.mode_logs import FIND_42, FIX_FIND_56, logged, published_snapshot

LOG = {"seal": [10, 30, 45, 80], "relay": [20, 60, 90], "chafe": [70], None: [35, 55]}


def assess(snapshot):
    return projection.assess(snapshot, tracking.assess(snapshot))


def classes(section):
    return {row.mode: row.mode_class for row in section.modes}


def says(section, text):
    return any(text in warning for warning in section.warnings)


@pytest.mark.parametrize(
    ("log", "estimator", "expected", "tolerance"),
    [
        (FIX_FIND_56, "ml", (7.707, 10.835, 14.429), 5e-4),
        (FIX_FIND_56, "unbiased", (7.84708, 11.29418, 14.929), 5e-4),
        (FIND_42, "ml", (400 / 42, 14.81, 22.45), 5e-3),
        (FIND_42, "unbiased", (400 / 42, 15.13, 22.45), 5e-3),
    ],
)
def test_the_handbooks_examples_in_the_json(log, estimator, expected, tolerance):
    section = assess(published_snapshot(log, f'estimator = "{estimator}"'))
    shown = json.loads(section.model_dump_json())
    names = "demonstrated_mtbf", "projected_mtbf", "growth_potential_mtbf"
    assert [shown[name]["value"] for name in names] == pytest.approx(expected, abs=tolerance)
    row = next(row for row in shown["modes"] if row["mode"] == "BD10")
    assert (row["class"], row["failures"], row["fef"]) == ("BD", 4, 0.74)
    assert [row["fef"] for row in shown["sensitivity"]] == [0.55, 0.70, 0.85]


def test_a_modes_class_depends_on_when_it_is_asked():
    fixes = [Fix("seal", 0.7, 50), Fix("relay", 0.7, rejected=True)]
    program = logged(LOG, fixes, stages={"1": 50, "2": 100})
    assert classes(assess(program.as_of(50))) == {"seal": "BD", "relay": "A"}
    assert classes(assess(program)) == {"seal": "BC", "relay": "A", "chafe": "A"}


def test_until_a_fix_is_in_the_rate_is_n_over_t_and_unnamed_failures_are_a():
    section = assess(logged(LOG, [Fix("seal", 0.5)], end=100))
    assert (section.basis, section.unnamed_failures) == ("constant_rate", 2)
    assert section.demonstrated_mtbf.value == pytest.approx(10)
    assert section.growth_potential_mtbf.value == pytest.approx(100 / (10 - 0.5 * 4))


@pytest.mark.parametrize(
    ("times", "warning"), [(range(80, 100), "too high"), (range(1, 21), "thinning out")]
)
def test_a_trend_with_no_fix_in_is_warned_of(times, warning):
    assert says(assess(logged({"seal": times}, [Fix("seal", 0.5)], end=100)), warning)


@pytest.mark.parametrize(("fixed_at", "multi_stage"), [(48, False), (50, True), (65, True)])
def test_only_a_fix_delayed_past_a_stages_end_changes_the_form(fixed_at, multi_stage):
    fixes = [Fix("seal", 0.7, fixed_at), Fix("relay", 0.7)]
    section = assess(logged(LOG, fixes, stages={"1": 50, "2": 100}))
    assert (section.multi_stage, section.basis) == (multi_stage, "tracking")
    beta = 2 / math.log(10 * 5) if multi_stage else 1 / math.log(5)
    assert section.discovery_beta == pytest.approx(beta)


def test_with_no_delayed_fix_the_table_is_still_given():
    section = assess(logged(LOG, [Fix("seal", 0.7, closed=True)], end=100))
    assert section.projected_mtbf == section.demonstrated_mtbf
    assert [row.mode for row in section.modes] == ["seal", "relay", "chafe"]
    assert not section.sensitivity


def test_a_missing_fef_earns_nothing_unless_there_is_a_default():
    bare = assess(logged(LOG, [Fix("seal")], end=100))
    assert bare.projected_mtbf == bare.demonstrated_mtbf
    assert says(bare, "Nothing is claimed")
    section = assess(logged(LOG, [Fix("seal")], end=100, toml="[projection]\ndefault_fef = 0.5"))
    assert section.growth_potential_mtbf.value == pytest.approx(12.5)
    assert section.modes[0].fef_is_default
    assert says(section, "default FEF of 0.5")


def test_strong_growth_gives_no_number_and_says_so():
    log = {"seal": [1, 2, 3, 4, 5, 6], "relay": [1.5, 2.5]}
    section = assess(logged(log, [Fix("seal", 0.8), Fix("relay", 0.7, 3)], end=1000))
    assert section.projected_mtbf.value is section.growth_potential_mtbf.value is None
    assert says(section, "no projection can be given")


def test_an_excluded_window_takes_its_time_and_failures_with_it():
    toml = "[tracking]\nexclude = [{start = 40, end = 60}]"
    section = assess(logged(LOG, [Fix("seal", 0.5)], end=100, toml=toml))
    assert section.growth_potential_mtbf.value == pytest.approx(80 / (7 - 0.5 * 3))


def test_counted_failures_count_but_earn_no_credit():
    section = assess(logged(LOG, [Fix("seal", 0.5)], stages={"1": 100, "2": (150, 5)}))
    assert section.growth_potential_mtbf.value == pytest.approx(150 / (15 - 0.5 * 4))
    assert says(section, "known only by a count")


@pytest.mark.parametrize("factor", [1e-6, 60, 1e9])
def test_the_time_unit_does_not_matter(factor):
    def scaled(by):
        log = {name: [time * by for time in times] for name, times in LOG.items()}
        fixes = [Fix("seal", 0.7, 50 * by), Fix("relay", 0.6)]
        section = assess(logged(log, fixes, stages={"1": 50 * by, "2": 100 * by}))
        figures = astuple(section.projected_mtbf) + astuple(section.growth_potential_mtbf)
        return [figure and figure / by for figure in figures]

    assert scaled(factor) == pytest.approx(scaled(1))


def test_one_shot_data_get_reliabilities():
    section = assess(replace(logged(LOG, [Fix("seal", 0.5)], end=100), one_shot=True))
    assert section.growth_potential_reliability.value == pytest.approx(0.92)


@pytest.mark.parametrize(
    ("snapshot", "reason"),
    [
        (logged({}, end=100), "no failure"),
        (logged({}, stages={"1": (100, 5)}), "only by a count"),
        (logged(LOG, [Fix("seal", 0.7, 50)], end=100), "could not be fitted"),
    ],
)
def test_it_says_why_it_cannot(snapshot, reason):
    with pytest.raises(CannotEstimate, match=reason):
        projection.assess(snapshot, None)
