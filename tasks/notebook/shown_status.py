"""A status that can draw itself, and give its tables and its report.

`schemas` may not import the report, so these methods are on a subclass. Templates are only ever
given the plain `Status`, and so cannot call them.
"""

import html
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

from pydantic import PrivateAttr

from relgrowth.schemas.config.report import ReportSettings
from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.notebook import tables
from relgrowth.tasks.notebook.tables import Library
from relgrowth.wording.numbers import listed
from relgrowth.wording.terms import Terms

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ShownStatus(Status):
    """A `Status` with `table`, `tables`, `plot` and `to_html`. It equals the plain one."""

    _report: ReportSettings = PrivateAttr(default_factory=ReportSettings)
    _base: Path = PrivateAttr(default_factory=Path)

    @classmethod
    def of(cls, status: Status, report: ReportSettings, base: Path) -> Self:
        """`report` has the logo, marking and templates, whose paths start from `base`."""
        shown = cast(Self, cls.model_construct(status.model_fields_set, **dict(status)))
        shown._report, shown._base = report, base
        return shown

    def tables(self, library: Library = "polars") -> dict[str, Any]:
        """Every table that has rows, as a data frame, under the name that `table` takes.

        Parameters
        ----------
        library
            "polars" or "pandas".
        """
        return {name: tables.frame(rows, library) for name, rows in tables.of(self) if rows}

    def table(self, name: str, library: Library = "polars") -> Any:
        """One table as a data frame. Times and MTBFs are in `time_unit`.

        Parameters
        ----------
        name
            Its path in the JSON, without ".rows": "stages", "projection.modes", "quarantine".
        library
            "polars" or "pandas".
        """
        found = dict(tables.of(self))
        if name not in found:
            raise self._lacks("table", name, [each for each, rows in found.items() if rows])
        return tables.frame(found[name], library)

    def plot(self, chart: str = "overview") -> "Figure":
        """A chart of the report, as a matplotlib figure.

        Parameters
        ----------
        chart
            "overview", or a section and the chart's place in it, such as "crow_amsaa-1".
        """
        from relgrowth.tasks.report.charts import by_section
        from relgrowth.tasks.report.charts.engine import drawing

        charts = by_section.named(self, Terms.of(self))
        if chart not in charts:
            raise self._lacks("chart", chart, list(charts))
        source = f"{self.program} (provisional)" if self.provisional else self.program
        return drawing.figure(charts[chart], source, self._report.marking)

    def to_html(self, path: str | Path | None = None) -> str:
        """The whole report, as one page that needs no other file.

        Parameters
        ----------
        path
            An .html file to write it to as well.
        """
        from relgrowth.tasks.program.atomic_write import write_atomically
        from relgrowth.tasks.program.branding import Look
        from relgrowth.tasks.report import page

        if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
            raise RelgrowthError(f"{path}: a report is a web page. End its name in .html.")
        plain = Status.model_construct(self.model_fields_set, **dict(self))
        report = page.render(plain, Look.load(self._report, self._base))
        if path is not None:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(Path(path), report.encode())
        return report

    def _repr_html_(self) -> str:
        from relgrowth.tasks.report import text

        marking = self._report.marking
        banner = f"<p><strong>{html.escape(marking)}</strong></p>" if marking else ""
        # The classes keep a notebook from taking what lies between two dollar signs for a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{banner}{text.fragment(self)}</div>'

    def __eq__(self, other: object) -> bool:
        return dict(self) == dict(other) if isinstance(other, Status) else NotImplemented

    def _lacks(self, what: str, name: str, known: list[str]) -> RelgrowthError:
        reason = self.skipped.get(name.partition(".")[0].partition("-")[0])
        has = f"It has {listed([repr(each) for each in known], len(known))}." if known else None
        said = (f"This status has no {what} {name!r}.", reason, has)
        return RelgrowthError(" ".join(filter(None, said)))
