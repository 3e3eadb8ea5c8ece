from importlib.resources import files

import pytest

from relgrowth.cli.main import main
from relgrowth.cli.text import life_designs
from relgrowth.schemas.errors import RelgrowthError
from support.snapshots import snapshot

DESIGN = "[life]\nuse_stress = 10\n[life.design]\nunits = 12\nhigh = 40\n"


def test_plan_compares_the_examples_designs(capsys):
    assert main(["plan", str(files("relgrowth.examples") / "life_test")]) == 0
    out = capsys.readouterr().out
    assert out.count("Two levels, least variance") == out.count("Three levels, equal") == 2


def test_without_guesses_there_are_variances_but_no_times():
    """At ξ = 2 the least variance factor is 1 + 4ξ(ξ − 1) = 9 (Freels 2013, eq. 56)."""
    comparison = life_designs.compare(snapshot(toml=DESIGN).config.life)
    best = comparison.designs[3]
    assert (*best.levels, best.variance_factor) == pytest.approx((20, 40, 9))
    assert best.test_time is None
    assert "life.stress_exponent" in life_designs.render(comparison)


def test_a_low_level_must_lie_between_use_and_high():
    with pytest.raises(RelgrowthError, match="must lie between"):
        snapshot(toml=DESIGN + "low = [50]")
