"""Stresses and profiles as the coded variable in which log life is linear."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from relgrowth.models._life.cumulative_exposure import StressHistory
from relgrowth.models._life.lifetimes import Floats, Lifetimes, column
from relgrowth.models.stress_profile import StepProfile

Law = Literal["arrhenius", "inverse_power"]
Stresses = ArrayLike | StepProfile | Sequence[float | StepProfile]

ZERO_CELSIUS = 273.15
BOLTZMANN = 8.617333262e-5  # eV/K


def code(law: Law, stress: ArrayLike) -> Floats:
    """1/K for Arrhenius and −ln S for the inverse power law, so that both slopes are positive."""
    values = np.asarray(stress, dtype=float)
    least = -ZERO_CELSIUS if law == "arrhenius" else 0.0
    if (bad := values[~(np.isfinite(values) & (values > least))]).size:
        name = "a temperature in °C" if law == "arrhenius" else "a stress"
        raise ValueError(f"{name} must be finite and above {least:g}, not {bad[0]:g}")
    return np.asarray(1 / (values + ZERO_CELSIUS) if law == "arrhenius" else -np.log(values))


def decode(law: Law, coded: Floats) -> Floats:
    """The inverse of `code`."""
    return 1 / coded - ZERO_CELSIUS if law == "arrhenius" else np.exp(-coded)


def expose(law: Law, lives: Lifetimes, stress: Stresses) -> StressHistory:
    """Split each life among the steps of its profile."""
    size = len(lives.life)
    entries = np.asarray(stress)
    if entries.dtype != object:
        coded = code(law, column("stress", entries, size))
        return StressHistory(lives, np.log(lives.life)[:, None], coded[:, None], coded)
    if entries.ndim and entries.shape != (size,):
        raise ValueError(f"stress must have one entry for each life ({size}), not {entries.size}")

    rows: dict[StepProfile | float, list[int]] = {}
    for row, entry in enumerate(np.broadcast_to(entries, size)):
        rows.setdefault(entry, []).append(row)
    steps = max(len(entry.levels) if isinstance(entry, StepProfile) else 1 for entry in rows)
    durations, coded = np.zeros((size, steps)), np.zeros((size, steps))
    for entry, own in rows.items():
        profile = entry if isinstance(entry, StepProfile) else StepProfile((entry,))
        starts = np.cumsum([0.0, *profile.durations])
        since = lives.life[own, None] - starts
        # Rounding in the sum of the durations must not move a failure into the next step.
        since[since < 1e-12 * starts] = 0
        durations[own, : len(starts)] = np.minimum(since, [*profile.durations, np.inf])
        coded[own, : len(starts)] = code(law, profile.levels)
    reached = (durations > 0).sum(axis=1)
    used = slice(reached.max())
    with np.errstate(divide="ignore"):
        log_durations = np.log(durations[:, used])
    return StressHistory(lives, log_durations, coded[:, used], coded[np.arange(size), reached - 1])
