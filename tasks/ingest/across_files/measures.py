"""Logs whose headers state different units of time, in a program that names none."""

from collections.abc import Iterator, Sequence

from relgrowth.schemas.config.program import ProgramConfig
from relgrowth.schemas.ledger import Delivery
from relgrowth.schemas.status.data import locate
from relgrowth.tasks.program.questions import Doubt, Option, Placed
from relgrowth.wording.numbers import listed


def check(deliveries: Sequence[Delivery], config: ProgramConfig) -> Iterator[Placed]:
    """Once `time_unit` is set, each table that differs from it asks for itself."""
    if "time_unit" in config.model_fields_set:
        return
    places = {
        column.unit: f'"{column.header}" in {locate(delivery.file, table.sheet)}'
        for delivery in deliveries
        for table in delivery.reading.tables
        for column in table.columns
        if column.unit and table.rows
    }
    if len(places) > 1:
        stated = listed([f"{place} is in {unit}" for unit, place in places.items()])
        options = [Option(f"The program counts {u}", program={"time_unit": u}) for u in places]
        text = f"Column {stated}, and all are read as one measure of test time."
        yield Placed(Doubt("other_unit", text, options))
