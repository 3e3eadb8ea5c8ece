"""Simulated reliability-growth programs whose truth is known.

A system has 10 to 120 latent modes with gamma rates (shape 0.25 to 1); 5 to 25% are A modes. A fix
claims an FEF of 0.60 to 0.90. One in ten does nothing; the others achieve on average 75 to 100% of
the claim. There are 3 to 5 stages, and 18 to 135 failures are expected (no program is discarded).

The requirement does not depend on the failures drawn: it is 0.4 to 1.6 times the MTBF that the
system is expected to reach if nothing goes wrong. Hours are scaled so that it is 100; the design
target is 150, and the plan's goal 125.
"""

from dataclasses import dataclass

import numpy as np

SCENARIOS = {
    "power_law": "control: a power-law process, beta 0.5 to 0.9, logged with no modes",
    "immediate": "each B mode is fixed at its first failure",
    "lag": "fixes go in after a lag, on average 5 to 25% of the test",
    "staged": "fixes go in only between stages",
    "plateau": "one of those three policies, but no fix goes in after half of the test",
    "regression": "one of those three; the rate doubles as the last stage begins",
    "none": "no fix is made or logged",
    "useless": "fixes are made and logged, and do nothing",
}
REQUIREMENT, TARGET, GOAL = 100.0, 150.0, 125.0


@dataclass(frozen=True)
class Truth:
    mtbf: float  # of the design on test just before the look
    mtbf_after_fixes: float  # with every logged open fix in, at its true FEF
    mtbf_at_end: float  # of the design on test just before the planned end


@dataclass(frozen=True)
class Program:
    """A whole program. Arrays from `rates` on go by mode; a time of inf is never."""

    scenario: str
    policy: str
    ends: np.ndarray
    times: np.ndarray
    modes: np.ndarray  # of each failure, as logged; -1 is none
    initial_mtbf: float  # the planner's guess
    beta: float  # every rate is multiplied by (t/end)^(beta - 1),
    doubled_at: float  # and by 2 after this time
    rates: np.ndarray
    born: np.ndarray
    claimed: np.ndarray
    achieved: np.ndarray
    decided: np.ndarray  # as logged
    fixed: np.ndarray

    def mtbf(self, t, after_fixes=False):
        """The true MTBF just before test time t."""
        done = (self.fixed < t) | (after_fixes & (self.decided <= t))
        rate = np.sum(self.rates * (self.born < t) * (1 - self.achieved * done))
        u = t / self.ends[-1]
        return 1 / float(rate * u ** (self.beta - 1) * (1 + (t > self.doubled_at)))

    def truth(self, t):
        return Truth(self.mtbf(t), self.mtbf(t, True), self.mtbf(self.ends[-1]))

    def failures(self, t):
        """(time, mode or None) up to t."""
        rows = zip(self.times.tolist(), self.modes.tolist(), strict=True)
        return [(x, f"M{m}" if m >= 0 else None) for x, m in rows if x <= t]

    def actions(self, t):
        """(mode, claimed FEF, decided at, implemented at or None), as known at t."""
        return [
            (
                f"M{m}",
                float(self.claimed[m]),
                float(self.decided[m]),
                float(self.fixed[m]) if self.fixed[m] < t else None,
            )
            for m in np.flatnonzero(self.decided <= t)
        ]


def rng_for(scenario, index, seed=2026):
    """The generator of one numbered program, so that any can be drawn again alone."""
    return np.random.default_rng([seed, list(SCENARIOS).index(scenario), index])


def draw(scenario, rng):
    """One whole program. It is simulated on a clock from 0 to 1, and then scaled to hours."""
    if scenario not in SCENARIOS:
        raise ValueError(f"scenario must be one of {', '.join(SCENARIOS)}")
    count = rng.integers(3, 6)
    lengths = rng.gamma(12, 1, count) * np.linspace(1, 1.8, count)
    ends = np.cumsum(lengths) / np.cumsum(lengths)[-1]
    expected = _log_uniform(rng, 18, 135)
    policy = str(rng.choice(["immediate", "lag", "staged"]))
    policy = scenario if scenario in ("immediate", "lag", "staged") else policy
    lag, a_share, realism = rng.uniform(0.05, 0.25), rng.uniform(0.05, 0.25), rng.uniform(0.75, 1)
    stop = {"plateau": 0.5, "none": 0.0}.get(scenario, np.inf)
    jump = ends[-2] if scenario == "regression" else np.inf
    new_build = jump < 1 and rng.random() < 0.5  # new modes; otherwise a harsher environment
    doubled_at = np.inf if new_build else jump

    def population(rates, born):
        k = len(rates)
        claimed = rng.uniform(0.6, 0.9, k).round(2)
        mean = claimed * realism
        sound = rng.beta(8 * mean, 8 * (1 - mean)) * (rng.random(k) > 0.1)
        return {
            "rates": rates,
            "born": np.full(k, born),
            "claimed": claimed,
            "sound": sound,
            "achieved": sound * (scenario != "useless"),
            "is_b": rng.random(k) > a_share,
        }

    def run(pop):
        """Thin each mode's Poisson process. The first failure sets the time of the fix."""
        k, top = len(pop["rates"]), 1 + (doubled_at < 1)
        mode = np.repeat(np.arange(k), rng.poisson(pop["rates"] * top))
        t = rng.random(len(mode))
        live = (rng.random(len(t)) * top < 1 + (t > doubled_at)) & (t > pop["born"][mode])
        t, mode, first = t[live], mode[live], np.full(k, np.inf)
        np.minimum.at(first, mode, t)
        decided = np.where(pop["is_b"] & (first < stop), first, np.inf)
        fixed = {
            "immediate": decided,
            "lag": decided + rng.gamma(4, lag / 4, k),
            "staged": np.append(ends, np.inf)[np.searchsorted(ends, decided)],
        }[policy]
        fixed = np.where(fixed <= stop, fixed, np.inf)
        kept = (t <= fixed[mode]) | (rng.random(len(t)) > pop["achieved"][mode])
        return t[kept], mode[kept], pop | {"decided": decided, "fixed": fixed}

    def mean_rate(pop, scale, fef, t, until):
        """The expected rate at the times t; with a lag it is approximate."""
        t, rates = np.minimum(t, until), pop["rates"][:, None] * scale
        found_by = {
            "immediate": t,
            "lag": np.maximum(t - lag, 0),
            "staged": np.append(0, ends)[np.searchsorted(ends, t)],
        }[policy]
        return np.sum(
            rates * (1 + (fef * pop["is_b"])[:, None] * np.expm1(-rates * found_by)), axis=0
        )

    beta = 1.0
    if scenario == "power_law":
        beta, policy = rng.uniform(0.5, 0.9), "none"
        times = rng.random(rng.poisson(expected)) ** (1 / beta)
        modes, never = np.full(len(times), -1), np.full(1, np.inf)
        pop = population(np.array([expected * beta]), 0.0) | {"decided": never, "fixed": never}
        first_rate, hoped_rate = expected * ends[0] ** (beta - 1), expected * beta
    else:
        shape = _log_uniform(rng, 0.25, 1)
        shares = rng.gamma(shape, 1, int(_log_uniform(rng, 10, 120)))
        pop, scale, grid = population(shares / shares.sum(), 0.0), expected, np.arange(0.5, 40) / 40
        for _ in range(8):
            rate = mean_rate(pop, scale, pop["achieved"], grid, stop)
            scale *= expected / np.mean(rate * (1 + (grid > jump)))
        first_rate, hoped_rate = scale, mean_rate(pop, scale, pop["sound"], np.ones(1), np.inf)[0]
        times, modes, pop = run(pop | {"rates": pop["rates"] * scale})
        if new_build:
            rate = np.sum(pop["rates"] * (1 - pop["achieved"] * (pop["fixed"] <= jump)))
            t, m, new = run(
                population(rate * rng.dirichlet(np.full(rng.integers(5, 21), 0.7)), jump)
            )
            times, modes = np.append(times, t), np.append(modes, m + len(pop["rates"]))
            pop = {key: np.append(pop[key], new[key]) for key in pop}

    hours = REQUIREMENT * hoped_rate / _log_uniform(rng, 0.4, 1.6)
    initial = min(hours / first_rate * rng.lognormal(0, 0.15), GOAL / 1.3)

    def clock(t):
        return np.ceil(np.asarray(t) * hours * 1e4) / 1e4

    order = np.argsort(times)
    return Program(
        scenario,
        policy,
        clock(ends),
        clock(times[order]),
        modes[order],
        initial,
        beta,
        float(clock(doubled_at)),
        pop["rates"] / hours,
        clock(pop["born"]),
        pop["claimed"],
        pop["achieved"],
        clock(pop["decided"]),
        clock(pop["fixed"]),
    )


def _log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))
