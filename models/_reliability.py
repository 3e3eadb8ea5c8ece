"""An MTBF in trials, read as a reliability."""

from relgrowth.models.estimate import Estimate


def reliability(mtbf: float | None, one_shot: bool) -> float | None:
    """For one-shot data, the reliability that a mean number of trials between failures implies."""
    return max(1 - 1 / mtbf, 0.0) if one_shot and mtbf else None


def reliabilities(mtbf: Estimate, one_shot: bool) -> Estimate | None:
    if not one_shot:
        return None
    return Estimate(*(reliability(x, one_shot) for x in (mtbf.value, mtbf.lower, mtbf.upper)))
