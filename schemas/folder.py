"""A program is a folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from relgrowth.schemas import allowed_paths
from relgrowth.schemas.errors import RelgrowthError


@dataclass(frozen=True)
class ProgramFolder:
    """Where the parts of a program are.

    Any of them could be a link. To ask for one that leads where the program may not go raises
    `RelgrowthError`; `allowed_paths` has the rule.
    """

    path: Path

    @classmethod
    def at(cls, path: str | Path) -> Self:
        """The program in a folder, which must have a `program.toml` or a warehouse."""
        folder = cls(Path(path).resolve())
        if not (folder.config.is_file() or folder.warehouse.is_file()):
            raise RelgrowthError(
                f"{path} is not a program: it has no program.toml. "
                f'Make one with: relgrowth init "{path}"'
            )
        return folder

    @property
    def name(self) -> str:
        """The folder's name, by which HTTP routes and Prefect know the program."""
        return self.path.name

    @property
    def config(self) -> Path:
        """The file that people write."""
        return self.file("program.toml")

    @property
    def inbox(self) -> Path:
        """Where logs arrive."""
        return self.file("inbox")

    @property
    def reports(self) -> Path:
        """Where reports are written."""
        return self.file("reports")

    @property
    def warehouse(self) -> Path:
        """The DuckDB file."""
        return self.file("warehouse.duckdb")

    @property
    def state(self) -> Path:
        """Locks and half-received posts. Nothing here needs a backup."""
        return self.file(".relgrowth")

    def report(self, number: int | None, suffix: str) -> Path:
        """The file of an assessment's report; with no number, of the latest."""
        stem = "latest" if number is None else f"assessment-{number:04}"
        return self.file(f"reports/{stem}{suffix}")

    def file(self, name: str) -> Path:
        """A file or a folder of the program's, by its path from here."""
        return allowed_paths.checked(self.path / name, self.path)


def require_distinct_names(folders: Sequence[ProgramFolder]) -> None:
    """Routes, events and deployments know a program by its folder's name alone."""
    seen: dict[str, ProgramFolder] = {}
    for folder in folders:
        if (other := seen.setdefault(folder.name, folder)) != folder:
            raise RelgrowthError(f"{other.path} and {folder.path} have the same name. Rename one.")
