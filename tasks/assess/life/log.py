"""The life-test rows, sorted by what each unit went through."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
import polars as pl
from numpy.typing import NDArray

from relgrowth.models.errors import CannotEstimate
from relgrowth.models.stress_profile import StepProfile
from relgrowth.schemas.config.life import LifeSettings, ProfileSettings, StressKind
from relgrowth.schemas.names import name_key
from relgrowth.wording.numbers import count, listed, sentence


class _Censoring(TypedDict):
    failed: NDArray[np.bool_]
    count: NDArray[np.int64]


@dataclass(frozen=True)
class Rows:
    """Rows of the log, as the models take them."""

    frame: pl.DataFrame

    @property
    def life(self) -> NDArray[np.float64]:
        return self.frame["life"].to_numpy()

    @property
    def censoring(self) -> _Censoring:
        return {"failed": self.frame["failed"].to_numpy(), "count": self.frame["count"].to_numpy()}

    @property
    def units(self) -> int:
        return int(self.frame["count"].sum())

    @property
    def failures(self) -> int:
        return int(self.frame.filter("failed")["count"].sum())


@dataclass(frozen=True)
class Level:
    """The units that ran under the same conditions."""

    label: str
    rows: Rows
    stress: float | StepProfile | None
    """None where the log does not say, or names a profile that is not defined."""
    profile: str | None

    @property
    def constant(self) -> float | None:
        return self.stress if isinstance(self.stress, float) else None


@dataclass(frozen=True)
class LifeLog:
    """`rows` has two more columns: `level`, and `peak`, the highest stress that each unit saw."""

    rows: Rows
    kind: StressKind | None
    levels: tuple[Level, ...]
    confounded: bool
    """Temperature and another stress both vary."""
    left_out: int
    """The failures that no life at use conditions can count."""
    warnings: tuple[str, ...]

    @property
    def placed(self) -> tuple[Level, ...]:
        """The levels whose stress is known."""
        return tuple(level for level in self.levels if level.stress is not None)


def describe(kind: StressKind | None, stress: float) -> str:
    """A stress as it reads in a sentence."""
    return f"{stress:g} °C" if kind == "temperature" else f"stress {stress:g}"


def read(life: pl.DataFrame, settings: LifeSettings) -> LifeLog:
    """The rows are put in one order, so that no result depends on the order of the log."""
    life = life.with_columns(pl.col("failed").fill_null(True), pl.col("count").fill_null(1))
    life = life.filter(pl.col("count") > 0).sort(life.columns)
    at_once = Rows(life.filter(pl.col("life") <= 0)).failures
    life = life.filter(pl.col("life") > 0)
    if life.is_empty():
        raise CannotEstimate("No unit in the life-test log has a life above zero.")

    defined = {name_key(profile.name): profile for profile in settings.profile}
    profiles = {
        name: defined[name_key(name)]
        for name in life["profile"].drop_nulls().unique()
        if name_key(name) in defined
    }
    kind = settings.kind if profiles else _kind(life, settings)
    other: StressKind = "temperature" if kind == "stress" else "stress"
    confounded = life[other].drop_nulls().n_unique() > 1
    level = pl.col(kind or "temperature")
    usable = pl.col("profile").is_null() & (level > (0 if kind == "stress" else -273.15))
    life = life.with_columns(
        pl.col("profile").replace({name: profile.name for name, profile in profiles.items()}),
        level=pl.when(usable).then(level),
    )
    keys = ["profile", "level", *([other] if confounded else [])]
    levels = tuple(
        _level(part, kind, defined, other if confounded else None)
        for part in life.sort(keys, maintain_order=True).partition_by(keys)
    )
    stressed = kind is not None or life["profile"].null_count() < life.height
    unplaced = [level for level in levels if level.stress is None] if stressed else []
    warnings = [*_unplaced_warnings(unplaced, kind), *_overrun_warnings(levels, defined)]
    if at_once:
        warnings.append(
            f"{count(at_once, 'failure')} at a life of zero cannot enter a Weibull fit, so the "
            "lives shown are those of units that worked at first."
        )
    if kind and not confounded and (held := life[other].drop_nulls()).len():
        warnings.append(f"Every life holds for {describe(other, held[0])} only, as was tested.")
    return LifeLog(
        rows=Rows(pl.concat([level.rows.frame for level in levels])),
        kind=kind,
        levels=levels,
        confounded=confounded,
        left_out=at_once + sum(level.rows.failures for level in unplaced),
        warnings=tuple(warnings),
    )


def _kind(life: pl.DataFrame, settings: LifeSettings) -> StressKind | None:
    """What the settings name, if the log has it; else the column that varies the most."""
    kinds: tuple[StressKind, ...] = ("temperature", "stress")
    distinct = {kind: life[kind].drop_nulls().n_unique() for kind in kinds}
    if settings.kind and distinct[settings.kind]:
        return settings.kind
    return max((kind for kind in kinds if distinct[kind]), key=distinct.__getitem__, default=None)


def _level(
    part: pl.DataFrame,
    kind: StressKind | None,
    defined: dict[str, ProfileSettings],
    other: StressKind | None,
) -> Level:
    name, stress = part["profile"][0], part["level"][0]
    peak = part["level"]
    if name is not None:
        label = f"Profile {name}"
        if settings := defined.get(name_key(name)):
            durations = tuple(step.duration or 0.0 for step in settings.steps[:-1])
            stress = StepProfile(settings.levels, durations)
            step = np.searchsorted(np.cumsum(durations), part["life"].to_numpy())
            peak = pl.Series(np.maximum.accumulate(settings.levels)[step])
    elif stress is not None:
        label = sentence(describe(kind, stress))
    else:
        label = f"No {kind} given" if kind else "All units"
    if other and part[other][0] is not None:
        label += f", {describe(other, part[other][0])}"
    return Level(label, Rows(part.with_columns(peak=peak)), stress, name)


def _unplaced_warnings(unplaced: list[Level], kind: StressKind | None) -> list[str]:
    warnings = []
    if unknown := [level for level in unplaced if level.profile is not None]:
        warnings.append(
            f"program.toml has no [[life.profile]] named "
            f"{listed(list(dict.fromkeys(level.profile or '' for level in unknown)))}, so the "
            f"life-stress model leaves out {count(sum(x.rows.units for x in unknown), 'unit')}."
        )
    if units := sum(level.rows.units for level in unplaced if level.profile is None):
        warnings.append(
            f"The life-stress model leaves out {count(units, 'unit')} with no usable "
            f"{kind or 'stress'}. Fill it in to count them."
        )
    return warnings


def _overrun_warnings(levels: tuple[Level, ...], defined: dict[str, ProfileSettings]) -> list[str]:
    warnings = []
    for level in levels:
        settings = defined.get(name_key(level.profile or ""))
        if settings is None or settings.steps[-1].duration is None:
            continue
        end = sum(step.duration or 0.0 for step in settings.steps)
        if level.rows.life.max() > end * (1 + 1e-9):
            warnings.append(
                f"Some lives run past the end of profile {settings.name} at {end:g}. Its last "
                "step is taken to have gone on; add a step if it did not."
            )
    return warnings
