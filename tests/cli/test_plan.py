import argparse
import json

import pytest

from relgrowth.cli import plan
from relgrowth.schemas.errors import RelgrowthError

LIMITS = "[requirement]\nlower_mtbf = 100\nupper_mtbf = 200\n"
CURVE = (
    "[plan]\ninitial_mtbf = 50\nfirst_stage = 1000\ngoal_mtbf = 110.2755618\ntotal_time = 10000\n"
)
STAGES = """
[[stage]]
name = "DT"
planned_end = 10000
[[stage]]
name = "Demo"
planned_end = 10500
demonstration = { length = 780, allowed_failures = 5 }
"""
LIFE = "[life]\nuse_temperature = 40\n[life.design]\nunits = 30\nhigh = 150\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(toml, *options):
        (tmp_path / "program.toml").write_text(toml)
        parser = argparse.ArgumentParser()
        plan.configure(parser)
        assert plan.run(parser.parse_args([str(tmp_path), *map(str, options)])) == 0
        return capsys.readouterr().out

    return run


def test_the_text_has_every_part(run):
    text = run(LIMITS + CURVE + STAGES)
    for part in (
        "growth_rate = 0.23  (solved for)",
        "****",
        "--chart plan.png",
        "Demo (demonstration)",
        "Operating characteristic",
        "in-time rule",
        "500 hours, and its test needs 780",
    ):
        assert part in text


def test_json(run):
    result = json.loads(run(LIMITS + CURVE + STAGES, "--json"))
    assert result["plan"]["parameters"]["growth_rate"] == pytest.approx(0.23)
    assert result["fixed"]["allowed_failures"] == 6
    assert result["prescribed"]["Demo"]["consumer_risk"] == pytest.approx(0.2103, abs=1e-4)
    assert result["sequential"]["consumer_risk"] <= 0.2
    assert result["false_accept"]["confirmed"] <= 0.2 < result["false_accept"]["in_time"]


@pytest.mark.parametrize(("name", "mark"), [("curve.PNG", b"PNG"), ("curve.svg", b"<svg")])
def test_the_chart_leaves_the_json_alone(run, tmp_path, name, mark):
    assert json.loads(run(LIMITS + CURVE + STAGES, "--json", "--chart", tmp_path / name))["plan"]
    assert mark in (tmp_path / name).read_bytes()[:400]


@pytest.mark.parametrize(
    ("toml", "shown"),
    [
        (LIMITS, "no planning curve"),
        (CURVE, "set lower_mtbf"),
        (LIFE, "Accelerated test designs"),
        ("[requirement]\nlower_mtbf = 100\n" + STAGES, "21.0%"),
        ("[requirement]\nlower_mtbf = 100\nupper_mtbf = 102", "so close"),
        (
            "[requirement]\nlower_reliability = 0.3\nupper_reliability = 0.9\n"
            '[plan]\nmodel = "table"\npoints = [[0, 0.2], [50, 0.95]]',
            "True reliability",
        ),
    ],
)
def test_it_does_what_a_partial_file_allows(run, toml, shown):
    assert shown in run(toml)


@pytest.mark.parametrize(
    ("toml", "chart", "message"),
    [
        ("", None, "nothing to plan"),
        ("[plan]\ninitial_mtbf = 5", None, "only one parameter"),
        (CURVE, "curve.pdf", "ends in .png or .svg"),
        (CURVE, "absent/curve.svg", "cannot be written"),
        (LIMITS, "curve.svg", "nothing to draw"),
    ],
)
def test_mistakes_are_explained(run, tmp_path, toml, chart, message):
    with pytest.raises(RelgrowthError, match=message):
        run(toml, *(["--chart", tmp_path / chart] if chart else []))


BACKWARD = """
[requirement]
lower_mtbf = 65
[plan]
model = "pm2"
initial_mtbf = 35
total_time = 30000
management_strategy = 0.95
fef = 0.8
derating = 0.1
fixes = "between_stages"
[[stage]]
name = "DT"
planned_end = 30000
[[stage]]
name = "OT"
demonstration = { length = 1000 }
"""


def test_a_plan_is_worked_back_from_its_demonstration(run):
    """1,000 hours show 65 at 80% with up to 11 failures. The 20% point of χ² with 24 degrees of
    freedom is 18.062, so the test needs 2,000/18.062 hours, which is 123.03 less 10%."""
    text = run(BACKWARD)
    assert "goal_mtbf = 123.03" in text
    for part in "at most 11 failures", "derating of 10%: 80%", "New modes", "own data show 65":
        assert part in text
