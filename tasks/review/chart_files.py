"""A report's charts as files to paste elsewhere. Each says where it is from, under the marking."""

from collections.abc import Sequence
from pathlib import Path

from relgrowth.schemas.errors import RelgrowthError
from relgrowth.schemas.folder import ProgramFolder
from relgrowth.schemas.status.status import Status
from relgrowth.tasks.program import settings, stored_status
from relgrowth.tasks.program.atomic_write import write_atomically
from relgrowth.tasks.program.branding import Look
from relgrowth.tasks.records.export import require_outside_inbox
from relgrowth.tasks.report.charts import by_section
from relgrowth.tasks.report.charts.engine import drawing
from relgrowth.tasks.report.charts.engine.sheet import Form
from relgrowth.wording.numbers import listed, shortened
from relgrowth.wording.terms import Terms


def draw(status: Status, look: Look, form: Form, names: Sequence[str] = ()) -> dict[str, bytes]:
    """Some charts of an assessment by their names, or all."""
    charts = by_section.named(status, Terms.of(status))
    if not charts:
        raise RelgrowthError(f"Assessment {status.assessment} has no chart: it has no data yet.")
    if unknown := [name for name in names if name not in charts]:
        raise RelgrowthError(
            f'There is no chart "{shortened(unknown[0], 80)}". '
            f"Choose from {listed(list(charts), len(charts), 'or')}."
        )
    source = f"{shortened(status.program, 60)} · Assessment {status.assessment}"
    if status.provisional:
        source = f"Provisional · {source}"
    return {
        name: drawing.file(charts[name], form, source, look.marking) for name in names or charts
    }


def export(
    folder: ProgramFolder, to: Path, form: Form, names: Sequence[str], which: str | None
) -> list[Path]:
    """Write charts into the folder `to`; or one, by default the first, into the file `to`."""
    require_outside_inbox(folder, to)
    if one_file := to.suffix.lower() == f".{form}":
        if len(names) > 1:
            raise RelgrowthError(f"A {form} file holds one chart. Name a folder for several.")
        names = names or [by_section.FIRST]
    status = stored_status.status(folder, stored_status.number_of(folder, which))
    drawn = draw(status, settings.of_program(folder, unattended=True).look, form, names)
    written = {to if one_file else to / f"{name}.{form}": data for name, data in drawn.items()}
    for path, data in written.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    return list(written)
