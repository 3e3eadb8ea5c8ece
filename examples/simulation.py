"""The demo's logs. Nothing here was measured: the modes are invented, and the failures drawn.

Each mode fails at a constant rate until it is fixed. A fix waits for the end of its stage, or for
parts, and removes somewhat less than is claimed for it; one removes almost nothing.
"""

import csv
import io
import math
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta

SEED = 1

STAGES = {"DT1": 5, "DT2": 11, "DT3": 18, "DT4": 22}
"""The last week that is logged of each. The last stage is still running."""

_FIRST_DAY = datetime(2026, 3, 2)
_UNITS = {"PC-01": 0, "PC-02": 0, "PC-03": 5}  # The week in which each joins.
_LONG_LEAD = {"Solder crack", "Encoder dropout", "Capacitor bulge", "Bearing noise"}
_USELESS_FIX = "Connector fretting"
_MODES = (  # name, subsystem, failures in 1,000 hours, the fix, its claimed FEF
    ("Seal leak", "Hydraulics", 16.0, "Fluorocarbon seal in a deeper groove", 0.80),
    ("Watchdog reset", "Firmware", 13.0, "Bounded the retry loop of the bus driver", 0.85),
    ("Connector fretting", "Electronics", 6.0, "Gold-plated contacts", 0.80),
    ("Pressure sensor drift", "Sensors", 7.0, "Temperature compensation table", 0.75),
    ("Gate driver overheat", "Electronics", 4.5, "Copper pour and thermal vias", 0.80),
    ("Relief valve chatter", "Hydraulics", 3.5, "Damping orifice", 0.70),
    ("Bus timeout", "Firmware", 3.0, "Raised the priority of the bus task", 0.80),
    ("Solder crack", "Electronics", 2.5, "Underfill for the large inductor", 0.70),
    ("Filter clogging", "Hydraulics", 2.0, "Larger filter element", 0.65),
    ("Encoder dropout", "Sensors", 1.8, "Shielded encoder cable", 0.70),
    ("Capacitor bulge", "Electronics", 1.5, "Capacitor rated for 125 °C", 0.80),
    ("Calibration lost", "Firmware", 1.2, "Two copies, each with a checksum", 0.85),
    ("Bearing noise", "Hydraulics", 1.0, "Preloaded bearing", 0.60),
    ("Thermistor open", "Sensors", 0.9, "Strain relief on the leads", 0.70),
    ("Hose chafing", "Hydraulics", 0.8, "Rerouted and clamped the hose", 0.75),
    ("Fuse fatigue", "Electronics", 0.7, "Slow-blow fuse", 0.70),
    ("Flow meter stuck", "Sensors", 0.6, None, None),
    ("Display flicker", "Electronics", 0.6, None, None),
    ("Log overflow", "Firmware", 0.5, "Ring buffer", 0.85),
    ("Shaft key wear", "Hydraulics", 0.4, None, None),
)

Row = list[str | float | None]


@dataclass
class _Program:
    draw: random.Random
    rates: dict[str, float] = field(default_factory=lambda: {m[0]: m[2] / 1000 for m in _MODES})
    clocks: dict[str, float] = field(default_factory=dict)
    failures: list[Row] = field(default_factory=list)
    readings: list[Row] = field(default_factory=list)
    actions: dict[str, Row] = field(default_factory=dict)
    stages: list[Row] = field(default_factory=list)

    @property
    def time(self) -> float:
        return round(sum(self.clocks.values()), 1)

    def run_week(self, week: int) -> None:
        monday = _FIRST_DAY + timedelta(weeks=week)
        for unit in (unit for unit, joins in _UNITS.items() if joins == week):
            self.clocks[unit] = 0.0
            self.readings.append([unit, str(monday.date()), 0.0, "yes"])
        for day in range(7):
            for unit in self.clocks:
                self._run_day(unit, monday + timedelta(days=day))
        read_on = str(monday.date() + timedelta(weeks=1))
        self.readings += [[unit, read_on, age, "yes"] for unit, age in self.clocks.items()]

    def close(self, stage: str) -> None:
        self.stages.append([stage, self.time, "closed"])

    def put_in_fixes(self) -> None:
        for mode, action in self.actions.items():
            if action[3] == "open" and mode not in _LONG_LEAD:
                claimed = float(action[2] or 0)
                achieved = 0.05 if mode == _USELESS_FIX else claimed - 0.1 * self.draw.random()
                self.rates[mode] *= 1 - achieved
                action[3], action[5] = "closed", self.time

    def _run_day(self, unit: str, day: datetime) -> None:
        start = self.clocks[unit]
        stop = round(start + 5 + 2 * self.draw.random(), 1)
        while True:
            wait = -math.log(1 - self.draw.random()) / sum(self.rates.values())
            if (age := round(self.clocks[unit] + wait + 0.05, 1)) >= stop:
                break
            self.clocks[unit] = age
            when = f"{day + timedelta(hours=8 + age - start):%Y-%m-%d %H:%M}"
            weights = list(self.rates.values())
            mode, subsystem, _, fix, fef = self.draw.choices(_MODES, weights)[0]
            self.failures.append(
                [f"FR-{len(self.failures) + 1:03}", unit, when, age, mode, subsystem]
            )
            if fix and mode not in self.actions:
                number = f"CA-{len(self.actions) + 1:02}"
                self.actions[mode] = [number, mode, fef, "open", self.time, None, fix]
        self.clocks[unit] = stop


def _run(stage: str, seed: int) -> _Program:
    program, first = _Program(random.Random(seed)), 0
    for name, last in STAGES.items():
        program.put_in_fixes()
        for week in range(first, last):
            program.run_week(week)
        if last < max(STAGES.values()):
            program.close(name)
        if name == stage:
            break
        first = last
    return program


def true_mtbf(stage: str, seed: int = SEED) -> float:
    """The MTBF, in hours, from which a stage's failures were drawn."""
    return 1 / sum(_run(stage, seed).rates.values())


def logs(stage: str, seed: int = SEED) -> dict[str, str]:
    """The four logs, by file name, as the lab would have saved them at the end of a stage."""
    program = _run(stage, seed)
    return {
        "failures.csv": _csv("id,unit,date,time,mode,subsystem", program.failures),
        "usage.csv": _csv("unit,date,reading,complete", program.readings),
        "actions.csv": _csv(
            "id,mode,fef,status,decided_at,implemented_at,description",
            list(program.actions.values()),
        ),
        "stages.csv": _csv("stage,end,status", program.stages),
    }


def _csv(header: str, rows: list[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header.split(","), *rows])
    return text.getvalue()
