"""A fit at a prompt."""

import subprocess
import sys

import numpy as np
import pytest

from relgrowth.models import (
    ampm,
    bayes,
    crow_amsaa,
    discovery,
    duane,
    forecast,
    life_stress,
    mode_model,
    one_shot,
    poly_weibull,
    power_law,
)
from relgrowth.models.exposure import Exposure
from relgrowth.models.modes import Mode
from support.growth_cases import AIRCRAFT, CROW_23, SHOTS
from support.lifetimes import AARSET

MODES = [Mode(str(time), [time], "BD", 0.7) for time in (5, 20, 60, 300)]
FITS = {
    "crow_amsaa": lambda: crow_amsaa.fit(CROW_23, 500),
    "power_law": lambda: power_law.fit(Exposure.counted(*AIRCRAFT)),
    "one_shot": lambda: one_shot.fit(*SHOTS),
    "duane": lambda: duane.fit(CROW_23),
    "discovery": lambda: discovery.fit(MODES, 1000),
    "ampm": lambda: ampm.project(MODES, 1000),
    "forecast": lambda: forecast.fit(Exposure.timed(CROW_23, 500)),
    "bayes": lambda: bayes.update(Exposure.timed(CROW_23, 500)),
    "weibull": lambda: life_stress.weibull([10, 20, 30, 30], failed=[True, True, True, False]),
    "arrhenius": lambda: life_stress.arrhenius([28, 34, 15, 19], [220, 220, 240, 240]),
    "poly_weibull": lambda: poly_weibull.fit(AARSET),
    "mode_model": lambda: mode_model.fit([mode_model.Mode("$\\x$", np.array(CROW_23))], 500),
}


@pytest.mark.parametrize("name", FITS)
def test_every_fit_shows_itself(name):
    fit = FITS[name]()
    assert len(repr(fit)) < 200
    assert fit._repr_html_().count("<tr>") == repr(fit).count("=") > 1
    (axes,) = fit.plot().axes
    assert axes.lines
    assert all(np.isfinite(line.get_xydata()).all() for line in axes.lines)


def test_the_figures_and_the_points_are_the_fits():
    """S = Σ ln(1000/t) = 12.758, so β = 5/S and the MTBF is 1000/(5β)."""
    fit = crow_amsaa.fit([10, 40, 90, 200, 400], end=1000)
    assert "beta=0.3919, mtbf=510.3 (80%: " in repr(fit)
    observed, fitted = fit.plot().axes[0].lines
    assert observed.get_xydata().tolist() == [[10, 1], [40, 2], [90, 3], [200, 4], [400, 5]]
    assert fitted.get_xydata()[-1] == pytest.approx([1000, 5])
    assert fit.plot()._repr_png_().startswith(b"\x89PNG")
    counted = FITS["power_law"]().plot().axes[0].lines[0]
    assert counted.get_ydata().tolist() == [13, 29, 34, 42, 49]
    lives = FITS["weibull"]().plot().axes[0].lines[0]
    assert lives.get_xdata() == pytest.approx([10, 20, 30])


def test_the_models_load_no_other_library_until_a_plot_is_asked_for():
    script = (
        "import importlib, pkgutil, sys, relgrowth.models as models\n"
        "for each in pkgutil.iter_modules(models.__path__):\n"
        "    importlib.import_module(f'relgrowth.models.{each.name}')\n"
        "models.crow_amsaa.fit([1, 4, 9])._repr_html_()\n"
        "print(sorted({'matplotlib', 'polars', 'pandas', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-P", "-c", script], text=True).strip() == "[]"
