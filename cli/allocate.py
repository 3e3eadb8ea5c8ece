"""`relgrowth allocate`: share a test budget between a system and its subsystems."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from relgrowth.cli.text.table import aligned
from relgrowth.cli.text.terminal import warn
from relgrowth.schemas.errors import RelgrowthError

if TYPE_CHECKING:
    from relgrowth.schemas.config.allocation import AllocationSettings
    from relgrowth.schemas.config.program import ProgramConfig
    from relgrowth.schemas.status.allocation import Allocation

__all__ = ["HELP", "configure", "run"]

HELP = "share a test budget between a system and its subsystems"

_DETECTIONS = (0.9, 0.8, 0.7, 0.6)
_COST_FACTORS = (1.0, 0.85, 0.7)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, help="a TOML file with an [allocation] table, or a program folder"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--sweep", action="store_true", help="repeat for other detection ratios and system costs"
    )
    parser.add_argument(
        "--detection", type=float, nargs="+", metavar="RATIO", help="detection ratios to sweep"
    )
    parser.add_argument(
        "--system-cost", type=float, nargs="+", metavar="COST", help="system costs to sweep"
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.models.errors import CannotEstimate
    from relgrowth.schemas.config.load import load
    from relgrowth.schemas.config.program import ProgramConfig

    path = args.file / "program.toml" if args.file.is_dir() else args.file
    config = load(path, ProgramConfig, name="Allocation")
    if config.allocation is None:
        raise RelgrowthError(
            f"{path}: there is no [allocation] table. Add one with budget, time and system_cost, "
            "and an [[allocation.subsystem]] table for each subsystem."
        )
    settings = _with_sweep(config.allocation, args)
    config = config.model_copy(update={"allocation": settings})
    try:
        if path.name == "program.toml" and any((path.parent / "inbox").glob("[!.]*")):
            result, provisional = _from_program(path.parent, config)
        else:
            result, provisional = _from_settings(settings, config.time_unit), False
    except CannotEstimate as reason:
        raise RelgrowthError(f"{path}: {reason}") from reason
    print(result.model_dump_json(indent=2) if args.json else _text(result, config.time_unit))
    if provisional:
        warn(f"The logs are provisional. `relgrowth analyze {path.parent}` says why.")
    return int(provisional)


def _from_settings(settings: "AllocationSettings", time_unit: str) -> "Allocation":
    from relgrowth.models.errors import CannotEstimate
    from relgrowth.tasks.assess.allocation.inputs import given
    from relgrowth.tasks.assess.allocation.optimum import build

    if logged := [each.name for each in settings.subsystem if each.logged]:
        raise CannotEstimate(
            f'"{logged[0]}" has no mean or targets, and there is no failure log to take them from. '
            "Add them, or give a program folder with logs in its inbox."
        )
    return build(settings, [given(each, 0.0) for each in settings.subsystem], time_unit=time_unit)


def _from_program(folder: Path, config: "ProgramConfig") -> tuple["Allocation", bool]:
    """What the logged test has left, as in the report, and whether the logs are provisional."""
    from relgrowth.schemas.folder import ProgramFolder
    from relgrowth.tasks.analyze import gather
    from relgrowth.tasks.assess.allocation.section import assess
    from relgrowth.tasks.assess.status import account
    from relgrowth.tasks.ingest.batch import in_memory
    from relgrowth.tasks.program.pending import pending
    from relgrowth.tasks.program.settings import of_program
    from relgrowth.warehouse import files, versions
    from relgrowth.warehouse.connection import reading

    program = ProgramFolder.at(folder)
    if program.warehouse.exists():
        with reading(program) as db:
            ledger = versions.ledger(db, files.revision(db))
        if pending(program, of_program(program)).files:
            warn(f'New logs wait in the inbox, and are left out. Run: relgrowth run "{folder}"')
    else:
        ledger = in_memory(gather([folder]).files, config)
    snapshot = account(ledger, config).snapshot
    return assess(snapshot), snapshot.provisional


def _with_sweep(settings: "AllocationSettings", args: argparse.Namespace) -> "AllocationSettings":
    from relgrowth.schemas.config.allocation import SweepSettings

    if not all(0 <= ratio <= 1 for ratio in args.detection or ()):
        raise RelgrowthError("--detection takes ratios from 0 to 1, such as 0.9 0.8 0.7.")
    if not all(0 < cost < float("inf") for cost in args.system_cost or ()):
        raise RelgrowthError("--system-cost takes positive costs, such as 3500 3000.")
    detection = args.detection or settings.sweep.detection
    costs = args.system_cost or settings.sweep.system_cost
    if args.sweep:
        detection = detection or _DETECTIONS
        costs = costs or [settings.system_cost * factor for factor in _COST_FACTORS]
    sweep = SweepSettings(detection=tuple(detection), system_cost=tuple(costs))
    return settings.model_copy(update={"sweep": sweep})


def _text(result: "Allocation", time_unit: str) -> str:
    from relgrowth.wording.numbers import given, number

    coit = result.coit
    system_cost = result.cost - sum(share.cost for share in result.subsystems)
    rows = [
        ["Test", time_unit.capitalize(), "Cost", "Coit's model"],
        ["Whole system", number(result.system_hours), f"{abs(system_cost):,.0f}", "-"],
        *(
            [
                s.name,
                number(s.hours),
                f"{s.cost:,.0f}",
                number(coit.subsystem_hours[s.name]) if coit else "-",
            ]
            for s in result.subsystems
        ),
        ["Total", number(result.time), f"{result.cost:,.0f}", number(coit.time) if coit else "-"],
        ["Available", given(result.time_left), f"{result.budget_left:,.0f}", ""],
    ]
    lines = [*result.advice, "", aligned(rows), ""]
    lines += [f"{share.name}: {share.reason}" for share in result.subsystems if share.reason]
    lines.append(
        f"Objective {result.objective:.6g}, from {result.objective_now:.6g}. It falls by "
        f"{result.gain_per_money:.3g} for one more unit of money, and by "
        f"{result.gain_per_hour:.3g} for one more of time."
    )
    if coit and not coit.within_time:
        lines.append("Coit's model has no limit on time, and takes more than is available.")
    lines += result.skipped.values()
    if result.sweep:
        lines += ["", _sweep_text(result)]
    lines += [f"Warning: {warning}" for warning in result.warnings]
    return "\n".join(lines)


def _sweep_text(result: "Allocation") -> str:
    from relgrowth.wording.numbers import number

    header = ["Detection", "System cost", "Whole system", *result.subsystem_hours, "Objective"]
    rows = [
        [
            "as given" if each.detection is None else f"{each.detection:g}",
            *map(number, (each.system_cost, each.system_hours, *each.subsystem_hours.values())),
            f"{each.objective:.6g}",
        ]
        for each in result.sweep
    ]
    return aligned([header, *rows])
