"""The comparison of accelerated test designs that `relgrowth plan` prints."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from relgrowth.cli.text.table import aligned

if TYPE_CHECKING:
    from relgrowth.models._life.stress_coding import Law
    from relgrowth.models.life_design import Design
    from relgrowth.schemas.config.life import LifeSettings, StressKind

__all__ = ["DesignComparison", "compare", "render"]

_EXTRAPOLATIONS = (1.5, 2.0, 3.0)
_NAMES = {
    "two_level_optimal": "Two levels, least variance",
    "two_level_equal": "Two levels, equal",
    "three_level_equal": "Three levels, equal",
}


@dataclass(frozen=True)
class DesignComparison:
    """Three designs for each low level. `dataclasses.asdict` makes it ready for JSON."""

    stress: "StressKind"
    use: float
    designs: tuple["Design", ...]
    missing: tuple[str, ...]
    """The settings that test times need, and that are absent."""


def compare(settings: "LifeSettings") -> DesignComparison | None:
    """The designs for `[life.design]`, or None where there is no such table."""
    design, use, kind = settings.design, settings.use, settings.kind
    if design is None or use is None or kind is None:
        return None
    from relgrowth.models import life_design
    from relgrowth.models.life_stress import BOLTZMANN

    law: Law = "arrhenius" if kind == "temperature" else "inverse_power"
    energy = settings.activation_energy
    slope = settings.stress_exponent if energy is None else energy / BOLTZMANN
    median = design.median or settings.required_median
    needs = {
        "life.activation_energy" if kind == "temperature" else "life.stress_exponent": slope,
        "life.design.shape": design.shape,
        "life.design.median": median,
    }
    lows = design.low or [
        life_design.low_level(law, use=use, high=design.high, extrapolation=extrapolation)
        for extrapolation in _EXTRAPOLATIONS
    ]
    designs = [
        each
        for low in lows
        for each in life_design.compare(
            law,
            use=use,
            low=low,
            high=design.high,
            units=design.units,
            slope=slope,
            shape=design.shape,
            median=median,
        )
    ]
    missing = tuple(key for key, value in needs.items() if value is None)
    return DesignComparison(kind, use, tuple(designs), missing)


def render(comparison: DesignComparison, time_unit: str = "hours") -> str:
    """The comparison as a table, with what its columns mean."""
    from relgrowth.wording.numbers import number

    thermal = comparison.stress == "temperature"
    use = f"{comparison.use:g} °C" if thermal else f"stress {comparison.use:g}"
    header = ["Design", "°C" if thermal else "Stress", "Units", "Variance", f"Test {time_unit}"]
    rows = [
        [
            _NAMES[design.kind],
            " / ".join(f"{level:.4g}" for level in design.levels),
            " / ".join(map(str, design.units)),
            number(design.variance_factor),
            "-" if design.test_time is None else number(design.test_time),
        ]
        for design in comparison.designs
    ]
    lines = [
        f"Accelerated test designs for use at {use}, with every unit run to failure",
        aligned([header, *rows]),
        "Variance is that of log life in use, as a multiple of testing every unit at use.",
        "Only three levels can show that life does not follow the line.",
    ]
    if comparison.missing:
        lines.append(f"For test times, give {' and '.join(comparison.missing)}.")
    return "\n".join(lines)
