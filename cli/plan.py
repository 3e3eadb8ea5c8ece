"""`relgrowth plan`: the planning curve and the demonstration tests that a configuration implies."""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from relgrowth.schemas.errors import RelgrowthError

if TYPE_CHECKING:
    from relgrowth.schemas.config.program import ProgramConfig
    from relgrowth.schemas.status.planning import Planning

__all__ = ["HELP", "configure", "run"]

HELP = "draw the planning curve, and size the demonstration tests"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=Path, help="a TOML file with a [plan] or [requirement], or a program folder"
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "--chart", type=Path, metavar="FILE", help="save the curve as a .png or .svg picture"
    )


def run(args: argparse.Namespace) -> int:
    from relgrowth.cli.text import life_designs, plan
    from relgrowth.schemas.config.load import load
    from relgrowth.schemas.config.program import ProgramConfig
    from relgrowth.tasks.assess.plan.before_test import work_out

    if args.chart and args.chart.suffix.lower() not in (".png", ".svg"):
        raise RelgrowthError(f'--chart takes a name that ends in .png or .svg, not "{args.chart}".')
    in_folder = args.file.is_dir()
    path = args.file / "program.toml" if in_folder else args.file
    config = load(path, ProgramConfig, name=args.file.resolve().name if in_folder else path.stem)
    designs = life_designs.compare(config.life)
    growth = bool(config.plan or config.requirement)
    if not (growth or designs):
        raise RelgrowthError(
            f"{path}: there is nothing to plan. Add a [plan] table for a growth curve, "
            "[requirement] for demonstration tests, or [life.design] for accelerated tests."
        )
    result = work_out(config)
    if args.chart:
        _save_chart(args.chart, result, config)
    if args.json:
        extra = {"life_designs": asdict(designs) if designs else None}
        print(json.dumps(result.model_dump(mode="json") | extra, indent=2))
    else:
        parts = plan.render(result, config, hint=not args.chart) if growth else []
        parts += [life_designs.render(designs, config.time_unit)] if designs else []
        print("\n\n".join(parts))
    if args.chart:
        print(f"The chart is in {args.chart}", file=sys.stderr if args.json else sys.stdout)
    return 0


def _save_chart(path: Path, result: "Planning", config: "ProgramConfig") -> None:
    if result.plan is None:
        raise RelgrowthError(f"--chart has nothing to draw. {result.skipped['plan']}")
    from relgrowth.schemas.status.status import Required
    from relgrowth.tasks.program.atomic_write import write_atomically
    from relgrowth.tasks.report.charts import plan as plan_chart

    required = Required(**dict(config.requirement)) if config.requirement else None
    picture = plan_chart.draw(
        result.plan, required, result.time_unit, "png" if path.suffix.lower() == ".png" else "svg"
    )
    try:
        write_atomically(path, picture)
    except OSError as error:
        raise RelgrowthError(f"{path}: cannot be written ({error.strerror}).") from error
