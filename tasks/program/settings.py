"""The configuration that a run works under."""

import hashlib
import os
from dataclasses import dataclass

from relgrowth.schemas.config import load
from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.version import VERSION
from relgrowth.tasks.program.branding import Look
from relgrowth.warehouse import assessments
from relgrowth.warehouse.connection import reading


@dataclass(frozen=True)
class Settings:
    """A configuration, and the text that it came from."""

    config: ProgramConfig
    text: str
    look: Look
    fault: str | None = None
    """What is wrong with the present `program.toml`, where the last good one stands in for it."""

    @property
    def for_reading(self) -> str:
        """A digest that changes whenever a file might be read differently."""
        unit = "time_unit" in self.config.model_fields_set
        reading = self.config.model_dump_json(
            include={"time_unit", "columns", "values", "logs"}, exclude={"logs": {"missing_rows"}}
        )
        return _digest(f"{unit}{reading}")

    @property
    def for_assessing(self) -> str:
        """A digest that changes whenever the same records might give another report."""
        assessing = self.config.model_dump_json(exclude={"email", "schedule"})
        return _digest(f"{self.fault}{self.look.digest}{assessing}")


def of_program(folder: ProgramFolder, *, unattended: bool = False) -> Settings:
    """A program's settings. Unattended, a broken file gives way to the last good one."""
    try:
        text = load.read_text(folder.config)
        config = _parse(text, folder)
        return Settings(config, text, Look.load(config.report, folder.path))
    except RelgrowthError as error:
        if not (unattended and folder.warehouse.exists()):
            raise
        with reading(folder) as db:
            progress = assessments.progress(db)
        if progress is None:
            raise
        config = _parse(progress.config, folder)
        fault = str(error).replace(f"{folder.path}{os.sep}", "")
        return Settings(config, progress.config, _look_that_loads(config, folder), fault)


def _parse(text: str, folder: ProgramFolder) -> ProgramConfig:
    return load.parse(text, ProgramConfig, str(folder.config), name=folder.name)


def _look_that_loads(config: ProgramConfig, folder: ProgramFolder) -> Look:
    """A report can do without its logo or its templates, but never without its marking."""
    try:
        return Look.load(config.report, folder.path)
    except RelgrowthError:
        plain = config.report.model_copy(update={"logo": None, "templates": None})
        return Look.load(plain, folder.path)


def _digest(text: str) -> str:
    return hashlib.sha256(f"{VERSION}{text}".encode()).hexdigest()[:16]
