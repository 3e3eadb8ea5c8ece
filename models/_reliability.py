"""One-shot reliability and its stand-in for an MTBF, the mean trials between failures."""

from relgrowth.models.estimate import Estimate


def mean_trials(reliability: float) -> float:
    """The mean number of trials between failures, for a reliability under 1."""
    return 1 / (1 - reliability)


def limit_as_mtbf(mtbf: float | None, reliability: float | None, one_shot: bool) -> float | None:
    """A limit as an MTBF, if it is stated in the terms that such data need."""
    if not one_shot:
        return mtbf
    return reliability and mean_trials(reliability)


def reliability_of(mtbf: float) -> float:
    """The chance that a trial succeeds, for a mean number of trials between failures."""
    return max(1 - 1 / mtbf, 0.0)


def trials_between(reliability: Estimate) -> Estimate:
    """An estimate of reliability as mean trials. A reliability of 1 has no finite mean."""
    parts = reliability.value, reliability.lower, reliability.upper
    return Estimate(*(None if part is None or part >= 1 else mean_trials(part) for part in parts))


def reliability(mtbf: float | None, one_shot: bool) -> float | None:
    """The reliability that an MTBF stands for; None unless the data are one-shot trials."""
    return reliability_of(mtbf) if one_shot and mtbf else None


def reliabilities(mtbf: Estimate, one_shot: bool) -> Estimate | None:
    """The same for an estimate with its bounds."""
    if not one_shot:
        return None
    return Estimate(*(reliability(x, one_shot) for x in (mtbf.value, mtbf.lower, mtbf.upper)))
