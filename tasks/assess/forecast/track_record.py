"""How the forecast has done on this program: each past stage, foretold from those before it."""

import threading
from collections import OrderedDict

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.estimate import Estimate
from relgrowth.schemas.status.forecast import PastForecast
from relgrowth.tasks.assess.mode_model.fitted import Fits, Inputs

_STAGES = 4
_MOST_MODES = 500
"""With more, the further fits would take longer than all the rest of the assessment."""
_MOST_REMEMBERED = 512

# A closed stage is foretold in the same way at every assessment, and each takes a fit of its own.
_remembered: OrderedDict[tuple[bytes, float, float], Estimate] = OrderedDict()
_lock = threading.Lock()


def track_record(fits: Fits) -> tuple[PastForecast, ...]:
    snapshot, usable, rows = fits.snapshot, fits.usable, []
    if len(snapshot.modes) > _MOST_MODES:
        return ()
    closed = [s for s in snapshot.stages if s.closed and s.end <= fits.complete_through]
    for stage in closed[1:][-_STAGES:]:
        inputs = fits.inputs(stage.start, [s.end for s in closed if s.end <= stage.end])
        if (end := usable.at(stage.end)) <= inputs.end:
            continue
        try:
            expected = _foretold(inputs, end, snapshot.config.confidence)
        except CannotEstimate:
            continue
        listed = snapshot.times_in(stage)
        failures = stage.failures - len(listed) + len(usable.outside(listed))
        held = (expected.lower or 0) <= failures <= (expected.upper or 0)
        rows.append(PastForecast(stage=stage.name, expected=expected, failures=failures, held=held))
    return tuple(rows)


def _foretold(inputs: Inputs, end: float, confidence: float) -> Estimate:
    key = inputs.digest(), end, confidence
    with _lock:
        expected = _remembered.get(key)
    if expected is None:
        expected = inputs.fit().future().failures_between(inputs.end, end, confidence)
        with _lock:
            _remembered[key] = expected
            if len(_remembered) > _MOST_REMEMBERED:
                _remembered.popitem(last=False)
    return expected
