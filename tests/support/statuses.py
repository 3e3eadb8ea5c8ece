"""Statuses that a report must cope with: the examples', and the extreme ones."""

import json
from datetime import UTC, datetime
from functools import cache

import numpy as np

from relgrowth import examples
from relgrowth.models.estimate import Estimate
from relgrowth.schemas.snapshot import Fix, Unit
from relgrowth.schemas.status.changes import Changes
from relgrowth.schemas.status.data import Data, Notice, Quarantined, ScoredOut, Source, Withdrawn
from relgrowth.tasks.analyze import analyze
from relgrowth.tasks.assess.sections import assess
from support.snapshots import snapshot

MARKUP = '<img src=x onerror=alert(1)><script>alert("x")</script>'
"""It is in every kind of users' text in the "markup" case."""
DOLLARS = "$5 to $x^{ pump"
LONG = "Überdruckventil" * 20
CJK = "液压泵密封泄漏"

REQUIREMENT = "[requirement]\nlower_mtbf = 32\nupper_mtbf = 48\n"
PLAN = "[plan]\ninitial_mtbf = 9\nfirst_stage = 90\ngrowth_rate = 0.4\ntotal_time = 1500\n"
XING = np.cumsum([8.3278, 15.7918, 21.4445, 34.8337, 35.9414, 42.0064])


def power_law(count, end, beta, seed=1):
    return np.sort(end * np.random.default_rng(seed).random(count) ** (1 / beta))


def program(failures, stages, modes, toml="", head=""):
    """A program with every growth analysis. `stages` and `modes` are lists of names."""
    end, rng = 30.0 * failures, np.random.default_rng(2)
    times = power_law(failures, end, 0.7)
    weights = 1 / np.arange(1, len(modes) + 1)
    drawn = rng.choice(len(modes), failures, p=weights / weights.sum())
    ends = {name: end * (index + 1) / len(stages) for index, name in enumerate(stages)}
    schedule = "".join(
        f"[[stage]]\nname = {json.dumps(name)}\nplanned_end = {time}\n"
        for name, time in ends.items()
    )
    plan = (
        f"[plan]\ninitial_mtbf = 14\nfirst_stage = {end / 12}\ngrowth_rate = 0.3\n"
        f"total_time = {1.4 * end}\n"
    )
    fixes = tuple(
        Fix(mode, 0.7, 0.6 * end if index % 3 else None) for index, mode in enumerate(modes[1:])
    )
    columns = {"mode": [modes[i] for i in drawn], "subsystem": [modes[i % 5] for i in drawn]}
    toml = head + REQUIREMENT + plan + schedule + toml
    return assess(snapshot(times, toml=toml, stages=ends, columns=columns, fixes=fixes))


def _markup():
    names = [MARKUP, DOLLARS, LONG, CJK, "مضخة\x1b[2J\u202e\r\nBcc: x@example.org"]
    head = f"name = {json.dumps(MARKUP + names[4] + CJK + LONG)}\ntime_unit = '<i>$小时$</i>'\n"
    window = f"[tracking]\nexclude = [{{ start = 10, end = 30, reason = {json.dumps(MARKUP)} }}]\n"
    status = program(120, names, names, window, head)
    words = MARKUP + LONG
    data = Data(
        timeline=words,
        quarantined=1,
        notices=(Notice(message=words, provisional=True),),
        scored_out_count=1,
        scored_out=(ScoredOut(where=words, id=words, mode=words, description=words),),
        withdrawn=(Withdrawn(number=1, what=words, reason=words),),
        sources=(Source(file=words, sha256="0" * 64, kinds=("failures",), rows=120),),
    )
    fault = Quarantined(file=words, sheet=words, row=4, column=words, value=words, reason=words)
    lists = dict.fromkeys(("rescored", "fixes", "other_records", "configuration"), (words,))
    life = _renamed(case("life_test").life, "Turn short", MARKUP)
    allocation = _renamed(case("hydraulic").allocation, "DAQ", MARKUP)
    return status.model_copy(
        update={
            "provisional": True,
            "quarantine": (fault,),
            "data": data,
            "changes": Changes(since=1, previous_time=0, previous_failures=0, **lists),
            "stage": MARKUP,
            "life": life,
            "allocation": allocation,
            "skipped": {"demonstration": words},
        }
    )


def _renamed(section, old, new):
    return section.model_validate_json(
        section.model_dump_json().replace(old, json.dumps(new)[1:-1])
    )


def _changed():
    changes = Changes(
        since=3,
        previous_time=2055.3,
        previous_failures=69,
        previous_mtbf=Estimate(44.9, 35.9, 57.3),
        previous_verdict="reject",
        previous_acceptance="not_yet",
        previous_standing="at_risk",
        new_failures=12,
        rescored=("Failure F-031 (failures.csv, row 32): now scored as not relevant.",),
        fixes=("Fix for Solder crack: logged, FEF 0.7.", "Fix for Bus timeout: logged."),
        configuration=("lower_mtbf under [requirement] changed from 40 to 45.",),
    )
    made_at = datetime(2026, 8, 3, 7, tzinfo=UTC)
    return case("demo").model_copy(update={"changes": changes, "assessment": 4, "made_at": made_at})


def _provisional():
    faults = tuple(
        Quarantined(
            file="failures.xlsx",
            sheet="Rig 2",
            row=row,
            column="Hours",
            value="12O.5",
            reason='"12O.5" is not a number.',
        )
        for row in range(14, 10_014)
    )
    status = assess(snapshot(XING, toml=REQUIREMENT.replace("48", "40"), provisional=True))
    return status.model_copy(update={"quarantine": faults, "data": Data(quarantined=12_000)})


def _one_shot():
    toml = (
        "[requirement]\nlower_reliability = 0.85\nupper_reliability = 0.95\n"
        "[plan]\ninitial_reliability = 0.6\nfirst_stage = 20\ngrowth_rate = 0.5\ntotal_time = 200\n"
        "[[stage]]\nname = 'Flight'\ndemonstration = true\n"
    )
    stages = {"Lot 1": (20, 8), "Lot 2": (55, 6), "Lot 3": (100, 4), "Flight": (140, 2)}
    return assess(snapshot(toml=toml, stages=stages, one_shot=True))


def _demonstration(test, times, end):
    toml = f"{REQUIREMENT}{PLAN}[[stage]]\nname = 'Demo'\ndemonstration = '{test}'\n"
    times = [*power_law(40, 800, 0.6), *times]
    return assess(snapshot(times, toml=toml, stages={"Growth": 800, "Demo": end}))


_CASES = {
    "changed": _changed,
    "nothing": lambda: assess(snapshot()),
    "plan_only": lambda: assess(snapshot(toml=REQUIREMENT + PLAN)),
    "no_failures": lambda: assess(snapshot(end=60, toml=REQUIREMENT + PLAN)),
    "one_failure": lambda: assess(snapshot([40], end=100)),
    "three_failures": lambda: assess(snapshot([5, 30, 80], end=140, toml=REQUIREMENT + PLAN)),
    "ties": lambda: assess(snapshot([50] * 5, toml=REQUIREMENT)),
    "worsening": lambda: assess(
        snapshot(power_law(40, 900, 2.2), end=900, toml=REQUIREMENT + PLAN)
    ),
    "poor_fit": lambda: assess(
        snapshot(
            [*power_law(40, 1000, 0.4), *(1000 + power_law(30, 150, 1))],
            end=1150,
            toml=REQUIREMENT + PLAN,
        )
    ),
    "confirmed": lambda: assess(
        snapshot(np.cumsum(9 * np.arange(1, 26) ** 0.8), toml=REQUIREMENT + PLAN)
    ),
    "provisional": _provisional,
    "one_shot": _one_shot,
    "sequential": lambda: _demonstration("sequential", [830, 900, 915], 1150),
    "failed_demonstration": lambda: _demonstration("fixed", 800 + power_law(30, 700, 1), 1500),
    "fleet": lambda: assess(
        snapshot(
            power_law(30, 400, 1.3),
            end=1200,
            toml=f"{REQUIREMENT}[tracking]\nfleet = true\n",
            units=tuple(Unit(name, 400.0) for name in "ABC"),
        )
    ),
    "one_stress_level": lambda: assess(
        snapshot(
            toml="[life]\nuse_temperature = 100\nrequired_median = 5000\n",
            life={
                "life": list(power_law(12, 900, 3)),
                "failed": [True] * 12,
                "temperature": [200.0] * 12,
            },
        )
    ),
    "no_stress": lambda: assess(
        snapshot(
            life={
                "life": [*power_law(25, 80, 0.4), *(80 + power_law(15, 6, 2))],
                "failed": [True] * 40,
            }
        )
    ),
    "tiny_times": lambda: assess(snapshot(power_law(20, 1e-6, 0.6), end=1e-6)),
    "vast_times": lambda: assess(snapshot(power_law(20, 1e13, 0.6), end=1e13)),
    "markup": _markup,
    "huge": lambda: program(
        100_000,
        [f"Stage {number}" for number in range(1, 41)],
        [f"{CJK * 12} & <{number}>" for number in range(500)],
    ),
}
NAMES = (*examples.NAMES, *_CASES)


@cache
def case(name):
    return _CASES[name]() if name in _CASES else analyze([examples.path(name)])
