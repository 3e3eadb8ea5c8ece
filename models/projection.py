"""The MTBF once delayed fixes are in, by the Crow Extended model (Crow 2004, MIL-HDBK-189C).

A delayed fix of effectiveness d earns d·(N − β)/T, for a mode seen N times in a test of length T.
β, the shape of the modes' first occurrences, corrects for the luck that brought a mode to light.
Summed over the K delayed modes, this is Crow's r − Σ dᵢNᵢ/T + d̄·K·β/T.

The growth potential takes off, besides, d̄ times the rate of the modes not yet seen. In one stage
that leaves Crow's r − Σ dᵢNᵢ/T. Over several, β and that rate come from all modes with a fix.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relgrowth.models import constant_rate, crow_amsaa
from relgrowth.models._growth.failure_times import checked_times
from relgrowth.models._projection import bounds as _projection_bounds
from relgrowth.models._projection import first_occurrences
from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.models.modes import Mode, check_history, discovery_shape

__all__ = ["Projected", "project"]

_ENOUGH_SINCE_LAST_FIX = 3


@dataclass(frozen=True)
class Projected:
    """The three MTBFs of the model. `project` makes one."""

    demonstrated_mtbf: Estimate
    projected_mtbf: Estimate
    growth_potential_mtbf: Estimate
    """With every correctable mode fixed. Either is empty where the fixes claim too much."""
    end: float
    delayed: tuple[Mode, ...] = field(default=(), repr=False)
    mean_fef: float | None = None
    discovery_beta: float | None = None
    new_mode_rate: float | None = None
    """Kβ/T: the intensity in correctable modes that have not been seen."""

    def at_fef(self, fef: float) -> tuple[float | None, float | None]:
        """The projected and growth-potential MTBFs if every delayed fix had this effectiveness."""
        if not 0 <= fef <= 1:
            raise ValueError(f"fef must be between 0 and 1; got {fef!r}")
        return _mtbfs(self, np.full(len(self.delayed), fef))


def project(
    modes: Sequence[Mode],
    end: float,
    *,
    unnamed: ArrayLike = (),
    counted: int = 0,
    demonstrated: Estimate | None = None,
    multi_stage: bool = False,
    estimator: Literal["ml", "unbiased"] = "ml",
    confidence: float = 0.80,
) -> Projected:
    """Project the MTBF that the system will have once its delayed fixes are in.

    Parameters
    ----------
    modes
        The failure modes that have been seen, each with its failure times in any one unit.
    end
        The test time so far, in the same unit as the failure times.
    unnamed
        The times of the failures that have no mode. They will not be fixed.
    counted
        The number of failures that have neither a mode nor a time. Nor will they.
    demonstrated
        The tracking model's MTBF at `end`. By default it is end/N while no fix has gone in, and
        Crow-AMSAA's afterwards.
    multi_stage
        Set it once fixes delayed from an earlier stage are in: β is then fitted to the BC modes
        too.
    estimator
        "ml" for maximum likelihood, or "unbiased" to correct β for a small sample.
    confidence
        Of the two-sided bounds, as a fraction: 0.80 leaves 10% on each side.

    Examples
    --------
    Ten failures in 1,000 hours. The fix takes off 0.8·(4 − β) of them, where β is 1/ln 10.

    >>> leak = Mode("Leak", [100, 300, 500, 700], "BD", fef=0.8)
    >>> jam = Mode("Jam", [50, 200, 400, 600, 800, 900], "A")
    >>> found = project([leak, jam], end=1000)
    >>> found.demonstrated_mtbf.value, round(found.projected_mtbf.value, 1)
    (100.0, 139.9)
    """
    if estimator not in ("ml", "unbiased"):
        raise ValueError(f'estimator must be "ml" or "unbiased"; got {estimator!r}')
    others = checked_times(unnamed, end)
    check_history(modes, end, counted)
    failures = sum(mode.failures for mode in modes) + len(others) + counted
    if not failures:
        raise CannotEstimate("There has been no failure, so there is nothing to fix or project.")
    steady = demonstrated is None and not any(mode.changed for mode in modes)
    if steady:
        demonstrated = constant_rate.mtbf(failures, end, confidence)
    elif demonstrated is None:
        if counted:
            raise ValueError("demonstrated must be given where some failures are only counted")
        times = np.concatenate([others, *(mode.times for mode in modes)])
        demonstrated = crow_amsaa.fit(times, end, estimator=estimator).mtbf(confidence)
    if demonstrated is None or demonstrated.value is None:
        raise CannotEstimate("The test has not yet demonstrated an MTBF to project from.")
    delayed = tuple(mode for mode in modes if mode.mode_class == "BD")
    result = Projected(demonstrated, demonstrated, demonstrated, end, delayed)
    if not delayed:
        return result

    correctable = [mode for mode in modes if mode.mode_class != "A"]
    found = correctable if multi_stage else delayed
    # Unseen modes cannot fail faster than the whole system, however late the last one came.
    most = end / demonstrated.value / len(found)
    beta = min(discovery_shape(found, end, estimator), most)
    fefs = np.array([mode.fef or 0.0 for mode in delayed])
    result = replace(
        result,
        mean_fef=float(fefs.mean()),
        discovery_beta=beta,
        new_mode_rate=len(found) * beta / end,
    )
    projected, potential = _mtbfs(result, fefs)
    if not fefs.any():
        return result
    if projected is None:
        return replace(result, projected_mtbf=Estimate(None), growth_potential_mtbf=Estimate(None))
    first = np.array([mode.times[0] for mode in correctable])
    terms = _projection_bounds.Terms(
        fefs=fefs,
        counts=_counts(delayed, end),
        beta=beta,
        ampm_beta=first_occurrences.local_shape(first_occurrences.saturation(first / end)),
        found=len(found),
        correctable=len(correctable),
        end=end,
    )
    if steady and potential is not None:
        bounds = _projection_bounds.unchanged(terms, projected, potential, failures, confidence)
    else:
        latest = None if counted else _since_last_fix(modes, others, end, confidence)
        bounds = _projection_bounds.changed(
            terms, projected, potential, demonstrated, latest, confidence
        )
    return replace(result, projected_mtbf=bounds[0], growth_potential_mtbf=bounds[1])


def _counts(delayed: Sequence[Mode], end: float) -> NDArray[np.float64]:
    return np.array([mode.rate(end) * end for mode in delayed])


def _mtbfs(basis: Projected, fefs: NDArray[np.float64]) -> tuple[float | None, float | None]:
    demonstrated = basis.demonstrated_mtbf.value
    if demonstrated is None or basis.discovery_beta is None or basis.new_mode_rate is None:
        return demonstrated, demonstrated
    credit = float(fefs @ (_counts(basis.delayed, basis.end) - basis.discovery_beta)) / basis.end
    projected = 1 / demonstrated - credit
    potential = projected - float(fefs.mean()) * basis.new_mode_rate
    subtracted = projected - float(fefs.sum()) * basis.discovery_beta / basis.end
    nothing = 1e-9 / demonstrated
    if subtracted < nothing:
        return None, None
    return 1 / projected, 1 / potential if potential >= nothing else None


def _since_last_fix(
    modes: Sequence[Mode], others: NDArray[np.float64], end: float, confidence: float
) -> Estimate | None:
    """The MTBF of the present design on its own, which no misfit of the power law can bias."""
    start = max((mode.fixed_at for mode in modes if mode.fixed_at is not None), default=end)
    failures = int((others > start).sum()) + sum(mode.failures_after(start) for mode in modes)
    if start >= end or failures < _ENOUGH_SINCE_LAST_FIX:
        return None
    return constant_rate.mtbf(failures, end - start, confidence)
