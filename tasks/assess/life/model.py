"""The life-stress model of a log, and the checks of its assumptions."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import polars as pl

from relgrowth.models import life_checks, life_stress
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.life_stress import BOLTZMANN, LifeFit
from relgrowth.schemas.config.life import LifeSettings
from relgrowth.schemas.status.life import InversePower, LifeCheck, LifeParameter, WeibullArrhenius
from relgrowth.tasks.assess.life.log import LifeLog, Rows

_Assumption = Literal["common_shape", "life_stress_line", "weibull"]

_SIGNIFICANCE = 0.05
_FINDINGS: dict[_Assumption, tuple[str, str]] = {
    "common_shape": (
        "The stress levels are consistent with one Weibull shape.",
        "The Weibull shape differs between stress levels, so the failure mechanism may change "
        "with stress and the life at use conditions is in doubt.",
    ),
    "life_stress_line": (
        "The stress levels are consistent with the life-stress line.",
        "The stress levels do not lie on the life-stress line, so its extension to use conditions "
        "is in doubt.",
    ),
    "weibull": (
        "The lives are consistent with one Weibull distribution.",
        "The lives do not follow one Weibull distribution, so the lives and bounds drawn from it "
        "are in doubt.",
    ),
}


def fit_model(log: LifeLog, settings: LifeSettings) -> tuple[LifeFit, list[str]]:
    """The model and its warnings. A given slope is used only where the log cannot give one."""
    if log.kind is None or not log.placed:
        raise CannotEstimate(
            "The log gives no temperature, stress or defined profile, so life cannot be related "
            "to stress."
        )
    if log.confounded:
        raise CannotEstimate(
            "Both temperature and stress vary, and the model takes one accelerating variable. "
            "Keep the tests at each value of the other variable in a program of their own."
        )
    rows = Rows(pl.concat([level.rows.frame for level in log.placed]))
    stress = [x.stress for x in log.placed if x.stress is not None for _ in range(len(x.rows.life))]
    thermal = log.kind == "temperature"
    key = "activation_energy" if thermal else "stress_exponent"
    given = settings.activation_energy if thermal else settings.stress_exponent

    def fit(slope: float | None) -> LifeFit:
        if thermal:
            model = life_stress.arrhenius(
                rows.life, stress, **rows.censoring, activation_energy=slope
            )
        else:
            model = life_stress.inverse_power(rows.life, stress, **rows.censoring, exponent=slope)
        model.shape_bounds()  # A model with no bounds declines here, where a given slope can help.
        return model

    try:
        model = fit(None)
    except CannotEstimate as reason:
        if given is None:
            hint = f" A known slope goes in {key} under [life]." if rows.failures > 1 else ""
            raise CannotEstimate(f"{reason}{hint}") from reason
        return fit(given), [
            f"The slope of life against {log.kind} cannot be estimated from this log. Lives rest "
            f"on the given {key} of {given:g}, and their bounds leave out any error in it."
        ]
    warnings = []
    if given is not None:
        unit = BOLTZMANN if thermal else 1.0
        bounds = model.slope_bounds(0.95)
        agrees = (bounds.lower or 0.0) <= given / unit <= (bounds.upper or 0.0)
        # A test design uses the given slope, so there it is worth a word only if it is wrong.
        if not (settings.design and agrees):
            warnings.append(
                f"The given {key} of {given:g} is not used in the fit: the log gives its own, "
                f"{model.slope * unit:.3g}."
            )
    if model.slope <= 0:
        warnings.append(
            f"Life does not fall as the {log.kind} rises, so the test shows no acceleration. Check "
            "the log."
        )
    return model, warnings


def arrhenius_part(model: LifeFit, confidence: float) -> WeibullArrhenius:
    """The parameters, with the slope both in kelvins and in eV."""
    shape, a, ln_c = _parameters(model, "a", confidence)
    in_volts = [
        None if value is None else value * BOLTZMANN
        for value in (a.estimate.value, a.estimate.lower, a.estimate.upper, a.standard_error)
    ]
    energy = LifeParameter(
        name="activation_energy", estimate=Estimate(*in_volts[:3]), standard_error=in_volts[3]
    )
    return WeibullArrhenius(
        shape=model.shape,
        a=model.slope,
        ln_c=model.ln_c,
        log_likelihood=model.log_likelihood,
        activation_energy=model.slope * BOLTZMANN,
        slope_given=model.slope_given,
        parameters=(shape, a, energy, ln_c),
    )


def inverse_power_part(model: LifeFit, confidence: float) -> InversePower:
    """The parameters."""
    return InversePower(
        shape=model.shape,
        exponent=model.slope,
        ln_c=model.ln_c,
        log_likelihood=model.log_likelihood,
        slope_given=model.slope_given,
        parameters=_parameters(model, "exponent", confidence),
    )


def run_checks(log: LifeLog, fit: LifeFit | None) -> tuple[list[LifeCheck], dict[str, str]]:
    """The checks that apply, and why any of them could not be made."""
    tests: dict[_Assumption, Callable[[], life_checks.Check]] = {}
    constant = Rows(log.rows.frame.drop_nulls("level"))
    levels = constant.frame["level"]
    if levels.n_unique() > 1 and not log.confounded:
        tests["common_shape"] = partial(
            life_checks.common_shape, constant.life, levels.to_numpy(), **constant.censoring
        )
    if fit and not fit.slope_given:
        tests["life_stress_line"] = partial(life_checks.straight_line, fit)
    if fit:
        tests["weibull"] = partial(life_checks.anderson_darling, fit)
    checks: list[LifeCheck] = []
    skipped: dict[str, str] = {}
    for assumption, test in tests.items():
        try:
            result = test()
        except CannotEstimate as reason:
            skipped[assumption] = str(reason)
            continue
        rejected = result.p_value < _SIGNIFICANCE
        checks.append(
            LifeCheck(
                assumption=assumption,
                test="anderson_darling" if assumption == "weibull" else "likelihood_ratio",
                statistic=result.statistic,
                p_value=result.p_value,
                rejected=rejected,
                finding=_FINDINGS[assumption][rejected],
            )
        )
    return checks, skipped


def _parameters(
    model: LifeFit, slope: Literal["a", "exponent"], confidence: float
) -> tuple[LifeParameter, LifeParameter, LifeParameter]:
    errors = model.standard_errors
    return (
        LifeParameter(
            name="shape", estimate=model.shape_bounds(confidence), standard_error=errors.shape
        ),
        LifeParameter(
            name=slope, estimate=model.slope_bounds(confidence), standard_error=errors.slope
        ),
        LifeParameter(
            name="ln_c", estimate=model.ln_c_bounds(confidence), standard_error=errors.ln_c
        ),
    )
