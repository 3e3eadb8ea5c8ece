"""The choice of model for an exposure: the most that its failures can support."""

from dataclasses import dataclass, replace

from relgrowth.models import constant_rate, one_shot, power_law
from relgrowth.models._reliability import trials_between
from relgrowth.models.crow_amsaa import CrowAmsaaFit, Parameters
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.exposure import Exposure
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.status.tracking import AgainstRequirement, Bounds, Model

_WORST_FIRST: tuple[AgainstRequirement, ...] = (
    "missed",
    "likely_missed",
    "unknown",
    "likely_met",
    "met",
)


@dataclass(frozen=True)
class Tracked:
    """The MTBF at the end of an exposure, and how it was reached."""

    exposure: Exposure
    fit: CrowAmsaaFit | power_law.PowerLawFit | one_shot.OneShotFit | None
    mtbf: Estimate
    bounds: Bounds
    reliability: Estimate | None = None
    why_constant: str | None = None

    @property
    def model(self) -> Model:
        return "power_law" if self.fit else "constant_rate"

    @property
    def approximate(self) -> bool:
        return self.bounds in ("fisher", "likelihood")

    def parameters(self, confidence: float) -> Parameters:
        if self.fit is None:
            return Parameters(Estimate(None), Estimate(None))
        if isinstance(self.fit, one_shot.OneShotFit):
            return self.fit.parameters(confidence)
        both = self.fit.parameters(
            confidence, bounds="fisher" if self.bounds == "fisher" else "crow"
        )
        if isinstance(self.fit, CrowAmsaaFit):
            return replace(both, lambda_=_scaled(both.lambda_, 1 / self.exposure.units[0]))
        return both


def track(exposure: Exposure, config: ProgramConfig, *, trials: bool = False) -> Tracked:
    """Crow's exact method where it applies, else the general likelihood, else a constant rate."""
    confidence, bounds = config.confidence, config.tracking.bounds
    try:
        if trials:
            shots = one_shot.fit_exposure(exposure)
            reliability = shots.reliability(confidence)
            return Tracked(exposure, shots, trials_between(reliability), "likelihood", reliability)
        if exposure.unbroken:
            exact = CrowAmsaaFit(
                exposure.times,
                exposure.end,
                "failure" if ends_in_failure(exposure) else "time",
                config.estimator,
                exposure.log_sum,
            )
            # Units of one age pool into a single process, that many times as busy.
            mtbf = _scaled(exact.mtbf(confidence, bounds=bounds), exposure.units[0])
            return Tracked(exposure, exact, mtbf, bounds)
        general = power_law.fit(exposure)
        mtbf = general.mtbf(confidence, bounds=bounds)
        return Tracked(exposure, general, mtbf, "fisher" if bounds == "fisher" else "likelihood")
    except CannotEstimate as reason:
        why = f"{reason} The figure assumes a constant failure rate."
    if (
        len(exposure.ends) > 1
        and not exposure.exact[-1]
        and 1 < exposure.counts[-1] == exposure.failures
    ):
        # The quiet time before would dilute a rate that has evidently risen.
        exposure = exposure.between(exposure.starts[-1], exposure.end)
        why += " It rests on the last interval alone."
    return replace(average(exposure, confidence, trials=trials), why_constant=why)


def average(exposure: Exposure, confidence: float, *, trials: bool = False) -> Tracked:
    """A constant rate over the whole exposure."""
    n, time = exposure.failures, exposure.total_time
    if trials:
        reliability = constant_rate.reliability(n, max(round(time), n, 1), confidence)
        return Tracked(exposure, None, trials_between(reliability), "binomial", reliability)
    # Failures tied at the end did not each stop the test, so they get the more cautious bound.
    stopped = ends_in_failure(exposure) and not (exposure.times[-2:-1] == exposure.end).any()
    mtbf = constant_rate.mtbf(n, time, confidence, failure_terminated=stopped)
    return Tracked(exposure, None, mtbf, "chi_square")


def ends_in_failure(exposure: Exposure) -> bool:
    return bool(len(exposure.times) and exposure.times[-1] == exposure.end)


def against_requirement(
    requirement: float | None, *figures: Estimate | None
) -> AgainstRequirement | None:
    """The worst standing among the figures, so that no choice between them can flatter."""
    if requirement is None:
        return None
    each = (_against_requirement(requirement, figure) for figure in figures if figure)
    return min(each, key=_WORST_FIRST.index)


def _against_requirement(requirement: float, figure: Estimate) -> AgainstRequirement:
    if figure.lower is not None and figure.lower >= requirement:
        return "met"
    if figure.upper is not None and figure.upper < requirement:
        return "missed"
    # With no failure there is no value, and a reliability of 1 is no better evidence.
    if figure.value is None or figure.value == figure.upper:
        return "unknown"
    return "likely_met" if figure.value >= requirement else "likely_missed"


def _scaled(figure: Estimate, factor: float) -> Estimate:
    parts = figure.value, figure.lower, figure.upper
    return Estimate(*(None if part is None else part * float(factor) for part in parts))
