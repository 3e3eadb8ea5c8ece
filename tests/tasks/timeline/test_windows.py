"""Observation windows, in a growth test and in a fleet."""

import numpy as np
import pytest
from scipy.optimize import minimize

from support.log_forms import account_and_rows

WINDOWS = {"A": [(100, 400), (700, 1000)], "B": [(0, 250)], "C": [(1200, 1500)]}
AGES = {"A": [150, 400, 720, 810, 990], "B": [200], "C": [1210, 1300, 1340, 1480]}


def logged(program):
    windows = (f"{unit},{start},{end}" for unit, own in WINDOWS.items() for start, end in own)
    failures = (f"{unit},{age},Pump" for unit, own in AGES.items() for age in own)
    return program.logs(
        windows="; ".join(["unit,start,end", *windows]),
        log="; ".join(["unit,hours,subsystem", *failures]),
    )


def test_only_watched_time_is_test_time(program):
    snapshot = account_and_rows(logged(program))[0].snapshot
    assert (snapshot.time, snapshot.provisional) == (600 + 250 + 300, False)
    assert snapshot.failures.filter(unit="A")["age"].to_list() == [50, 300, 320, 410, 590]


def test_a_fleet_is_fitted_by_its_true_ages_in_its_windows(program):
    ages = np.concatenate([*AGES.values()]) / 1000
    starts, ends = np.concatenate([*WINDOWS.values()]).T / 1000

    def minus_log_likelihood(logs):
        scale, beta = np.exp(logs)
        seen = np.log(scale * beta * ages ** (beta - 1)).sum()
        return scale * (ends**beta - starts**beta).sum() - seen

    best = minimize(minus_log_likelihood, [0, 0], method="Nelder-Mead", tol=1e-10)
    status = logged(program).configure("[tracking]\nfleet = true").analyze()
    assert status.crow_amsaa.beta.value == pytest.approx(np.exp(best.x[1]), rel=1e-5)
    assert (status.crow_amsaa.fleet_units, status.crow_amsaa.fleet_age) == (3, 1500)
    assert [row.failures for row in status.subsystems.rows] == [10]
